// How sure the chosen plan is: the spread of its finish and cost, its due dates, and what moves it.

const LEAST_SHOWN = 0.05; // days

function riskView({ risk }) {
  const { replays, assumptions } = run.risk;
  const part = (title, ...content) => element("div", {}, element("h3", {}, title), content);
  const record = risk.by_record?.is_much_later ? risk.by_record : null;
  const dues = dueChances(risk, record);
  const causes = risk.late_starts
    ? "The days that late starts add to the finish on average, and that the tasks on the way to it add by taking longer."
    : "The days that each task's own uncertainty, and each risk, adds to the finish or saves, on average.";
  return [
    hint(`The plan was replayed ${count(replays, "time")}, with its modes, order and crew routes. ${assumptions.join(" ")}`),
    element(
      "div",
      { className: "split even" },
      part("Chance of having finished", finishCurve(risk.duration, record?.duration)),
      element("div", {}, part("Finish and cost", levelsTable(risk, record)), dues && part("Due dates and deadlines", dues)),
    ),
    risk.tornado.length > 0 && part("What moves the finish", hint(causes), tornadoTable(risk.tornado)),
  ];
}

function finishTrace(name, percentiles, line) {
  return {
    name,
    x: percentiles,
    y: percentiles.map((_, i) => i + 1),
    mode: "lines",
    line: { shape: "hv", width: 2, ...line },
    hovertext: percentiles.map((day, i) => hoverText(`${i + 1}% by ${momentParts(day, true)[0]}`)),
    hoverinfo: "text",
  };
}

/** `record` is the finish by the record of finished projects, where that is shown beside the planner's own figures. */
function finishCurve({ planned, percentiles }, record) {
  const traces = [finishTrace("your figures", percentiles, { color: COLOURS[0] })];
  if (record) traces.push(finishTrace("the record", record.percentiles, { color: COLOURS[1], dash: "dot" }));
  const ends = traces.flatMap((trace) => trace.x);
  const line = { color: INK, width: 1.2, dash: "4px,3px" };
  const label = { text: "planned", textposition: "end", textangle: 0, xanchor: "left", yanchor: "top" };
  return chart("The chance of having finished by each day", traces, {
    height: 380,
    showlegend: traces.length > 1,
    legend: { x: 1, xanchor: "right", y: 0.05 },
    xaxis: finishAxis(Math.min(planned, ...ends), Math.max(...ends)),
    yaxis: axis("", { range: [0, 102], ticksuffix: "%", fixedrange: true }),
    shapes: [{ type: "line", x0: planned, x1: planned, y0: 0, y1: 100, line, label }],
  });
}

function levelsTable(risk, record) {
  const levels = [
    [risk, "planned", "As planned", `${chance(risk.on_time)} end by then`],
    [risk, "p50", "P50", "half end by then"],
    [risk, "p80", "P80", "four in five end by then"],
  ];
  if (record) {
    levels.push([record, "p50", "P50 by the record", "half of real projects"]);
    levels.push([record, "p80", "P80 by the record", "four in five of them"]);
  }
  const columns = [
    textColumn("", ([, , name, meaning]) => withAside(name, meaning)),
    numberColumn("Finish", ([{ duration }, key]) => momentParts(duration[key], true)[0]),
    run.hasCosts && numberColumn(costHeading("Cost"), ([{ cost }, key]) => money(cost[key])),
  ];
  return table(columns, levels);
}

function dueChances({ due_dates, deadlines }, record) {
  const onRecord = new Map(record?.due_dates.map((row) => [row.project, chance(row.chance)]));
  const nameOf = (id) => run.projects.find((project) => project.id === id)?.name ?? id;
  const rows = [
    ...due_dates.map((row) => ({ ...row, name: nameOf(row.project) })),
    ...deadlines.map((row) => ({ ...row, name: withAside(taskName(run.tasks[row.task]), "deadline") })),
  ].sort((a, b) => a.chance - b.chance);
  const columns = [
    textColumn("Project or task", (row) => row.name),
    numberColumn("Chance of keeping it", (row) => chance(row.chance)),
    onRecord.size > 0 && numberColumn("By the record", (row) => onRecord.get(row.project) ?? "–"),
    numberColumn("P80 finish", (row) => (row.project ? momentParts(row.p80, true)[0] : "–")),
  ];
  return rows.length > 0 && paged(rows, 8, "Dates", (page) => table(columns, page));
}

/** A tornado chart: what each saves goes to the left, and what it adds to the right. */
function tornadoTable(bars) {
  const [left, right] = [most(bars.map((bar) => bar.saves)), most(bars.map((bar) => bar.adds))];
  const drawn = ({ adds, saves, is_risk }) =>
    track(
      left + right,
      saves > 0 && ["bar saves", left - saves, left],
      adds > 0 && [is_risk ? "bar hatched" : "bar", left, left + adds],
      ["mark", left, left],
    );
  const tenths = (number) => (number >= LEAST_SHOWN ? number.toFixed(1) : "–");
  const columns = [
    textColumn("Task or risk", (bar) => bar.name),
    left >= LEAST_SHOWN && numberColumn("Saves", (bar) => tenths(bar.saves)),
    graphicColumn("", drawn),
    numberColumn("Adds", (bar) => tenths(bar.adds)),
    { ...numberColumn("Delays the end in", (bar) => chance(bar.share)), className: "number spare" },
  ];
  return element("div", { id: "tornado" }, table(columns, bars));
}
