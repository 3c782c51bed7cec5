// The first page: sending a file, and finding and comparing jobs.

import { form, part, showLocalTimes } from "./dom.js";
import { offerDropBox } from "./sending_files.js";
import { addressOf, onSubmit, Refusal } from "./server.js";
import { State } from "./state.js";

const TICK = "compare:";

function offerJobs() {
  const state = new State({}, showTicked);

  /** Also those on other pages of the list. A tick's value is its job's number. */
  function oldestFirst() {
    const ticks = Object.entries(state.values).filter(([name, number]) => name.startsWith(TICK) && number);
    return ticks.sort((a, b) => Number(a[1]) - Number(b[1])).map(([name]) => name.slice(TICK.length));
  }

  function showTicked() {
    const count = oldestFirst().length;
    part("#ticked").textContent = count ? `${count} ticked` : "";
  }

  /** @param {string} skip */
  function showFrom(skip) {
    state.values.skip = skip;
    location.assign(location.pathname + state.query());
  }

  form("#find").onsubmit = (event) => {
    event.preventDefault();
    showFrom("");
  };
  for (const button of form("#jobs").querySelectorAll("button")) {
    const { skip } = button.dataset;
    if (skip) button.onclick = () => showFrom(skip);
  }
  onSubmit(form("#jobs"), "Comparing…", async () => {
    const jobs = oldestFirst();
    if (jobs.length < 2) throw new Refusal(["Tick two jobs or more."]);
    location.assign(addressOf(`api/v1/comparison?format=html&${jobs.map((id) => `job=${id}`).join("&")}`));
  });
  showTicked();
}

showLocalTimes();
offerDropBox({});
if (document.querySelector("#jobs")) offerJobs();
