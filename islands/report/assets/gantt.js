// The Gantt chart: a row for each heading, activity or one-off task of the outline, and a bar for each task.

const GANTT_ROWS = 36; // to a chart, so that each fits a printed page
const PAPER_PIXELS = 560; // the width of the plot in print, where labels have least room
const DONE = "#9aa6b2";
const EARLIER = "#7a5c00";

const isCritical = (task) => task.float === 0;
const axisPixels = () => (run.isDated ? 24 : run.calendar ? 58 : 44);

function ganttView(details, project, redraw) {
  const matches = outlineFilter(details);
  const rows = outlineRows(project, matches);
  if (!rows.length) return hint("No work matches these filters.");
  const tasks = details.tasks.filter((task) => !project || task.work.project === project);
  const [first, last] = spanOf([...tasks, ...earlierOf(tasks)]);
  const span = [project ? first : Math.min(0, first), last];
  const pixelsARow = rows.length > 24 ? 22 : 32;
  const style = `--row: ${pixelsARow}px; width: ${most(rows.map(labelPixels))}px; margin-top: ${axisPixels()}px`;
  const sheet = (part) => {
    const labels = part.map((row) => rowLabel(row, Boolean(matches), redraw));
    const parts = [element("div", { className: "labels", style }, labels), ganttChart(part, details, span, pixelsARow)];
    return figure(pathTo(part[0]).join(" / "), element("div", { className: "gantt" }, parts));
  };
  const render = (page) => [page.slice(0, GANTT_ROWS), page.slice(GANTT_ROWS)].filter((part) => part.length).map(sheet);
  return [ganttKey(), paged(rows, 2 * GANTT_ROWS, "Rows", render, outline.place)].flat();
}

function earlierOf(tasks) {
  return tasks.flatMap(({ earlier }) => (earlier ? [{ began: earlier.start, finish: earlier.finish }] : []));
}

function ganttKey() {
  const keys = [
    ["critical", "no float"],
    ["float", "float, with crews counted"],
    run.facts.length > 0 && ["done", "work done"],
    run.asOf !== null && ["as-of", "status date"],
    run.earlier && ["earlier", "earlier plan"],
  ];
  const spans = keys.filter(Boolean).map(([className, text]) => element("span", { className }, text));
  return element("p", { className: "hint key" }, spans);
}

/** One-off tasks are grey among repeated work. */
function workColour(work) {
  const repeated = work.project.works.filter((other) => other.repeated);
  if (work.repeated) return cycled(COLOURS, repeated.indexOf(work));
  return COLOURS.at(repeated.length ? -1 : 0);
}

function taskHover(task) {
  const { work, fact, earlier } = task;
  const mode = work.modes.length > 1 && `mode ${task.mode.id}`;
  const place = !work.repeated && task.location !== null && `at ${task.location}`;
  const length = fact ? `${count(task.length, "day")} left` : task.length ? count(task.length, "day") : "milestone";
  return hoverText(
    task.id,
    work.name && shortened(work.name, 80),
    [task.isDone ? "finished" : length, mode, place].filter(Boolean).join(", "),
    spanText(task.start, task.finish),
    fact && !task.isDone && `began ${momentText(task.began, false)}`,
    task.cost && `cost: ${withCurrency(money(task.cost))}`,
    !task.isDone && `float: ${count(task.float, "day")}`,
    earlier && `earlier: ${spanText(earlier.start, earlier.finish)}`,
  );
}

/** Tasks that overlap, as those of two crews do, share their row in lanes. */
function barsOfRow(work, details, row) {
  const laneEnds = [];
  const tasks = tasksOf(work, details).sort((a, b) => a.began - b.began);
  const lanes = tasks.map((task) => {
    // Actual dates are often whole days, and so overlap on the day of a handover.
    const free = laneEnds.findIndex((end) => end <= task.began + (task.fact ? 1 : 0));
    const lane = free < 0 ? laneEnds.length : free;
    laneEnds[lane] = task.finish;
    return lane;
  });
  const [height, colour] = [0.8 / laneEnds.length, workColour(work)];
  return tasks.map((task, i) => ({
    task,
    colour: task.isDone ? DONE : colour,
    // The lower part of a lane is left for the earlier plan.
    height: height * (run.earlier ? 0.72 : 1),
    y: row - 0.4 + height * (lanes[i] + (run.earlier ? 0.36 : 0.5)),
    under: row - 0.4 + height * (lanes[i] + 0.9),
    isLast: lanes.lastIndexOf(lanes[i]) === i,
  }));
}

/** A task's location, if its bar has room. Plotly can measure that itself, but far too slowly for a portfolio. */
function barLabel({ task, height }, pixelsADay, pixelsARow) {
  const label = withinProject(task.location ?? "", task.work.project);
  const fits = height * pixelsARow >= 8 && (task.finish - task.start) * pixelsADay >= 6 * label.length;
  return fits ? chartText(label) : "";
}

