// How sure the chosen plan is: the spread of its finish and cost, its due dates, and what moves it.

const LEAST_SHOWN = 0.05; // days

function riskView({ risk }) {
  const { replays, assumptions } = run.risk;
  const part = (title, ...content) => element("div", {}, element("h3", {}, title), content);
  const dues = dueChances(risk);
  return [
    hint(`The plan was replayed ${count(replays, "time")}, with its modes, order and crew routes. ${assumptions.join(" ")}`),
    element(
      "div",
      { className: "split even" },
      part("Chance of having finished", finishCurve(risk.duration)),
      element("div", {}, part("Finish and cost", levelsTable(risk)), dues && part("Due dates and deadlines", dues)),
    ),
    risk.tornado.length > 0 &&
      part(
        "What moves the finish",
        hint("The days that each task's own uncertainty, and each risk, adds to the finish or saves, on average."),
        tornadoTable(risk.tornado),
      ),
  ];
}

function finishCurve({ planned, percentiles }) {
  const trace = {
    x: percentiles,
    y: percentiles.map((_, i) => i + 1),
    mode: "lines",
    line: { shape: "hv", color: COLOURS[0], width: 2 },
    hovertext: percentiles.map((day, i) => hoverText(`${i + 1}% by ${momentParts(day, true)[0]}`)),
    hoverinfo: "text",
  };
  const line = { color: INK, width: 1.2, dash: "4px,3px" };
  const label = { text: "planned", textposition: "end", textangle: 0, xanchor: "left", yanchor: "top" };
  return chart("The chance of having finished by each day", [trace], {
    height: 380,
    xaxis: finishAxis(Math.min(planned, percentiles[0]), percentiles.at(-1)),
    yaxis: axis("", { range: [0, 102], ticksuffix: "%", fixedrange: true }),
    shapes: [{ type: "line", x0: planned, x1: planned, y0: 0, y1: 100, line, label }],
  });
}

function levelsTable({ duration, cost, on_time }) {
  const levels = [
    ["planned", "As planned", `${chance(on_time)} end by then`],
    ["p50", "P50", "half end by then"],
    ["p80", "P80", "four in five end by then"],
  ];
  const columns = [
    textColumn("", ([, name, meaning]) => withAside(name, meaning)),
    numberColumn("Finish", ([key]) => momentParts(duration[key], true)[0]),
    run.hasCosts && numberColumn(costHeading("Cost"), ([key]) => money(cost[key])),
  ];
  return table(columns, levels);
}

function dueChances({ due_dates, deadlines }) {
  const nameOf = (id) => run.projects.find((project) => project.id === id)?.name ?? id;
  const rows = [
    ...due_dates.map((row) => ({ ...row, name: nameOf(row.project) })),
    ...deadlines.map((row) => ({ ...row, name: withAside(taskName(run.tasks[row.task]), "deadline") })),
  ].sort((a, b) => a.chance - b.chance);
  const columns = [
    textColumn("Project or task", (row) => row.name),
    numberColumn("Chance of keeping it", (row) => chance(row.chance)),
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
