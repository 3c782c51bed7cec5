// The front: the three plans to look at first, the chart of time against cost, and the price of each day saved.

const FRONT_ROWS_ON_PAPER = 12;

function showFront(choose) {
  const notable = run.front.filter((plan) => plan.roles.length);
  fill(
    byId("cards"),
    notable.map((plan) => planCard(plan, choose)),
  );
  byId("trade-off").hidden = run.front.length === 1;
  fill(byId("front-chart"), frontChart(notable, choose));
  fill(byId("front-table"), frontTable(choose));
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
    run.dates && element("span", {}, `Finishes ${finishDate(plan.duration)}`),
    element("small", {}, bargainText(plan)),
  );
}

/** What a plan gains on the next slower of the notable ones, and at what price. */
function bargainText(plan) {
  if (run.front.length === 1) {
    return run.hasCosts
      ? "No plan found is faster, and none is cheaper."
      : "With no costs, the shortest plan is the best.";
  }
  const slower = run.front.slice(plan.position + 1).find((other) => other.roles.length);
  if (!slower) return "No plan found costs less.";
  const [saved, extra] = [slower.duration - plan.duration, plan.cost - slower.cost];
  const gain = `${count(saved, "day")} sooner than the ${slower.roles[0]}`;
  return `${gain}, for ${withCurrency(roundMoney(extra))} more: ${roundMoney(extra / saved)} a day.`;
}

/** One look for each step, the same in every chart; steps on the front get the clearest. */
function stepMarker(steps) {
  run.stepOrder ??= [...new Set([...run.front, ...run.stepFronts].map((item) => String(item.steps)))];
  const position = run.stepOrder.indexOf(String(steps));
  return { color: cycled(COLOURS, position), symbol: cycled(SYMBOLS, position) };
}

function planHover(plan) {
  return hoverText(
    `Plan ${plan.id}: ${planFigures(plan)}`,
    run.dates && `Finishes ${finishDate(plan.duration)}`,
    run.hasFlex && stepsText(plan.steps),
    plan.dayPrice !== null && `${withCurrency(roundMoney(plan.dayPrice))} a day saved on the next slower plan`,
  );
}

const pointsOf = (plans) => ({ x: plans.map((plan) => plan.duration), y: plans.map((plan) => plan.cost) });

function frontChart(notable, choose) {
  const backdrop = { hoverinfo: "skip", showlegend: false };
  const ring = {
    ...backdrop,
    x: [],
    y: [],
    mode: "markers",
    marker: { symbol: "circle-open", size: 22, color: INK, line: { width: 2 } },
  };
  const stairs = {
    ...backdrop,
    ...pointsOf(run.front),
    mode: "lines",
    line: { shape: "hv", color: "#b6c0ca", width: 1.5 },
  };
  const bySteps = groupBy(run.front, (plan) => String(plan.steps)).map((plans) => ({
    ...pointsOf(plans),
    name: chartText(shortened(stepsText(plans[0].steps), 48)),
    mode: "markers",
    marker: { ...stepMarker(plans[0].steps), size: 11, line: { color: "#fff", width: 0.8 } },
    customdata: plans.map((plan) => plan.position),
    hovertext: plans.map(planHover),
    hoverinfo: "text",
  }));
  const layout = {
    height: 400,
    showlegend: run.hasFlex,
    legend: { ...LEGEND, title: { text: "Limit (step):", font: { size: 12 } } },
    xaxis: timeAxis("Duration (working days)", run.front[0].duration, run.front.at(-1).duration, finishDate),
    yaxis: axis(costHeading("Cost")),
    annotations: notable.map(roleLabel),
  };
  return chart("The plans, by duration and cost", [ring, stairs, ...bySteps], layout, (at) => choose(run.front[at]));
}

function roleLabel(plan) {
  const [ax, ay] = { fastest: [40, -10], suggested: [30, -40], cheapest: [-40, 12] }[plan.roles.at(-1)];
  const label = { text: `<b>${rolesText(plan)}</b>`, xanchor: ax > 0 ? "left" : "right", bgcolor: "#ffffffd0" };
  return {
    x: plan.duration,
    y: plan.cost,
    ax,
    ay,
    standoff: 12,
    arrowhead: 0,
    arrowwidth: 1,
    arrowcolor: INK,
    ...label,
  };
}

function frontTable(choose) {
  const stride = Math.ceil(run.front.length / FRONT_ROWS_ON_PAPER);
  const columns = [
    textColumn("Plan", (plan) => withAside(linkButton(plan.id, null), plan.roles[0])),
    numberColumn("Days", (plan) => days(plan.duration)),
    run.dates && numberColumn("Finish", (plan) => finishDate(plan.duration)),
    numberColumn(costHeading("Cost"), (plan) => money(plan.cost)),
    numberColumn("A day saved", (plan) => (plan.dayPrice === null ? "–" : roundMoney(plan.dayPrice))),
  ];
  const rows = table(columns, run.front, (plan) => ({
    className: plan.roles.length || plan.position % stride === 0 ? "choosable" : "choosable minor",
    onclick: () => choose(plan),
  }));
  const sample = `A sample of the ${run.front.length} plans. All are in plans.xlsx.`;
  return [rows, stride > 1 && element("p", { className: "hint on-paper" }, sample)];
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
  if (node.layout) Plotly.redraw(node);
}
