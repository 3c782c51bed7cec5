// The chart of time against cost: the plans, their hull, and what they are measured against.

const LEGEND_LIMITS = 7; // with more sets of limits on the front, the legend would crowd out the chart

/** One look for each set of limits, the same in every chart; those on the front get the clearest. */
function stepMarker(steps) {
  run.stepOrder ??= [...new Set([...run.front, ...run.stepFronts].map((item) => String(item.steps)))];
  const position = run.stepOrder.indexOf(String(steps));
  return { color: cycled(COLOURS, position), symbol: cycled(SYMBOLS, position) };
}

function planHover(plan) {
  return hoverText(
    `Plan ${plan.id}: ${planFigures(plan)}`,
    run.calendar && toGoText(plan.duration),
    plan.sooner && `for ${plan.sooner.words}`,
    showsFleets() && fleetText(plan),
    showsFleets() && run.namesFleetsByDifferences && plan.fleet,
    plan.dayPrice !== null && `${withCurrency(money(plan.dayPrice))} a day saved on the next slower best buy`,
  );
}

/** Where ending later saves no money, the chart is of time against the fleet, and every plan is on its line. */
function heightOf(plan) {
  if (run.seeksSooner) return plan.sooner ? plan.sooner.spend + plan.sooner.assumed : 0;
  return run.tradesFleetAlone ? plan[ranking().key] : plan.cost;
}

function heightHeading() {
  if (run.seeksSooner) return costHeading(run.hasAssumedPrices ? "Price of the changes, with what is assumed" : "Price of the changes");
  return run.tradesFleetAlone ? ranking().heading : costHeading(run.asOf ? "Cost still to spend" : "Cost");
}

const isBestBuy = (plan) => plan.onHull || run.tradesFleetAlone;
const pointsOf = (plans) => ({ x: plans.map((plan) => plan.duration), y: plans.map(heightOf) });

/** The first trace is the ring round the chosen plan. */
function frontChart(notable, choose) {
  const backdrop = { hoverinfo: "skip", showlegend: false };
  const marker = { symbol: "circle-open", size: 22, color: INK, line: { width: 2 } };
  const ring = { ...backdrop, x: [], y: [], mode: "markers", marker };
  const buys = run.front.filter(isBestBuy);
  const hull = { ...backdrop, ...pointsOf(buys), mode: "lines", line: { color: MUTED, width: 1.5 } };
  const traces = [ring, hull, ...planTraces(), ...riskTraces(), ...earlierTraces()];
  const durations = traces.flatMap((trace) => trace.x);
  const layout = {
    height: 430,
    showlegend: true,
    legend: { ...LEGEND, font: { size: 11 } },
    xaxis: finishAxis(least(durations), most(durations)),
    yaxis: axis(heightHeading()),
    annotations: isNarrow() ? [] : notable.map(roleLabel),
  };
  const onClick = (at) => run.front[at] && choose(run.front[at]);
  return chart(`The plans, by duration and ${run.tradesFleetAlone ? "fleet" : "cost"}`, [...traces, ...boundTraces()], layout, onClick);
}

function planTraces() {
  const groups = groupBy(run.front, (plan) => showsFleets() && String(plan.steps));
  return groups.map((plans) => ({
    ...pointsOf(plans),
    name: chartText(shortened(run.namesFleetsByDifferences ? `${plans[0].id}: ${plans[0].fleet}` : plans[0].fleet, 64)),
    showlegend: showsFleets() && groups.length <= LEGEND_LIMITS && !isNarrow(),
    mode: "markers",
    marker: {
      ...stepMarker(plans[0].steps),
      size: plans.map((plan) => (isBestBuy(plan) ? 12 : 8)),
      opacity: plans.map((plan) => (isBestBuy(plan) ? 1 : 0.55)),
      line: { color: "#fff", width: 0.8 },
    },
    customdata: plans.map((plan) => plan.position),
    hovertext: plans.map(planHover),
    hoverinfo: "text",
  }));
}

function riskTraces() {
  if (!run.risk) return [];
  return ["p50", "p80"].map((level) => {
    const points = run.front.map(({ risk, fleetSize }) => ({ duration: risk.duration[level], cost: risk.cost[level], fleetSize }));
    const heights = run.seeksSooner ? { y: run.front.map(heightOf) } : {};
    const hover = (point, i) =>
      hoverText(`Plan ${run.front[i].id} at ${level.toUpperCase()}: ${planFigures(point)}`);
    const [symbol, color] = level === "p50" ? ["circle-open", MUTED] : ["triangle-up-open", CRITICAL];
    return {
      ...pointsOf(points),
      ...heights,
      name: level.toUpperCase(),
      mode: "markers",
      marker: { symbol, color, size: 7 },
      customdata: run.front.map((plan) => plan.position),
      hovertext: points.map(hover),
      hoverinfo: "text",
    };
  });
}

/** Where its cost cannot be compared, the earlier plan is a line at its duration. */
function earlierTraces() {
  if (!run.earlier) return [];
  const { label, duration, cost, front } = run.earlier;
  const figures = cost === null ? finishDate(duration) || toGoText(duration) : planFigures(run.earlier);
  const height = heightOf(run.earlier) ?? null;
  const look =
    height === null
      ? { x: [duration, duration], y: [heightOf(run.front.at(-1)), heightOf(run.front[0])], mode: "lines" }
      : { x: [duration], y: [height], mode: "markers", marker: { symbol: "star", size: 15, color: INK } };
  const hovertext = hoverText(`Earlier: ${label}`, figures);
  const plan = { ...look, name: "earlier plan", line: { color: INK, dash: "6px,3px" }, hovertext, hoverinfo: "text" };
  return front.length > 1 ? [plan, stairs("earlier front", front, "hv")] : [plan];
}

/** A bound far below the front would flatten it, and so waits in the legend until it is clicked. */
function boundTraces() {
  if (!run.costBounds.length || run.seeksSooner) return [];
  const [dearest, cheapest] = [run.front[0].cost, run.front.at(-1).cost];
  const isNear = cheapest - least(run.costBounds.map(([, cost]) => cost)) <= 1.5 * (dearest - cheapest);
  const points = [[Math.min(run.front[0].duration, run.costBounds[0][0]), run.costBounds[0][1]], ...run.costBounds];
  return [{ ...stairs("no plan costs less", points, "vh", "8px,4px"), visible: isNear || "legendonly" }];
}

function stairs(name, points, shape, dash = "2px,2px") {
  return {
    name,
    x: points.map(([duration]) => duration),
    y: points.map(([, cost]) => cost),
    mode: "lines",
    line: { shape, color: MUTED, width: 1.2, dash },
    hoverinfo: "skip",
  };
}

function roleLabel(plan) {
  const [ax, ay] = { fastest: [40, -10], suggested: [30, -40] }[plan.roles.at(-1)] ?? [-40, 12];
  const label = { text: `<b>${rolesText(plan)}</b>`, xanchor: ax > 0 ? "left" : "right", bgcolor: "#ffffffd0" };
  const arrow = { ax, ay, standoff: 12, arrowhead: 0, arrowwidth: 1, arrowcolor: INK };
  return { x: plan.duration, y: heightOf(plan), ...arrow, ...label };
}
