// Each resource over time against its limit: working, travelling and idle, or for a non-renewable one, consumed.

const STATES = [
  { name: "working", colour: "#8dbbe0", shape: "", span: (move) => [move.to.start, move.to.finish] },
  { name: "travelling", colour: "#17603f", shape: "", span: (move) => [move.leaves, move.to.start] },
  { name: "idle", colour: "#d55e00", shape: "/", span: (move) => [move.freed, move.leaves] },
];

function resourcesView(plan, details, project) {
  const inScope = (task) => !project || task.work.project === project;
  const tasks = details.tasks.filter(inScope);
  const moves = details.moves.filter((move) => inScope(move.to));
  const [start, finish] = project ? spanOf(tasks) : [0, plan.duration];
  const span = [least([start, ...moves.map((move) => move.freed)]), finish];
  const usages = run.resources
    .map((resource) => (resource.renewable ? renewableUsage(resource, moves) : consumption(resource, tasks, finish)))
    .filter(({ layers }) => layers.some((layer) => layer.periods.length));
  if (!usages.length) return null;
  const frame = { span, height: usages.length > 1 ? 240 : 300, toLimit: !project };
  const one = (usage) => figure(withAside(usage.resource.id, usage.summary), usageChart(usage, plan, frame));
  return [
    run.hasCosts &&
      hint(
        "Travelling and idle units are paid at the idle rate. Units in the pool, or past their last task, cost nothing.",
      ),
    project &&
      hint(
        `Only the units that serve ${projectName(project)}. The limit is that of the whole portfolio, and may lie above the chart.`,
      ),
    paged(usages, 8, "Resources", (page) => element("div", { className: "pairs" }, page.map(one))),
  ];
}

/** A period is [from, to, units]. */
function renewableUsage(resource, moves) {
  const own = moves.filter((move) => move.resource === resource);
  const layers = STATES.map((state) => {
    const periods = own.map((move) => [...state.span(move), move.quantity]).filter(([from, to]) => to > from);
    return { ...state, periods, unitDays: sum(periods.map(([from, to, units]) => (to - from) * units)) };
  });
  const total = sum(layers.map((layer) => layer.unitDays));
  const shares = layers.map((layer) => `${layer.name} ${percent(layer.unitDays / total)}`);
  return { resource, layers, summary: `${shares.join(", ")} of ${whole(total)} unit-days` };
}

function consumption(resource, tasks, finish) {
  const position = run.resources.indexOf(resource);
  const periods = tasks
    .map((task) => [task.start, finish + 1, task.mode.demand[position]])
    .filter(([, , units]) => units);
  const summary = `${whole(sum(periods.map(([, , units]) => units)))} consumed`;
  return { resource, layers: [{ ...STATES[0], name: "consumed so far", periods }], summary };
}

function levelsAt(times, periods) {
  const changes = new Map();
  for (const [from, to, units] of periods) {
    changes.set(from, (changes.get(from) ?? 0) + units);
    changes.set(to, (changes.get(to) ?? 0) - units);
  }
  let level = 0;
  return times.map((time) => (level += changes.get(time) ?? 0));
}

function usageChart({ resource, layers }, plan, { span, height, toLimit }) {
  const edges = layers.flatMap((layer) => layer.periods).flatMap(([from, to]) => [from, to]);
  const times = [...new Set([...span, ...edges])].sort((a, b) => a - b);
  const areas = layers.map(({ name, colour, shape, periods }) => ({
    name,
    x: times,
    y: levelsAt(times, periods),
    stackgroup: "units",
    mode: "lines",
    line: { shape: "hv", width: 0 },
    fillcolor: colour,
    fillpattern: { shape, fgcolor: colour, bgcolor: "#fde9dc", size: 5, solidity: 0.4 },
    hovertemplate: "%{y:,}",
  }));
  const limit = limitAt(plan.steps, resource);
  const peak = most(times.map((_, i) => sum(areas.map((area) => area.y[i]))));
  const top = toLimit ? limit : Math.min(limit, 1.5 * peak);
  const line = {
    x: span,
    y: [limit, limit],
    mode: "lines",
    line: { color: INK, width: 1.5, dash: "6px,3px" },
    hoverinfo: "skip",
  };
  const layout = {
    height,
    showlegend: true,
    hovermode: "x unified",
    xaxis: timeAxis("Working day", ...span),
    yaxis: axis("Units", { range: [0, top * 1.08], fixedrange: true, ...(top < 6 && { dtick: 1 }) }),
  };
  return chart(`Use of ${resource.id} over time`, [...areas, { ...line, name: `limit ${whole(limit)}` }], layout);
}
