// What all the pages use. Text is only ever added as text.

const ROOT = document.body.dataset.root;
const LEAVING_MILLISECONDS = 3000;
const one = (selector) => document.querySelector(selector);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat());
  return made;
}

const list = (className, lines) => element("ul", { className }, lines.map((line) => element("li", {}, line)));

/** Each fault names its place and the remedy. */
class Refusal extends Error {
  constructor(faults) {
    super(faults[0]);
    this.faults = faults;
  }
}

async function ask(path, options = {}) {
  const response = await fetch(ROOT + path, options).catch(() => {
    throw new Refusal(["The service does not answer, or the file has changed since you chose it. Try again."]);
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(problem.faults ?? [`The service answered with status ${response.status}. Try again.`]);
}

function post(path, data = {}) {
  return ask(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(data) });
}

/** Files go as they are, and all else as JSON. What is null is left out. */
function multipart(parts) {
  const body = new FormData();
  for (const [name, part] of Object.entries(parts)) {
    for (const each of [part].flat().filter(Boolean)) body.append(name, each instanceof File ? each : JSON.stringify(each));
  }
  return body;
}

async function startJob(parts) {
  const response = await ask("jobs", { method: "POST", body: multipart(parts) });
  location.assign(`${ROOT}jobs/${(await response.json()).id}`);
  await new Promise((done) => setTimeout(done, LEAVING_MILLISECONDS)); // Or a second click would start a second job.
}

function showFaults(place, error) {
  if (!(error instanceof Refusal)) throw error;
  place.replaceChildren(list("faults", error.faults));
}

/** While the action runs, the form says so and takes no second submission. Then it shows what the action returns. */
function onSubmit(form, waiting, action) {
  const said = form.querySelector(".said");
  let isBusy = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    said.replaceChildren(element("p", { className: "busy" }, waiting));
    try {
      said.replaceChildren((await action(event.submitter)) ?? "");
    } catch (error) {
      showFaults(said, error);
    } finally {
      isBusy = false;
    }
  });
}

/** A field's number, or null where it is empty, absent or switched off. */
function numberIn(field) {
  return !field || field.matches(":disabled") || field.value === "" ? null : Number(field.value);
}

/** Hidden fields must not hold the form back. */
function offer(fieldset, isOffered) {
  fieldset.hidden = fieldset.disabled = !isOffered;
}

for (const time of document.querySelectorAll("time")) {
  time.textContent = new Date(time.dateTime).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
}
