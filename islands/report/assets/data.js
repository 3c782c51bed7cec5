// The packed data: `run` holds the problem and the front, and a plan's tasks and moves are unpacked when asked for.

let run;
const POOL = -1;

async function unpack(id) {
  const block = document.getElementById(`packed-${id}`);
  if (!block) return null;
  const bytes = Uint8Array.from(atob(block.textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

async function loadRun() {
  run = await unpack("run");
  run.front.forEach((plan, position) => Object.assign(plan, { position }));
  run.projects.forEach((project) => Object.assign(project, { works: [] }));
  for (const work of run.works) {
    Object.assign(work, { project: run.projects[work.project], tasks: [] });
    work.project.works.push(work);
  }
  run.tasks = run.tasks.map(([id, work, location, lengths], position) => {
    const task = { id, work: run.works[work], location, lengths, position };
    task.work.tasks.push(task);
    return task;
  });
  for (const [position, mode, start, finish, remaining] of run.facts) {
    Object.assign(run.tasks[position], { fact: { mode, start, finish, remaining }, isDone: finish !== null });
  }
  for (const [position, mode, start, finish] of run.earlier?.tasks ?? []) {
    run.tasks[position].earlier = { mode, start, finish };
  }
  loadDates();
}

function loadDates() {
  let day = 0;
  run.dates = run.calendar?.gaps?.map((gap) => (day += gap));
}

const inDays = (ticks) => ticks / run.ticksPerDay;

/** Of a task that is under way, if it goes on in this mode. */
function daysLeft({ fact, lengths }, mode) {
  return mode === fact.mode ? fact.remaining : (fact.remaining * lengths[mode]) / lengths[fact.mode];
}

/**
 * A plan's tasks and moves, with times in days; null where the page had no room for them.
 * For a task that is under way, `began` is its actual start, and `start` and `length` are those of what remains.
 */
async function loadDetails(plan) {
  const packed = await unpack(`plan-${plan.position}`);
  if (!packed) return null;
  const open = [];
  const tasks = run.tasks.map((task) => {
    const { fact, work } = task;
    if (task.isDone) return { ...task, ...fact, began: fact.start, mode: work.modes[fact.mode] };
    const i = open.length;
    const [startTick, finishTick] = [packed.start[i], packed.start[i] + packed.span[i]];
    open.push({
      ...task,
      startTick,
      finishTick,
      mode: work.modes[packed.mode[i]],
      length: fact ? daysLeft(task, packed.mode[i]) : task.lengths[packed.mode[i]],
      began: fact ? fact.start : inDays(startTick),
      start: inDays(startTick),
      finish: inDays(finishTick),
      lateFinish: inDays(finishTick + packed.slip[i]),
      float: packed.float[i],
      cost: packed.cost[i],
    });
    return open[i];
  });
  return {
    tasks,
    open,
    moves: unpackMoves(packed.moves, open),
    held: packed.held.map(([i, resource, lead, span, quantity, days]) => {
      const begin = open[i].startTick + lead;
      return { to: open[i], resource: run.resources[resource], span: [inDays(begin), inDays(begin + span)], quantity, days };
    }),
    chains: packed.chains.map((chain) => chain.map(([i, kind, reason]) => ({ task: open[i], kind, reason }))),
    chainCount: packed.chainCount,
    changes: packed.changes,
    cashFlow: packed.cashFlow,
    crews: packed.crews,
    sites: packed.sites,
    shortages: packed.shortages.map(([i, waited, tasks, driving]) => ({
      resource: run.resources[i],
      waited,
      tasks,
      driving,
    })),
  };
}

/** Units are paid for waiting from `freed` until they leave. Those that go by the pool are back in it at `returned`. */
function unpackMoves(columns, open) {
  let receiver = 0;
  return columns.receiver.map((gap, i) => {
    const [to, resource] = [open[(receiver += gap)], run.resources[columns.resource[i]]];
    const source = columns.source[i] === POOL ? null : open[columns.source[i]];
    const leaves = inDays(to.startTick - columns.lead[i]);
    return {
      resource,
      quantity: columns.quantity[i],
      source,
      to,
      via: columns.via[i],
      at: columns.at[i],
      freed: source && !columns.via[i] ? inDays(source.finishTick + columns.stay[i]) : leaves,
      returned: source && inDays(source.finishTick + columns.back[i]),
      leaves,
      travelDays: columns.travel[i] / resource.ticksPerDay,
      idleDays: columns.idle[i] / resource.ticksPerDay,
    };
  });
}

function planWithRole(role) {
  return run.front.find((plan) => plan.roles.includes(role));
}

/** Null where there is none. */
function limitAt(steps, resource) {
  if (resource.capacity === null) return null;
  return resource.capacity + steps[run.resources.indexOf(resource)] * resource.flexStep;
}

function tasksOf(work, details) {
  return work.tasks.map((task) => details.tasks[task.position]);
}

/** The first start and last finish of some tasks. */
function spanOf(tasks) {
  return [least(tasks.map((task) => task.began)), most(tasks.map((task) => task.finish))];
}

// Spreading a long list into Math.min overflows the stack.
const least = (numbers) => numbers.reduce((a, b) => Math.min(a, b), Infinity);
const most = (numbers) => numbers.reduce((a, b) => Math.max(a, b), -Infinity);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups.values()];
}
