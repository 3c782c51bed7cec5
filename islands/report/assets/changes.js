// The chosen plan against the earlier one: its end, its cost, and the tasks that moved.

const MOVED = 1e-4; // days

function changesView(plan, details, project) {
  const { label, duration, cost, excess, unexplained } = run.earlier;
  const doubtful = Math.min(unexplained, duration - plan.duration);
  const [later, dearer] = [plan.duration - duration, cost === null ? 0 : plan.cost - cost];
  const end = Math.abs(later) < MOVED ? "at the same time" : shiftText(later);
  const amount = `${withCurrency(money(Math.abs(dearer)))} ${dearer > 0 ? "more" : "less"}`;
  const price = run.asOf ? `, and leaves ${amount} to spend` : `, and costs ${amount}`;
  const caveat = "Both costs count from the status date, so work that has fallen behind adds to the difference.";
  const was = `That plan ended on ${momentText(duration, true)}.`;
  return [
    element("p", {}, `Against ${label}, plan ${plan.id} ends ${end}${Math.abs(dearer) < 0.01 ? "" : price}. ${was}`),
    cost !== null && run.asOf > 0 && run.hasCosts && hint(caveat),
    doubtful > 0 && hint(`Do not count ${count(doubtful, "day")} of that as a gain: the file's early dates end later than its links and constraints ask for.`),
    excess.length > 0 && hint(excess.join(" ")),
    details && movedTasks(details.tasks.filter((task) => !project || task.work.project === project)),
  ];
}

const shiftText = (shift) => `${count(Math.abs(shift), "day")} ${shift > 0 ? "later" : "sooner"}`;
const hasOtherMode = ({ earlier, mode }) => earlier.mode !== null && earlier.mode !== mode.id;

/** Open work comes first, and in it the largest move. */
function movedTasks(tasks) {
  const known = tasks.filter((task) => task.earlier);
  const rows = known
    .map((task) => ({ task, start: task.began - task.earlier.start, finish: task.finish - task.earlier.finish }))
    .map((row) => ({ ...row, size: Math.max(Math.abs(row.start), Math.abs(row.finish)) }))
    .filter(({ task, size }) => (task.isDone ? size >= 1 : size > MOVED) || hasOtherMode(task))
    .sort((a, b) => Boolean(a.task.isDone) - Boolean(b.task.isDone) || b.size - a.size);
  const mode = ({ task }) => (hasOtherMode(task) ? `${task.earlier.mode} → ${task.mode.id}` : "–");
  const columns = [
    textColumn("Task", ({ task }) => withAside(taskName(task), task.fact && (task.isDone ? "finished" : "under way"))),
    numberColumn("Was to finish", ({ task }) => momentCell(task.earlier.finish, true)),
    numberColumn("Finishes", ({ task }) => momentCell(task.finish, true)),
    numberColumn("Start moved (days)", ({ start }) => signed(start, days)),
    numberColumn("Finish moved (days)", ({ finish }) => signed(finish, days)),
    rows.some(({ task }) => hasOtherMode(task)) && textColumn("Mode", mode),
  ];
  const tally = [
    `Changed: ${whole(rows.length)} of ${count(known.length, "task")}.`,
    tasks.length > known.length && `New: ${whole(tasks.length - known.length)}.`,
    run.earlier.removed && `No longer in the problem: ${whole(run.earlier.removed)}.`,
  ];
  const list = rows.length > 0 && paged(rows, 10, "Tasks", (page) => table(columns, page));
  return element("div", {}, hint(tally.filter(Boolean).join(" ")), list);
}
