// What flexibility bought: the best front found at each step, against that at the base limit.

const STEPS_CHARTED = 7;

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
  const traces = fronts.map(({ steps, points, isBase }) => {
    const marker = { ...stepMarker(steps), size: 7, ...(isBase && { color: INK }) };
    return {
      name: chartText(shortened(limitsText(steps), 48)),
      x: points.map(([duration]) => duration),
      y: points.map(([, cost]) => cost),
      mode: "lines+markers",
      marker,
      line: { shape: "hv", color: marker.color, width: isBase ? 3 : 1 },
      hovertext: points.map(([duration, cost]) => hoverText(limitsText(steps), planFigures({ duration, cost }))),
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
    textColumn("Limits", (front) => withAside(limitsText(front.steps), front.isBase && "base")),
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
