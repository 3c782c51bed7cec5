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
  let day = 0;
  run.dates = run.dateGaps && run.dateGaps.map((gap) => (day += gap));
}

/** A plan's tasks and moves, with times in days; null where the page had no room for them. */
async function loadDetails(plan) {
  const packed = await unpack(`plan-${plan.position}`);
  if (!packed) return null;
  const tasks = run.tasks.map((task, i) => ({
    ...task,
    mode: task.work.modes[packed.mode[i]],
    start: packed.start[i] / run.stepsPerDay,
    finish: (packed.start[i] + task.lengths[packed.mode[i]]) / run.stepsPerDay,
  }));
  let receiver = 0;
  const moves = packed.receiverGap.map((gap, i) => {
    receiver += gap;
    const source = packed.source[i] === POOL ? null : tasks[packed.source[i]];
    const leaves = (packed.start[receiver] - packed.travel[i]) / run.stepsPerDay;
    return {
      resource: run.resources[packed.resource[i]],
      quantity: packed.quantity[i],
      source,
      to: tasks[receiver],
      freed: source ? source.finish : leaves,
      leaves,
    };
  });
  return { tasks, moves };
}

function planWithRole(role) {
  return run.front.find((plan) => plan.roles.includes(role));
}

function limitAt(steps, resource) {
  return resource.capacity + steps[run.resources.indexOf(resource)] * resource.flexStep;
}

function tasksOf(work, details) {
  return work.tasks.map((task) => details.tasks[task.position]);
}

/** The first start and last finish of some tasks. */
function spanOf(tasks) {
  return [least(tasks.map((task) => task.start)), most(tasks.map((task) => task.finish))];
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
