// Two plans side by side: what differs in cost parts, fleet and modes.

function showComparison(plan, details, other, otherDetails, project) {
  const figures = [
    { label: toGoHeading(), of: (each) => daysToGo(each.duration), format: days, className: "total" },
    ...costPartsInUse().map(({ key, label }) => ({ label, of: (each) => each.costs[key], format: money })),
    { label: costHeading("Total cost"), of: (each) => each.cost, format: money, className: "total" },
    ...(run.seeksSooner ? [{ label: "At prices that we assumed", of: (each) => each.sooner.assumed, format: money }] : []),
  ];
  const fleet = run.resources
    .flatMap((resource) => [
      { label: withAside(resource.name, "limit"), of: (each) => limitAt(each.steps, resource), format: units },
      { label: withAside(resource.name, "units used"), of: (each) => drawnBy(each, resource), format: units },
    ])
    .filter((row) => row.of(plan) !== row.of(other));
  const heading = (text) => element("h3", {}, text);
  const fleetDifferences = fleet.length ? differenceTable(fleet, plan, other) : hint("Both use the same fleet.");
  fill(byId("compare-figures"), heading("Time and cost"), differenceTable(figures, plan, other));
  fill(byId("compare-fleet"), run.resources.length > 0 && [heading("Fleet"), fleetDifferences]);
  fill(byId("compare-modes"), heading("Modes"), modeDifferences(plan, details, other, otherDetails, project));
}

function differenceTable(rows, plan, other) {
  const columns = [
    textColumn("", (row) => row.label),
    numberColumn(`Plan ${plan.id}`, (row) => row.format(row.of(plan))),
    numberColumn(`Plan ${other.id}`, (row) => row.format(row.of(other))),
    numberColumn(`${plan.id} less ${other.id}`, (row) => signed(row.of(plan) - row.of(other), row.format)),
  ];
  return table(columns, rows, (row) => ({ className: row.className ?? "" }));
}

function modeDifferences(plan, details, other, otherDetails, project) {
  if (!details || !otherDetails) return hint("The modes of one of these plans were left out to keep the page small.");
  const otherMode = (task) => otherDetails.tasks[task.position].mode;
  const tasks = details.tasks.filter((task) => !project || task.work.project === project);
  const changed = tasks.filter((task) => task.mode !== otherMode(task));
  const scope = project ? ` in ${projectName(project)}` : "";
  if (!changed.length) return hint(`Every task${scope} has the same mode in both.`);
  const groups = groupBy(changed, (task) => JSON.stringify([task.work.id, task.mode.id, otherMode(task).id]));
  const columns = [
    textColumn("Work", ([task]) => task.work.name || task.work.id),
    textColumn("Where", placesText),
    textColumn(`Mode in ${plan.id}`, ([task]) => task.mode.id),
    textColumn(`Mode in ${other.id}`, ([task]) => otherMode(task).id),
  ];
  return element(
    "div",
    {},
    hint(`Another mode in ${whole(changed.length)} of ${count(tasks.length, "task")}${scope}.`),
    paged(groups, 10, "Changes", (page) => table(columns, page)),
  );
}

function placesText(tasks) {
  if (tasks.length > 4) return count(tasks.length, "location");
  return tasks.map((task) => withinProject(task.location ?? "–", task.work.project)).join(", ");
}