function barTrace(bars, pixelsADay, pixelsARow) {
  return {
    type: "bar",
    orientation: "h",
    base: bars.map(({ task }) => task.start),
    x: bars.map(({ task }) => task.finish - task.start),
    y: bars.map((bar) => bar.y),
    width: bars.map((bar) => bar.height),
    marker: {
      color: bars.map((bar) => `${bar.colour}70`),
      line: {
        color: bars.map((bar) => (isCritical(bar.task) ? CRITICAL : bar.colour)),
        width: bars.map((bar) => (isCritical(bar.task) ? 2 : 0.8)),
      },
    },
    text: bars.map((bar) => barLabel(bar, pixelsADay, pixelsARow)),
    constraintext: "none",
    textposition: "inside",
    insidetextanchor: "middle",
    textangle: 0,
    textfont: { color: INK, size: bars.map((bar) => Math.min(10, Math.max(8, bar.height * pixelsARow))) },
    hovertext: bars.map(({ task }) => taskHover(task)),
    hoverinfo: "text",
  };
}

const milestoneColour = (task) => (task.isDone ? DONE : isCritical(task) ? CRITICAL : INK);

function milestoneTrace(bars) {
  return {
    x: bars.map(({ task }) => task.start),
    y: bars.map((bar) => bar.y),
    mode: "markers",
    marker: { symbol: "diamond", size: 11, color: bars.map(({ task }) => milestoneColour(task)) },
    hovertext: bars.map(({ task }) => taskHover(task)),
    hoverinfo: "text",
  };
}

/** Level strokes, each [from, to, y]. */
function strokeTrace(name, pieces, line, more = {}) {
  const x = pieces.flatMap(([from, to]) => [from, to, null]);
  return { name, x, y: pieces.flatMap(([, , y]) => [y, y, null]), mode: "lines", line, hoverinfo: "skip", ...more };
}

/** What lies beside the bars. Along a row of units, only the last of each lane has room to show its float. */
function markTraces(bars) {
  const pieces = (keep, piece) => bars.filter(keep).map(piece);
  const floats = pieces(
    ({ task, isLast }) => isLast && task.float > 0,
    ({ task, y }) => [task.finish, task.lateFinish, y],
  );
  const earlier = pieces(
    ({ task }) => task.earlier && !(task.isDone && task.finish === task.earlier.finish),
    ({ task, under }) => [task.earlier.start, task.earlier.finish, under],
  );
  const begun = bars.filter(({ task }) => task.fact && !task.isDone);
  const ends = { mode: "lines+markers", marker: { symbol: "line-ns-open", size: 4, color: EARLIER } };
  return [
    strokeTrace("float", floats, { color: INK, width: 1, dash: "2px,3px" }),
    strokeTrace("earlier", earlier, { color: EARLIER, width: 2 }, ends),
    {
      name: "begun",
      type: "bar",
      orientation: "h",
      base: begun.map(({ task }) => task.began),
      x: begun.map(({ task }) => run.asOf - task.began),
      y: begun.map((bar) => bar.y),
      width: begun.map((bar) => bar.height),
      marker: { color: `${DONE}70`, line: { color: DONE, width: 0.8 } },
      hoverinfo: "skip",
    },
  ];
}

/** A heading's stroke spans all the work under it. */
function summaryTraces(rows, details) {
  const headings = rows.flatMap(({ name, works }, y) => {
    const tasks = works?.flatMap((work) => tasksOf(work, details));
    return tasks ? [{ name, tasks, span: spanOf(tasks), y }] : [];
  });
  const hover = ({ name, tasks, span }) => hoverText(shortened(name, 80), count(tasks.length, "task"), spanText(...span));
  const pieces = headings.map(({ span, y }) => [...span, y]);
  const hovertext = headings.flatMap((heading) => [hover(heading), hover(heading), ""]);
  const look = { mode: "lines+markers", marker: { symbol: "triangle-down", size: 7 }, hovertext, hoverinfo: "text" };
  const earlier = headings.map(({ tasks, y }) => [...spanOf(earlierOf(tasks)), y + 0.3]);
  return [
    strokeTrace("headings", pieces, { color: "#566472", width: 3 }, look),
    strokeTrace("earlier headings", earlier.filter(([from, to]) => to > from), { color: EARLIER, width: 1.5 }),
  ];
}

/** The margins are fixed, so that each row stays level with its label. */
function ganttChart(rows, details, [from, to], pixelsARow) {
  const bars = rows.flatMap(({ work }, row) => (work ? barsOfRow(work, details, row) : []));
  const lasts = ({ task }) => task.finish > task.start;
  const band = { type: "rect", xref: "paper", x0: 0, x1: 1, fillcolor: "#eef1f580", line: { width: 0 }, layer: "below" };
  const bands = rows.flatMap(({ work }, row) => (work ? [] : [{ ...band, y0: row - 0.5, y1: row + 0.5 }]));
  const margin = { l: 0, r: 36, t: axisPixels(), b: 4 };
  const layout = {
    height: margin.t + margin.b + rows.length * pixelsARow,
    margin,
    barmode: "overlay",
    xaxis: { ...timeAxis(dayHeading(), from, to), automargin: false, side: "top" },
    yaxis: { range: [rows.length - 0.5, -0.5], visible: false, fixedrange: true },
    shapes: [...bands, ...asOfShapes()],
  };
  const lasting = barTrace(bars.filter(lasts), PAPER_PIXELS / (to - from), pixelsARow);
  const milestones = milestoneTrace(bars.filter((bar) => !lasts(bar)));
  return chart("Gantt chart", [lasting, milestones, ...markTraces(bars), ...summaryTraces(rows, details)], layout);
}
