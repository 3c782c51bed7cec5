// What the planner wants of their files, and what their choices will touch.

import { element, form, list, pageData, part, the } from "./dom.js";
import { newDraft, onChosen, onDropped, reading } from "./sending_files.js";
import { addressOf, goTo, latestOnly, onSubmit, post, showOutcome } from "./server.js";
import { State } from "./state.js";

const DAY_MILLISECONDS = 86_400_000;
const PAUSE_MILLISECONDS = 400;
const TOUCH_NOTHING = ["name", "seconds"];
const WORKBOOK = /\.(xlsx|xlsm|xls|ods)$/i;

/** @type {{ draft: string, answers: Record<string, string>, finishes: string[] }} */
const { draft, answers, finishes } = pageData();
const questions = form("#new-job");
const nextSignal = latestOnly();
const state = new State(answers, (name) => {
  draw();
  if (!TOUCH_NOTHING.includes(name)) preview(PAUSE_MILLISECONDS);
});

function draw() {
  const { question, target, ease_deadlines: isEased } = state.values;
  part("#go").textContent = question === "slip" ? "See every cause and change" : "Start the search";
  if (isEased) part("#ease").hidden = false;
  const days = Math.round((Math.max(...finishes.map(Date.parse)) - Date.parse(target)) / DAY_MILLISECONDS);
  let gain = "With no date, you choose among all the finishes that are found.";
  if (Number.isFinite(days)) gain = days > 0 ? `That is ${days.toLocaleString("en-GB")} days sooner.` : "The file ends by then already.";
  part("#gain").textContent = gain;
}

/** It waits for a pause in the typing. */
function preview(milliseconds = 0) {
  const signal = nextSignal();
  showOutcome(part("#preview"), "Looking at what that touches…", async () => {
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
    const found = await (await post(`drafts/${draft}/preview`, state.of(questions), signal)).json();
    if (found.missed.length) part("#ease").hidden = false;
    const answer = found.answer ? element("p", { className: "answer" }, found.answer) : "";
    return [answer, list("faults", found.missed), list("notes", found.touches), list("warnings", found.warnings)];
  });
}

/**
 * The answers go with the files, but for those that other files make void.
 * @param {File[]} files
 * @param {Record<string, string>} about
 */
function withOtherFiles(files, about) {
  const hasWorkbook = files.some(({ name }) => WORKBOOK.test(name)) || WORKBOOK.test(about.without ?? "");
  const hasSchedule = files.some(({ name }) => !WORKBOOK.test(name)) || (about.without && !hasWorkbook);
  const ofSchedules = ["name", "target", "earlier", ...(state.values.question === "slip" ? [] : ["question"])];
  return newDraft(files, { draft, ...about }, state.query([...(hasWorkbook ? ["limits"] : []), ...(hasSchedule ? ofSchedules : [])]));
}

/** @param {Record<string, string>} about */
function sender(about) {
  const said = the(".said", HTMLElement, form("#files"));
  return (/** @type {File[]} */ files) => showOutcome(said, reading(files), () => withOtherFiles(files, about));
}

onChosen(the("#problem", HTMLInputElement), sender({ replace: "yes" }));
if (document.querySelector("#further")) onChosen(the("#further", HTMLInputElement), sender({}));
onDropped(sender({}));
onSubmit(form("#files"), "Reading…", (value, name) => {
  return withOtherFiles([], name === "encoding" ? { encoding: the("#encoding", HTMLInputElement).value } : { without: value });
});
// Enter in that field would press the form's first button, which removes a file.
document.querySelector("#encoding")?.addEventListener("keydown", (event) => {
  if (!(event instanceof KeyboardEvent) || event.key !== "Enter") return;
  event.preventDefault();
  the("button[name=encoding]", HTMLButtonElement).click();
});

onSubmit(questions, "Sending it…", async () => {
  const sent = state.of(questions);
  if (sent.question !== "slip") return goTo("jobs", await post(`drafts/${draft}/jobs`, sent));
  location.assign(addressOf(`drafts/${draft}/slip?${new URLSearchParams({ earlier: sent.earlier ?? "" })}`));
});

draw();
preview();
