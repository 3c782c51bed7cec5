// A job's results. All that the page says and sends is of the plan in its address.

import { drawFront } from "./chart.js";
import { element, form, list, pageData, part, the } from "./dom.js";
import { askAnew, offerManaging } from "./managing.js";
import { addressOf, ask, goTo, latestOnly, onSubmit, post, showOutcome } from "./server.js";
import { State } from "./state.js";

const KEEP_FILE_MILLISECONDS = 60_000;

/** @typedef {{ id: string, what: string, where: string, price: string, days: string, links: string[] }} Change */

const data = pageData();
const { job } = data;
/** By each plan's id. @type {Record<string, string>} */
const keys = data.keys;
/** The ids of the work that has not begun, by what the list calls it. @type {Record<string, string>} */
const work = data.work;
const path = `jobs/${job.id}`;
const nextSignal = latestOnly();
/** When and where the plan has that work, by id. @type {Record<string, string>} */
let dates = {};

const state = new State({ name: job.name, units: "1", hold: "constraints", ...data.riskForm }, (name) => {
  if (name === "task") showTask();
  if (name !== "plan") return;
  showPlan();
  // Should this fail, the address still has it.
  post(`${path}/plan`, ofThePlan()).catch(() => {});
});

/** @param {HTMLFormElement} [own] */
const ofThePlan = (own) => ({ ...(own && state.of(own)), plan: state.values.plan });
const planId = () => Object.keys(keys).find((id) => keys[id] === state.values.plan) ?? "";

function showChoice() {
  drawFront(part("#chart"), job, planId(), (id) => state.set("plan", keys[id]));
  const table = the(".scrolling", HTMLElement, form("#pick"));
  for (const row of table.querySelectorAll("tr")) {
    const isChosen = row.querySelector(":checked") !== null;
    row.ariaCurrent = String(isChosen);
    const top = row.offsetTop - table.scrollTop;
    if (isChosen && (top < 40 || top > table.clientHeight - 40)) table.scrollTop = row.offsetTop - table.clientHeight / 2;
  }
}

function showPlan() {
  showChoice();
  the("#report", HTMLAnchorElement).href = addressOf(`${path}/report?plan=${state.values.plan}#plan=${planId()}`);
  const crews = document.querySelector("#crews");
  if (crews instanceof HTMLAnchorElement) crews.href = addressOf(`${path}/crews?plan=${state.values.plan}`);
  showChanges([]);
  part("#risk-found").replaceChildren();
  const signal = nextSignal();
  showOutcome(part("#answer"), `Reading plan ${planId()}…`, async () => {
    const plan = await (await ask(`${path}/plan?plan=${state.values.plan}`, { signal })).json();
    /** @type {(className: string, lines: string[]) => HTMLElement[]} */
    const paragraphs = (className, lines) => lines.map((line) => element("p", { className }, line));
    dates = plan.dates;
    showTask();
    showChanges(plan.changes);
    part("#way-on").hidden = !plan.missed.length;
    part("#risk-found").replaceChildren(...paragraphs("", plan.risk));
    return [...paragraphs("answer", [plan.answer]), ...paragraphs("answer late", plan.missed)];
  });
}

/** @param {Change[]} changes */
function showChanges(changes) {
  const rows = changes.map(({ id, what, where, price, days, links }) =>
    element(
      "tr",
      {},
      element("td", {}, tick(`struck:${id}`, `Strike out ${what}, ${where}`)),
      element("td", {}, what, element("small", {}, where), links.length ? droppedLinks(links) : ""),
      element("td", { className: "number" }, price),
      element("td", { className: "number spare" }, days),
    ),
  );
  the("tbody", HTMLElement, form("#strike")).replaceChildren(...rows);
  part("#changes").hidden = !rows.length;
  state.draw();
}

/**
 * @param {string} name
 * @param {string} ariaLabel
 */
function tick(name, ariaLabel) {
  return Object.assign(document.createElement("input"), { type: "checkbox", name, ariaLabel });
}

/** @param {string[]} links */
function droppedLinks(links) {
  const words = links.length > 1 ? `The ${links.length} links that it drops` : "The link that it drops";
  return element("details", {}, element("summary", {}, words), list("hint", links));
}

function showTask() {
  part("#task-now").textContent = dates[work[state.values.task]] ?? "";
}

/** @param {Response} response */
async function save(response) {
  const download = decodeURIComponent(response.headers.get("Content-Disposition")?.split("UTF-8''")[1] ?? "plan");
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MILLISECONDS);
}

onSubmit(form("#download"), "Writing the file…", async (format) => {
  const response = await ask(`${path}/download?${new URLSearchParams({ ...ofThePlan(form("#download")), format })}`);
  await save(response);
  return [list("notes", JSON.parse(response.headers.get("Islands-Notes") ?? "[]"))];
});

onSubmit(form("#risk"), "Replaying the plans…", async () => {
  const { low, high, asap } = state.of(form("#risk"));
  const factor = (/** @type {string} */ percent) => (percent === "" ? null : Number(percent) / 100);
  await post(`api/v1/${path}/risk`, { low: factor(low), high: factor(high), starts: asap ? "asap" : "planned" });
  location.reload();
});

onSubmit(form("#what-if"), "Sending it…", async () => goTo("jobs", await post(`${path}/what-ifs`, ofThePlan(form("#what-if")))));
onSubmit(form("#strike"), "Sending it…", async () => goTo("jobs", await post(`${path}/without`, ofThePlan(form("#strike")))));
onSubmit(form("#way-on"), "One moment…", (wish) => askAnew(job.id, wish));
offerManaging(job, state);

for (const row of form("#pick").querySelectorAll("tr")) {
  const radio = row.querySelector("input");
  row.addEventListener("click", ({ target }) => {
    if (radio && target instanceof HTMLTableCellElement) state.set("plan", radio.value);
  });
}
form("#pick").onsubmit = (event) => event.preventDefault();
part("#tasks").append(...Object.keys(work).map((label) => new Option(label)));
addEventListener("resize", showChoice);
state.put("plan", data.shown);
showPlan();
