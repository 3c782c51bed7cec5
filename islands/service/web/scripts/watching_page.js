// A job that is queued or running. It is asked after each second, so that no connection is held, and only while it is seen.

import { drawFront } from "./chart.js";
import { form, pageData, part, showLocalTimes, the } from "./dom.js";
import { unlessDone } from "./managing.js";
import { ask, onSubmit, post, Refusal } from "./server.js";

const LOOK_MILLISECONDS = 1000;
const LONGEST_WAIT_MILLISECONDS = 8000;
const NOT_FOUND = 404;

/**
 * @typedef {import("./chart.js").Front & {
 *   state: string, stopping: boolean, activity: string?, cause: string?, share_done: number, evaluations: number
 * }} Job
 */

const { job } = pageData();
const path = `api/v1/jobs/${job.id}`;

/** @param {Job} now */
function show(now) {
  Object.assign(part("#state"), { textContent: now.state, className: `tag ${now.state}` });
  const activity = now.stopping ? "Stopping, and saving the best plans." : [now.activity, now.cause].join(" ").trim();
  if (part("#activity").textContent !== activity) part("#activity").textContent = activity;
  the("progress", HTMLProgressElement).value = now.share_done;
  part("#tried").textContent = now.evaluations ? `${now.evaluations.toLocaleString("en-GB")} plans tried so far.` : "";
  drawFront(part("#chart"), now);
}

/** Whether the job is still open, as far as is known. */
async function look() {
  const silence = setTimeout(() => showLost(true), LONGEST_WAIT_MILLISECONDS);
  try {
    const now = await (await ask(path)).json();
    if (now.state !== "queued" && now.state !== "running") return false;
    showLost(false);
    show(now);
  } catch (error) {
    if (error instanceof Refusal && error.status === NOT_FOUND) return false;
    showLost(true);
  } finally {
    clearTimeout(silence);
  }
  return true;
}

/** @param {boolean} isLost */
function showLost(isLost) {
  part("#lost").hidden = !isLost;
  if (isLost) part("#activity").textContent = "";
}

async function watch() {
  do await new Promise((resolve) => setTimeout(resolve, LOOK_MILLISECONDS));
  while (document.hidden || (await look()));
  location.reload();
}

onSubmit(form("#stop"), "Stopping…", async () => {
  await unlessDone(post(`${path}/stop`));
  await look();
});
showLocalTimes();
show(job);
watch();
