// What the reader has chosen, and the views that follow from it.

const chosen = { plan: null, other: null, project: null };
let shown = {};
let latestChoice = 0;

async function choose(change) {
  Object.assign(chosen, change);
  if (chosen.other === chosen.plan || !chosen.other) {
    chosen.other = run.front.at(chosen.plan === run.front.at(-1) ? 0 : -1);
  }
  const { plan, other, project } = chosen;
  const choice = ++latestChoice;
  markBusy("unpacking", true);
  const [details, otherDetails] = await Promise.all([loadDetails(plan), loadDetails(other)]);
  if (choice !== latestChoice) return;
  byId("plan-choice").value = plan.position;
  byId("other-choice").value = other.position;
  byId("project-choice").value = run.projects.indexOf(project) + 1;
  markOnFront(plan);
  if (plan !== shown.plan || project !== shown.project) {
    if (project && project !== shown.project) project.heading.isOpen = true;
    showPlanFigures(plan, details);
    showDetails(plan, details, project);
  }
  shown = { plan, project, details };
  showComparison(plan, details, other, otherDetails, project);
  showLinks();
  markBusy("unpacking", false);
}

function showDetails(plan, details, project) {
  const projects = project ? [project] : run.projects;
  fillSection("change-list", details?.changes && changeListView(details.changes));
  fillSection("sites", details?.sites && sitesView(details.sites));
  fillSection("crews", details && crewsView(details.crews));
  fillSection("cash-flow", details && cashFlowView(details));
  fillSection("projects", details && projectsView(plan, details, projects, (one) => choose({ project: one })));
  fillSection("changes", run.earlier && changesView(plan, details, project));
  fillSection("drivers", details && driversView(details));
  fillSection("risk", plan.risk && riskView(plan));
  showGantt({ details, project });
  fillSection("balance", details && balanceView(details, projects));
  fillSection("resources", details && resourcesView(plan, details, project));
  showMoves({ details, project });
}

function showGantt({ details, project }) {
  fillSection("gantt", details && ganttView(details, project, () => showGantt(shown)));
}

function showMoves({ details, project }) {
  fillSection("moves", details && movesView(details, project));
}

function showLinks() {
  const sections = [...document.querySelectorAll("section[data-link]:not([hidden])")];
  fill(
    document.querySelector("nav"),
    sections.map(({ id, dataset }) => element("a", { href: `#${id}` }, dataset.link)),
  );
}

function showSummary() {
  const named = run.projects.filter((project) => project.id !== null).length;
  const facts = [
    count(run.tasks.length, "task"),
    named && count(named, "project"),
    run.resources.length && count(run.resources.length, "resource"),
    `${count(run.front.length, "plan")}${run.isOneADate ? ", one for each finish date" : ""}, checked against every link and limit`,
    run.calendar && run.asOf === null && `work starts ${startDate(0)}`,
    run.asOf !== null && `progress known up to ${momentParts(run.asOf)[0]}`,
    run.facts.length && `${count(run.tasks.filter((task) => task.isDone).length, "task")} finished`,
    run.asOf && run.hasCosts && "costs are what is still to be spent",
  ];
  byId("summary").textContent = facts.filter(Boolean).join(" · ");
}

/** Only where the service shows the report. */
function showWayBack() {
  const [, root, job] = location.pathname.match(/^(.*?)(?:\/api\/v1)?\/jobs\/(\w+)\/(?:report|files\/report\.html)$/) ?? [];
  if (!job || location.protocol === "file:") return;
  byId("summary").after(element("a", { className: "on-screen", href: `${root}/jobs/${job}` }, "Back to the job"));
}

function showChoices() {
  const labels = run.front.map((plan) => `${plan.id}: ${planFigures(plan)}`);
  const offer = (id, options, change) => {
    fillOptions(byId(id), options);
    byId(id).onchange = (event) => choose(change(event.target.selectedIndex));
  };
  offer("plan-choice", labels, (at) => ({ plan: run.front[at] }));
  offer("other-choice", labels, (at) => ({ other: run.front[at] }));
  offer("project-choice", ["All projects", ...run.projects.map(projectName)], (at) => ({
    project: run.projects[at - 1] ?? null,
  }));
  byId("project-filter").hidden = run.projects.length < 2;
  byId("compare").hidden = run.front.length < 2;
  showOutlineControls(() => showGantt(shown));
  showMoveFilters(() => showMoves(shown));
}

async function start() {
  await loadRun();
  showSummary();
  showWayBack();
  showChoices();
  showFront((plan) => choose({ plan }));
  const asked = new URLSearchParams(location.hash.slice(1)).get("plan");
  await choose({ plan: run.front.find((plan) => plan.id === asked) ?? planWithRole("suggested") });
  fillSection("flexibility", flexibilityView());
  fillSection("convergence", convergenceView());
  showLinks();
}

start().catch((error) => {
  const advice = "Open it in a current browser.";
  byId("summary").after(element("p", { className: "notice" }, `This report could not be shown (${error}). ${advice}`));
  throw error;
});
