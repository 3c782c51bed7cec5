// The chosen plan in figures: its cost by part and its fleet.

function showPlanFigures(plan, details) {
  const toGo = run.calendar ? ` · ${toGoText(plan.duration)}` : "";
  fill(
    byId("plan-title"),
    withAside(`Plan ${plan.id}: ${planFigures(plan)}${toGo}`, plan.roles.length && rolesText(plan)),
  );
  byId("plan-absent").hidden = Boolean(details);
  byId("plan-absent").textContent =
    `This plan's schedule was left out of this page. The workbook of plan ${plan.id} has it.`;
  byId("plan-missed").hidden = !plan.missed.length;
  byId("plan-missed").textContent = plan.missed.join(" ");
  fill(byId("costs"), run.hasCosts && costTable(plan), plan.assumed.map((line) => hint(line)));
  byId("costs").parentElement.hidden = !run.hasCosts && !run.hasAssumedPrices;
  fill(byId("fleet"), fleetTable(plan));
  byId("fleet-box").hidden = !run.resources.length;
}

/** The parts on which some plan of the front spends or saves. */
function costPartsInUse() {
  return run.costParts.filter(({ key }) => run.front.some((plan) => plan.costs[key]));
}

function costTable(plan) {
  const parts = costPartsInUse().map((part) => ({ ...part, amount: plan.costs[part.key] }));
  const total = { label: "Total", amount: plan.cost };
  const largest = most(parts.map((part) => Math.abs(part.amount)));
  const bar = ({ amount }) => track(largest, amount && [amount > 0 ? "bar" : "bar hatched", 0, Math.abs(amount)]);
  const columns = [
    textColumn("Part", (part) => withAside(part.label, part.meaning)),
    numberColumn(costHeading("Cost"), (part) => money(part.amount)),
    plan.cost > 0 && numberColumn("Share", (part) => percent(part.amount / plan.cost)),
    graphicColumn("", (part) => (part === total ? "" : bar(part))),
  ];
  return table(columns, [...parts, total], (part) => ({ className: part === total ? "total" : "" }));
}

function drawnBy(plan, resource) {
  return plan.drawn[run.resources.indexOf(resource)];
}

function fleetTable(plan) {
  const columns = [
    textColumn("Resource", (resource) => withAside(resource.name, !resource.renewable && "consumed")),
    run.hasFlex && !run.hasAssumedPrices && numberColumn("Base limit", (resource) => units(resource.capacity)),
    numberColumn("Limit", (resource) => units(limitAt(plan.steps, resource))),
    numberColumn("Units used", (resource) => units(drawnBy(plan, resource))),
  ];
  return paged(run.resources, 15, "Resources", (resources) => table(columns, resources));
}
