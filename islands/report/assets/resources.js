// Each resource over time against its limit: working, travelling and idle, or for a non-renewable one, consumed.

const WORKING = { name: "working", colour: "#8dbbe0", shape: "" };
const TRAVELLING = { name: "travelling", colour: "#17603f", shape: "" };
const IDLE = { name: "idle", colour: "#d55e00", shape: "/" };

function resourcesView(plan, details, project) {
  const inScope = (task) => !project || task.work.project === project;
  const tasks = details.tasks.filter(inScope);
  const moves = details.moves.filter((move) => inScope(move.to));
  const unmoved = details.held.filter((use) => inScope(use.to));
  const [start, finish] = project ? spanOf(tasks) : [0, plan.duration];
  const span = [least([Math.max(start, run.asOf ?? 0), ...moves.map((move) => move.freed)]), finish];
  if (span[0] > finish) return null;
  const usages = run.resources
    .map((resource) => (resource.renewable ? renewableUsage(resource, moves, unmoved) : consumption(resource, tasks, finish)))
    .filter(({ layers }) => layers.some((layer) => layer.periods.length));
  if (!usages.length) return null;
  const frame = { span, height: usages.length > 1 ? 240 : 300, toLimit: !project };
  const one = (usage) => figure(withAside(usage.resource.name, usage.summary), usageChart(usage, plan, frame));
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

/** A period is [from, to, units]. Units count as working through the nights and weekends that nobody pays for. */
function renewableUsage(resource, moves, unmoved) {
  const own = moves.filter((move) => move.resource === resource);
  const held = resource.hasMoves
    ? own.map(({ to, quantity }) => ({ span: [to.start, to.finish], quantity, days: to.length }))
    : unmoved.filter((use) => use.resource === resource);
  const [direct, byPool] = [false, true].map((via) => own.filter((move) => move.source && Boolean(move.via) === via));
  const periods = (items, span) => items.map((item) => [...span(item), item.quantity]);
  const layer = (state, items, daysOf, ...parts) => ({
    ...state,
    periods: parts.flat().filter(([from, to, quantity]) => to > from && quantity),
    unitDays: sum(items.map((item) => item.quantity * daysOf(item))),
  });
  const atWork = periods(held, (use) => use.span);
  const overnight = periods(direct, (move) => [move.source.finish, move.freed]);
  const out = periods(own, (move) => [move.leaves, move.to.start]);
  const back = periods(byPool, (move) => [move.source.finish, move.returned]);
  const waiting = periods(direct, (move) => [move.freed, move.leaves]);
  const layers = [
    layer(WORKING, held, (use) => use.days, atWork, overnight),
    layer(TRAVELLING, own, (move) => move.travelDays, out, back),
    layer(IDLE, direct, (move) => move.idleDays, waiting),
  ].slice(0, resource.hasMoves ? 3 : 1);
  const total = sum(layers.map((each) => each.unitDays));
  const shares = layers.map((each) => `${each.name} ${percent(each.unitDays / total)}`);
  return { resource, layers, summary: `${shares.join(", ")} of ${whole(total)} unit-days` };
}

function consumption(resource, tasks, finish) {
  const position = run.resources.indexOf(resource);
  const periods = tasks
    .map((task) => [task.start, finish + 1, task.mode.demand[position]])
    .filter(([, , used]) => used);
  const summary = `${units(sum(periods.map(([, , used]) => used)))} consumed`;
  return { resource, layers: [{ ...WORKING, name: "consumed so far", periods }], summary };
}

function levelsAt(times, periods) {
  const changes = new Map();
  for (const [from, to, quantity] of periods) {
    changes.set(from, (changes.get(from) ?? 0) + quantity);
    changes.set(to, (changes.get(to) ?? 0) - quantity);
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
  const top = limit === null ? peak : Math.max(peak, toLimit ? limit : Math.min(limit, 1.5 * peak));
  const layout = {
    height,
    showlegend: true,
    hovermode: "x unified",
    xaxis: timeAxis(dayHeading(), ...span),
    yaxis: axis("Units", { range: [0, top * 1.08], fixedrange: true, ...(top >= 1 && top < 6 && { dtick: 1 }) }),
  };
  const traces = limit === null ? areas : [...areas, limitTrace(resource, limit, span)];
  return chart(`Use of ${resource.name} over time`, traces, layout);
}

/** The limit drops while units are away. */
function limitTrace(resource, limit, [from, to]) {
  const edges = resource.away.flatMap(([begin, end]) => [begin, end]).filter((day) => day > from && day < to);
  const x = [from, ...edges, to];
  const awayOn = (day) => resource.away.find(([begin, end]) => begin <= day && day < end)?.[2] ?? 0;
  return {
    name: `limit ${units(limit)}${resource.away.length ? ", less units away" : ""}`,
    x,
    y: x.map((day) => Math.max(0, limit - awayOn(day))),
    mode: "lines",
    line: { color: INK, width: 1.5, dash: "6px,3px", shape: "hv" },
    hoverinfo: "skip",
  };
}
