// The fronts of several runs on one chart.

function caseTrace({ label, front }, position) {
  const colour = cycled(COLOURS, position);
  return {
    name: chartText(shortened(label, 40)),
    x: front.map((plan) => plan.duration),
    y: front.map((plan) => plan.cost),
    mode: "lines+markers",
    line: { shape: "hv", color: colour, width: 1.5, dash: cycled(DASHES, position) },
    marker: { color: colour, symbol: cycled(SYMBOLS, position), size: 9 },
    hovertext: front.map((plan) => hoverText(label, `Plan ${plan.id}: ${planFigures(plan)}`)),
    hoverinfo: "text",
  };
}

async function start() {
  run = await unpack("run");
  if (!run) return markBusy("drawing", false); // Files have no fronts.
  loadDates();
  const traces = run.cases.map(caseTrace);
  const durations = traces.flatMap((trace) => trace.x);
  const layout = {
    height: 460,
    showlegend: true,
    xaxis: finishAxis(least(durations), most(durations)),
    yaxis: axis(costHeading(run.asOf ? run.priceHeading.replace("Cost", "Cost still to spend") : run.priceHeading)),
  };
  fill(byId("front-chart"), chart("The plans of each run, by finish and cost", traces, layout));
}

start();
