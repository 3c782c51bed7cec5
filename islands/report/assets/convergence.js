// How the search went: its effort, why it stopped, and its progress over time.

const ENDINGS = new Map([
  [null, "it had not ended"],
  ["time_limit", "it stopped at the time limit"],
  ["evaluations", "it stopped at the limit on plans tried"],
  ["no_improvement", "it stopped when the front no longer improved"],
  ["optimal", "it stopped as no better plan exists"],
]);

function convergenceView() {
  const { evaluations, search_seconds, seed, stopped_by, duration_lower_bound } = run.search;
  const ending = ENDINGS.get(stopped_by) ?? "it was cut short";
  const measures = [
    ["shortest_duration", `Shortest duration (${run.dayKind})`],
    run.hasCosts && !run.hasAssumedPrices && ["lowest_cost", costHeading("Lowest cost")],
    run.hasCosts && ["hypervolume", "Quality of the whole front"],
  ];
  const charts = measures.filter(Boolean).map(([key, title]) => progressFigure(key, title));
  return [
    element(
      "p",
      {},
      `The search tried ${count(evaluations, "plan")} in ${search_seconds.toFixed(1)} s with seed ${seed}; ${ending}. `,
      boundText(duration_lower_bound),
      ` ${run.roomToSave}`,
    ),
    hint(
      charts.some(Boolean)
        ? "Curves that are still moving at the right mean that a longer run may find better plans."
        : "The run was too short to chart its progress.",
    ),
    element("div", { className: "triples" }, charts),
  ];
}

function boundText(bound) {
  if (bound === null || run.seeksSooner) return "";
  if (daysLater(bound, run.front[0].duration) < NOISE) return "No plan can finish sooner than the fastest.";
  return `A longer search may find a faster plan, but none that ends before ${momentParts(bound, true)[0]}.`;
}

function progressFigure(key, title) {
  const lines = run.history.filter((line) => line[key] !== null);
  if (lines.length < 2) return null;
  const trace = {
    x: lines.map((line) => line.seconds),
    y: lines.map((line) => line[key]),
    mode: lines.length > 40 ? "lines" : "lines+markers",
    line: { shape: "hv", color: COLOURS[0], width: 2 },
    hovertemplate: "%{y:,.6~r} after %{x:,.1f} s<extra></extra>",
  };
  const layout = { height: 220, xaxis: axis("Seconds of search", { rangemode: "tozero" }), yaxis: axis("") };
  return figure(title, chart(`${title} over the run`, [trace], layout));
}
