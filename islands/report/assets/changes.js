// The chosen plan against the earlier one: its end, its cost, and the tasks that moved.

const MOVED = 1e-4; // days

function changesView(plan, details, project) {
  const { compared, cost, excess } = run.earlier;
  const caveat = "Both costs count from the status date, so work that has fallen behind adds to the difference.";
  return [
    compared.length > 0 && element("p", {}, compared.map((line) => withPlainDates(line.trim())).join(" ")),
    !run.seeksSooner && cost !== null && run.asOf > 0 && run.hasCosts && hint(caveat),
    excess.length > 0 && hint(excess.join(" ")),
    details && element("h3", {}, `What moves in plan ${plan.id}`),
    details && movedTasks(details.tasks.filter((task) => !project || task.work.project === project)),
  ];
}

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
    spare(numberColumn("Was to finish", ({ task }) => momentCell(task.earlier.finish, true))),
    numberColumn("Finishes", ({ task }) => momentCell(task.finish, true)),
    spare(numberColumn("Start moved (days)", ({ start }) => signed(start, days))),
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
