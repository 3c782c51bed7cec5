// The time-location (line-of-balance) chart of each project that has work at two locations or more.

const LOCATION_LABELS = 16;
const MOST_TRADES = 14;

function balanceView(details, projects) {
  const spread = projects.filter((project) => project.locations.length > 1);
  if (!spread.length) return null;
  const height = spread.length > 1 ? 295 : 400;
  const one = (project) =>
    figure(run.projects.length > 1 ? projectName(project) : "", balanceChart(project, details, height));
  return paged(spread, 10, "Projects", (page) => element("div", { className: "pairs" }, page.map(one)));
}

/** A stroke a task, across its location's band: downwards where the work runs against the order of locations. */
function strokes(tasks, bands) {
  const rise = bands.get(tasks.at(-1).location) < bands.get(tasks[0].location) && tasks[0].work.repeated ? -0.5 : 0.5;
  return {
    x: tasks.flatMap((task) => [task.began, task.finish, null]),
    y: tasks.flatMap((task) => [bands.get(task.location) - rise, bands.get(task.location) + rise, null]),
    hovertext: tasks.flatMap((task) => [taskHover(task), taskHover(task), ""]),
    hoverinfo: "text",
  };
}

/** A P6 file has no repeated work, but the same trade recurs: by its name, its main resource or its place in the WBS. */
function tradesOfOneOffs(tasks) {
  const byName = ({ work, location }) => work.name.replace(location, "").replace(/[\d\s.,:#()-]+/g, " ").trim();
  const byResource = ({ mode }) => {
    const crews = mode.demand.map((units, at) => (run.resources[at].renewable ? units : 0));
    return most(crews) > 0 ? run.resources[crews.indexOf(most(crews))].name : "";
  };
  const byGroup = ({ work }) => work.group.at(-1) ?? "";
  const recurs = (tradeOf) => {
    const trades = new Set(tasks.map(tradeOf)).size;
    return trades > 1 && trades <= Math.min(MOST_TRADES, tasks.length / 2);
  };
  return [byName, byResource, byGroup].find(recurs) ?? (() => "");
}

function balanceChart(project, details, height) {
  const bands = new Map(project.locations.map((location, band) => [location, band]));
  const tasks = project.works.flatMap((work) => tasksOf(work, details)).filter((task) => task.location !== null);
  const tradeOf = tradesOfOneOffs(tasks.filter(({ work }) => !work.repeated));
  const groups = groupBy(tasks, (task) => (task.work.repeated ? task.work : tradeOf(task)));
  const traces = groups.map((group, position) => {
    const { work } = group[0];
    const trade = work.repeated ? "" : tradeOf(group[0]);
    const colour = trade ? cycled(COLOURS, position) : workColour(work);
    return {
      ...strokes(group, bands),
      name: chartText(shortened(work.repeated ? workName(work) : trade || "one-off tasks", 24)),
      mode: "lines+markers",
      line: { color: colour, width: 2, dash: cycled(DASHES, position) },
      marker: { color: colour, size: bands.size > 8 ? 5 : 7, symbol: cycled(SYMBOLS, position) },
    };
  });
  const stride = Math.ceil(bands.size / LOCATION_LABELS);
  const tickvals = [...bands.values()].filter((band) => band % stride === 0);
  const layout = {
    height,
    showlegend: true,
    xaxis: timeAxis(dayHeading(), ...spanOf(tasks)),
    shapes: asOfShapes(),
    yaxis: axis("Location", {
      range: [-0.6, bands.size - 0.4],
      tickvals,
      ticktext: tickvals.map((band) => chartText(shortened(withinProject(project.locations[band], project), 20))),
      tickfont: { size: bands.size > 8 ? 10 : 12 },
      showgrid: false,
      minor: { tickvals: [...bands.values()].map((band) => band + 0.5), showgrid: stride < 4, gridcolor: GRID },
    }),
  };
  return chart(`Time and location: ${projectName(project)}`, traces, layout);
}
