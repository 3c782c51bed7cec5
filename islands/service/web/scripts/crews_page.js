// One crew's coming weeks.

import { element, form, pageData, part } from "./dom.js";
import { latestOnly, post, showOutcome } from "./server.js";
import { State } from "./state.js";

/** @typedef {{ from: string, to: string, task: string, place: string, units: string }} Task */

const { job, shown } = pageData();
const nextSignal = latestOnly();
const state = new State({ weeks: "3" }, show);

/** @param {Task[]} tasks */
function table(tasks) {
  const headings = ["From", "To", "Task", "Units"].map((words) => element("th", { scope: "col" }, words));
  const rows = tasks.map(({ from, to, task, place, units }) =>
    element(
      "tr",
      {},
      element("td", { className: "unbroken" }, from),
      element("td", { className: "unbroken" }, to),
      element("td", {}, task, element("small", {}, place)),
      element("td", {}, units),
    ),
  );
  return element("table", {}, element("thead", {}, element("tr", {}, ...headings)), element("tbody", {}, ...rows));
}

function show() {
  const signal = nextSignal();
  showOutcome(part("#weeks"), "Reading the plan…", async () => {
    const { heading, tasks, after } = await (await post(`jobs/${job}/crews`, { ...state.of(form("#which")), plan: shown }, signal)).json();
    part("#heading").textContent = heading;
    return [tasks.length ? table(tasks) : element("p", {}, "It has no work in those weeks."), element("p", { className: "hint" }, after)];
  });
}

form("#which").onsubmit = (event) => {
  event.preventDefault();
  print();
};
state.put("plan", shown);
show();
