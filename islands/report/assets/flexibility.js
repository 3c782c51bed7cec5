// What flexibility bought: the best front found at each step, against that at the base limit.

const STEPS_CHARTED = 7;
const LIMITS_NAMED = 2;

function flexibilityView() {
  if (!showsFleets() || !run.stepFronts.length) return null;
  const fronts = run.stepFronts.map(({ steps, points }) => ({
    steps,
    points,
    isBase: steps.every((n) => n === 0),
    shortest: least(points.map(([duration]) => duration)),
    lowest: least(points.map(([, cost]) => cost)),
    share: run.front.filter((plan) => String(plan.steps) === String(steps)).length,
  }));
  fronts.sort((a, b) => b.isBase - a.isBase || b.share - a.share || a.lowest - b.lowest);
  for (const [position, front] of fronts.entries()) front.name = fleetName(front.steps, fronts[0].steps, position + 1);
  const base = fronts.find((front) => front.isBase);
  const charted = element("div", {}, stepsChart(fronts.slice(0, STEPS_CHARTED)));
  return [
    element("p", {}, flexibilityVerdict(base)),
    hint(
      "Each set of limits is credited with every plan found that fits within it, at its price. The search spends most on those that do best.",
    ),
    element("div", { className: "split even" }, charted, element("div", {}, stepsTable(fronts, base))),
  ];
}

/** Among many flexible limits, by its number and by how it differs from the first. */
function fleetName(steps, first, number) {
  if (!run.namesFleetsByDifferences) return limitsText(steps);
  const differing = run.resources.filter((resource, position) => resource.flexStep && steps[position] !== first[position]);
  if (!differing.length) return `Fleet ${number}`;
  const named = differing.slice(0, LIMITS_NAMED).map((resource) => `${resource.name} ${units(limitAt(steps, resource))}`);
  const more = differing.length > LIMITS_NAMED ? `, and ${differing.length - LIMITS_NAMED} more` : "";
  return `Fleet ${number}: as 1, but ${named.join(", ")}${more}`;
}

function flexibilityVerdict(base) {
  if (!base) return "The run has no plan at the base limit to compare with: it was left out, or gave none.";
  const [sooner, cheaper] = [base.shortest - run.front[0].duration, base.lowest - run.front.at(-1).cost];
  const gains = [
    sooner > NOISE && `the fastest plan is ${count(sooner, "day")} shorter`,
    cheaper >= 0.01 && `the cheapest plan costs ${withCurrency(money(cheaper))} less`,
  ].filter(Boolean);
  if (!gains.length) return "The base limit does as well as any other at both ends of the front.";
  return `Against the best found at the base limit, ${gains.join(" and ")}.`;
}

function stepsChart(fronts) {
  const traces = fronts.map(({ name, steps, points, isBase }) => {
    const marker = { ...stepMarker(steps), size: 7, ...(isBase && { color: INK }) };
    return {
      name: chartText(shortened(name, 48)),
      x: points.map(([duration]) => duration),
      y: points.map(([, cost]) => cost),
      mode: "lines+markers",
      marker,
      line: { shape: "hv", color: marker.color, width: isBase ? 3 : 1 },
      hovertext: points.map(([duration, cost]) => hoverText(name, planFigures({ duration, cost }))),
      hoverinfo: "text",
    };
  });
  const durations = traces.flatMap((trace) => trace.x);
  const xaxis = finishAxis(least(durations), most(durations));
  return chart("The best front at each set of limits", traces, {
    height: 480,
    showlegend: true,
    xaxis,
    yaxis: axis(costHeading("Cost")),
  });
}

function stepsTable(fronts, base) {
  const against = (front, key, format) => (front === base ? "" : signed(front[key] - base[key], format));
  const columns = [
    textColumn("Limits", (front) => withAside(front.name, front.isBase && "base")),
    numberColumn("Fastest (days)", (front) => days(front.shortest)),
    base && numberColumn("Against base", (front) => against(front, "shortest", days)),
    run.hasCosts && numberColumn(costHeading("Cheapest"), (front) => money(front.lowest)),
    run.hasCosts && base && numberColumn("Against base", (front) => against(front, "lowest", money)),
    numberColumn("Plans on the front", (front) => front.share || "–"),
  ];
  return paged(fronts, 10, "Limits", (page) =>
    table(columns, page, (front) => ({ className: front.isBase ? "total" : "" })),
  );
}
