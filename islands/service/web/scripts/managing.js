// A job that has ended: carrying it on, asking anew, renaming it and deleting it.

import { form, showLocalTimes } from "./dom.js";
import { newDraft } from "./sending_files.js";
import { addressOf, ask, onSubmit, post, Refusal } from "./server.js";

const LEAST_FURTHER_SECONDS = 10;
const NOT_FOUND = 404;
const WRONG_STATE = 409;

/**
 * For a request whose first answer may have been lost: with this status, it has been done already.
 * @param {Promise<Response>} request
 * @param {number} status
 */
export function unlessDone(request, status = WRONG_STATE) {
  return request.catch((error) => {
    if (!(error instanceof Refusal && error.status === status)) throw error;
  });
}

/**
 * The same files, with the form as it was filled in.
 * @param {string} job
 * @param {string} wish
 */
export function askAnew(job, wish) {
  const queries = { ease: "?ease_deadlines=on", sooner: "?question=sooner" };
  return newDraft([], { job }, wish === "ease" || wish === "sooner" ? queries[wish] : "");
}

/**
 * @param {{ id: string, name: string, search_seconds: number }} job
 * @param {import("./state.js").State} state
 */
export function offerManaging(job, state) {
  const path = `api/v1/jobs/${job.id}`;
  showLocalTimes();
  onSubmit(form("#manage"), "One moment…", async (wish) => {
    if (wish === "again" || wish === "ease") return askAnew(job.id, wish);
    if (wish === "delete") {
      if (!confirm(`Delete "${job.name}", with its plans, for the whole team?`)) return;
      await unlessDone(ask(path, { method: "DELETE" }), NOT_FOUND);
      return location.assign(addressOf(""));
    }
    const longer = job.search_seconds + Math.max(job.search_seconds, LEAST_FURTHER_SECONDS);
    await unlessDone(post(`${path}/resume`, wish === "extend" ? { time_limit: longer } : {}));
    location.reload();
  });
  onSubmit(form("#rename"), "Renaming it…", async () => {
    await post(`jobs/${job.id}/name`, state.of(form("#rename")));
    history.replaceState(null, "", location.pathname + state.query(["name"]));
    location.reload();
  });
}
