// The front: the three plans to look at first, the price of each day saved, and the choice by the worth of a day.

const FRONT_ROWS_ON_PAPER = 12;

/** What sets the plans apart, where that is not money. */
function ranking() {
  const last = "Ending this late saves no money.";
  const rankings = {
    "least delay": {
      noun: "the delay",
      key: "delay",
      heading: "Days of delay, in all projects",
      loss: "more delay to others",
      last: "No plan found shares the delay better.",
    },
    "fewest tasks moved": { noun: "the tasks moved", key: "moved", heading: "Tasks moved", loss: "more tasks moved", last },
    "smallest fleet": { noun: "the fleet", key: "fleetSize", heading: capitalised(run.fleetHeading), loss: "a larger fleet", last },
  };
  return rankings[run.virtue];
}

function showFront(choose) {
  const notable = run.front.filter((plan) => plan.roles.length);
  fill(
    byId("cards"),
    notable.map((plan) => planCard(plan, choose)),
  );
  byId("fleet-verdict").textContent = run.verdict.map((line) => withPlainDates(line.trim())).join(run.seeksSooner ? "\n" : " ");
  byId("fleet-verdict").hidden = !run.verdict.length;
  for (const node of document.querySelectorAll("[data-trades]")) {
    node.hidden = node.dataset.trades !== (run.tradesFleetAlone ? "fleet" : "money");
  }
  document.querySelector("[data-ranked]").textContent = ranking().noun;
  byId("trade-off").hidden = run.front.length === 1 && (run.seeksSooner || !(run.hasCosts && (run.earlier || run.risk)));
  fill(byId("front-chart"), frontChart(notable, choose));
  fill(byId("front-table"), frontTable(choose));
  const filter = byId("best-buys");
  filter.parentElement.hidden = run.front.every((plan) => plan.onHull);
  filter.checked = run.front.length > FRONT_ROWS_ON_PAPER && !run.hasAssumedPrices;
  filter.onchange = () => byId("front-table").classList.toggle("best-buys", filter.checked);
  filter.onchange();
  byId("day-worth").oninput = (event) => chooseByWorth(event.target.valueAsNumber, choose);
  byId("worth-currency").textContent = run.currency;
}

/** The least cost + worth × duration; of two that are level, the cheaper. */
function chooseByWorth(worth, choose) {
  byId("worth-verdict").textContent = "";
  if (!(worth >= 0)) return;
  const total = (plan) => Math.round(100 * (plan.price + worth * plan.duration));
  const best = run.front.reduce((a, b) => (total(b) <= total(a) ? b : a));
  byId("worth-verdict").textContent = `Take plan ${best.id}.`;
  choose(best);
}

function rolesText(plan) {
  return run.front.length === 1 ? "The one best plan" : capitalised(plan.roles.join(" and "));
}

function planCard(plan, choose) {
  return element(
    "button",
    { className: "card", value: plan.position, onclick: () => choose(plan) },
    element("span", { className: "role" }, `${rolesText(plan)} · plan ${plan.id}`),
    element("strong", {}, planFigures(plan)),
    run.calendar && element("span", {}, toGoText(plan.duration)),
    showsFleets() && element("span", {}, capitalised(shortened(fleetText(plan), 90))),
    plan.missed.length > 0 && element("span", { className: "late" }, plan.missed.join(" ")),
    element("small", {}, bargainText(plan)),
  );
}

/** What a plan gains on the next slower of the notable ones, and at what price. */
function bargainText(plan) {
  if (plan.sooner) return `For ${plan.sooner.words}.`;
  if (run.front.length === 1) {
    return run.hasCosts
      ? "No plan found is faster, and none is cheaper."
      : "With no costs, the shortest plan is the best.";
  }
  const slower = run.front.slice(plan.position + 1).find((other) => other.roles.length);
  if (!slower) return plan.roles.includes("cheapest") ? "No plan found costs less." : ranking().last;
  const [saved, extra] = [daysLater(plan.duration, slower.duration), plan.cost - slower.cost];
  const gain = `${count(saved, "day")} sooner than the ${slower.roles[0]}`;
  if (extra < 0.015 && run.hasAssumedPrices) return `${gain}, with ${ranking().loss}.`;
  return `${gain}, for ${withCurrency(money(extra))} more: ${money(extra / (slower.duration - plan.duration))} a day.`;
}

function frontTable(choose) {
  const buys = run.front.filter(isBestBuy);
  const stride = Math.ceil(buys.length / FRONT_ROWS_ON_PAPER);
  const isPrinted = (plan) => run.front.length <= FRONT_ROWS_ON_PAPER || buys.indexOf(plan) % stride === 0;
  const columns = [
    textColumn("Plan", (plan) => withAside(linkButton(plan.id, null), plan.roles[0])),
    run.calendar && numberColumn("Finish", (plan) => finishDate(plan.duration)),
    !run.seeksSooner && { ...numberColumn(toGoHeading(), (plan) => days(daysToGo(plan.duration))), className: run.calendar ? "number spare" : "number" },
    ...(run.seeksSooner ? soonerColumns() : [!run.tradesFleetAlone && numberColumn(costHeading("Cost"), (plan) => money(plan.cost))]),
    !run.tradesFleetAlone && numberColumn("A day saved", (plan) => (plan.dayPrice === null ? "–" : money(plan.dayPrice))),
    run.front[0].delay !== null && numberColumn("Days of delay", (plan) => whole(plan.delay)),
    run.front[0].moved !== null && numberColumn("Tasks moved", (plan) => whole(plan.moved)),
    run.hasAssumedPrices && showsFleets() && { ...textColumn("Fleet", (plan) => plan.fleet), className: "fleet" },
  ];
  const rows = table(columns, run.front, (plan) => ({
    className: `choosable ${isBestBuy(plan) ? "" : "off-hull"} ${plan.roles.length || isPrinted(plan) ? "" : "minor"}`,
    onclick: () => choose(plan),
  }));
  const sample = `A sample of the ${run.front.length} plans. All are in plans.xlsx.`;
  return [rows, !run.front.every(isPrinted) && element("p", { className: "hint on-paper" }, sample)];
}

function soonerColumns() {
  const moneyColumn = (heading, key) =>
    run.front.some((plan) => plan.sooner[key]) && numberColumn(costHeading(heading), (plan) => money(plan.sooner[key]));
  return [
    numberColumn("Days sooner", (plan) => days(plan.sooner.days)),
    moneyColumn("Your cost, more", "spend"),
    moneyColumn("Assumed", "assumed"),
  ];
}

function markOnFront(plan) {
  for (const card of byId("cards").children) card.ariaPressed = Number(card.value) === plan.position;
  const box = byId("front-table");
  const rows = [...box.querySelector("tbody").rows];
  rows.forEach((row, position) => (row.ariaCurrent = position === plan.position));
  const offset = rows[plan.position].offsetTop - box.scrollTop;
  if (offset < 30 || offset > box.clientHeight - 30) box.scrollTop += offset - box.clientHeight / 2;

  const node = byId("front-chart").firstChild;
  Object.assign(node.figure.traces[0], pointsOf([plan]));
  // A redraw brings the hover label back, where it can stick if the pointer has just left.
  if (node.layout) Plotly.redraw(node).then(() => Plotly.Fx.unhover(node));
}
