// The Gantt chart: a heading for each project, a row for each activity or one-off task, a bar for each task.

const GANTT_ROWS = 36; // to a chart, so that each fits a printed page
const PAPER_PIXELS = 560; // the width of the plot in print, where labels have least room

function ganttView(details, projects) {
  const sheets = ganttSheets(projects);
  const span = spanOf(projects.flatMap((project) => project.works).flatMap((work) => tasksOf(work, details)));
  const from = projects.length === run.projects.length ? 0 : span[0];
  return paged(sheets, 2, "Charts", (page) => page.map((rows) => figure("", ganttChart(rows, details, from, span[1]))));
}

/** Rows in groups of at most GANTT_ROWS. A project is split only where it is too long for one chart. */
function ganttSheets(projects) {
  const sheets = [];
  for (const project of projects) {
    const heading = project.id !== null || run.projects.length > 1 ? [{ project }] : [];
    const room = GANTT_ROWS - heading.length;
    for (let first = 0; first < project.works.length; first += room) {
      const rows = [...heading, ...project.works.slice(first, first + room).map((work) => ({ project, work }))];
      if (sheets.length && sheets.at(-1).length + rows.length <= GANTT_ROWS) sheets.at(-1).push(...rows);
      else sheets.push(rows);
    }
  }
  return sheets;
}

/** One-off tasks are grey among repeated work. */
function workColour(work) {
  const repeated = work.project.works.filter((other) => other.repeated);
  if (work.repeated) return cycled(COLOURS, repeated.indexOf(work));
  return COLOURS.at(repeated.length ? -1 : 0);
}

function taskHover(task) {
  const mode = task.work.modes.length > 1 && `mode ${task.mode.id}`;
  const place = !task.work.repeated && task.location !== null && `at ${task.location}`;
  const length = task.finish > task.start ? count(task.finish - task.start, "day") : "milestone";
  return hoverText(task.id, [length, mode, place].filter(Boolean).join(", "), spanText(task.start, task.finish));
}

/** Tasks that overlap, as those of two crews do, share their row in lanes. */
function barsOfRow(work, details, row) {
  const laneEnds = [];
  const tasks = tasksOf(work, details).sort((a, b) => a.start - b.start);
  const lanes = tasks.map((task) => {
    const free = laneEnds.findIndex((end) => end <= task.start);
    const lane = free < 0 ? laneEnds.length : free;
    laneEnds[lane] = task.finish;
    return lane;
  });
  const [height, colour] = [0.8 / laneEnds.length, workColour(work)];
  return tasks.map((task, i) => ({ task, height, colour, y: row - 0.4 + height * (lanes[i] + 0.5) }));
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
    marker: { color: bars.map((bar) => `${bar.colour}70`), line: { color: bars.map((bar) => bar.colour), width: 0.8 } },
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

function milestoneTrace(bars) {
  return {
    x: bars.map(({ task }) => task.start),
    y: bars.map((bar) => bar.y),
    mode: "markers",
    marker: { symbol: "diamond", size: 11, color: INK },
    hovertext: bars.map(({ task }) => taskHover(task)),
    hoverinfo: "text",
  };
}

function ganttChart(rows, details, from, to) {
  const bars = rows.flatMap(({ work }, row) => (work ? barsOfRow(work, details, row) : []));
  const lasts = ({ task }) => task.finish > task.start;
  const label = ({ project, work }) =>
    work
      ? chartText(shortened(withinProject(work.id, project), 24))
      : `<b>${chartText(shortened(projectName(project), 22))}</b>`;
  const band = { type: "rect", xref: "paper", x0: 0, x1: 1, fillcolor: "#eef1f5", line: { width: 0 }, layer: "below" };
  const pixelsARow = rows.length > 16 ? 22 : 34;
  const layout = {
    height: 70 + rows.length * pixelsARow,
    margin: { l: 124, r: 14, t: 10, b: 62 },
    xaxis: timeAxis("Working day", from, to),
    yaxis: axis("", {
      range: [rows.length - 0.4, -0.6],
      tickvals: [...rows.keys()],
      ticktext: rows.map(label),
      showgrid: false,
      fixedrange: true,
    }),
    shapes: rows.flatMap(({ work }, row) => (work ? [] : [{ ...band, y0: row - 0.45, y1: row + 0.45 }])),
  };
  const lasting = barTrace(bars.filter(lasts), PAPER_PIXELS / (to - from), pixelsARow);
  return chart("Gantt chart", [lasting, milestoneTrace(bars.filter((bar) => !lasts(bar)))], layout);
}
