// A new job: reads the files as soon as they are chosen, and offers the choices that fit them.

const form = one("#new-job");
const fields = form.elements;
const SCHEDULE = /\.(xer|xml|mpp)$/i;
// The other facts are for those who ask.
const FIRST_FACTS = ["name", "sites", "shared", "tasks", "progress", "dates", "limits", "overheads"];

let problem = []; // one file, or one for each site
let readings = 0;

const isSchedule = () => SCHEDULE.test(problem[0].name);
const andTheOthers = (first) => (problem.length > 1 ? `${first} and ${problem.length - 1} more` : first);
const sentWorkbook = () => (isSchedule() && one("#choices").files[0]) || null;
/** Last month's workbook serves again, unless the form wrote it. */
const keptWorkbook = () => (isSchedule() && earlier && !earlier.form && earlier.choices) || null;
const workbookName = () => sentWorkbook()?.name ?? keptWorkbook();

function choose(files) {
  if (!files.length) return;
  problem = [...files];
  fields.title.value = andTheOthers(problem[0].name.replace(/\.[^.]*$/, ""));
  if (!earlier) fields.due.value = "";
  one("#chosen").hidden = false;
  showChoices();
  read();
}

function showChoices() {
  const workbook = workbookName();
  offer(one("#of-schedule"), isSchedule());
  offer(one("#prices"), !workbook);
  offer(one("#lateness"), isSchedule());
  offer(one("#steadiness"), isSchedule() && !workbook);
  offer(one("#overtime"), isSchedule() && !workbook);
  offer(one("#rule"), fields.has_overtime.checked);
  one("#more").hidden = !isSchedule();
  one("#as-workbook").hidden = one("#workbook").hidden = !workbook;
  one("#workbook").textContent = `The other choices are those of ${workbook}.`;
  if (!workbook && !fields.limits.value) fields.limits.value = "flexible";
}

/** How the file is to be read. */
function readingSettings() {
  if (!isSchedule()) return {};
  return { limits: fields.limits.value || null, sooner: fields.sooner.checked, encoding: fields.encoding.value || null };
}

async function read() {
  const reading = ++readings;
  one("#facts").replaceChildren();
  one("#reading").replaceChildren(element("p", { className: "busy" }, `Reading ${andTheOthers(problem[0].name)}…`));
  const settings = { ...readingSettings(), parent: keptWorkbook() && earlier.id };
  try {
    const response = await ask("api/v1/checks", { method: "POST", body: multipart({ problem, choices: sentWorkbook(), settings }) });
    const check = await response.json();
    if (reading === readings) showCheck(check);
  } catch (error) {
    if (reading === readings) showFaults(one("#reading"), error);
  }
}

function showCheck({ facts, warnings, due, has_rates: hasRates }) {
  const verdict = element("p", { className: "good" }, `${andTheOthers(problem[0].name)} can be planned.`);
  one("#reading").replaceChildren(verdict, warnings.length ? list("warnings", warnings) : "");
  const described = (labels) =>
    element("dl", {}, labels.flatMap((label) => [element("dt", {}, label), element("dd", {}, facts[label])]));
  const others = Object.keys(facts).filter((label) => !FIRST_FACTS.includes(label));
  one("#facts").replaceChildren(
    described(FIRST_FACTS.filter((label) => facts[label])),
    element("details", {}, element("summary", {}, "Resources, calendars and the rest"), described(others)),
  );
  fields.due.value ||= due ?? "";
  one("#no-rates").hidden = hasRates;
}

function formChoices() {
  const overheads = numberIn(fields.overheads);
  if (!isSchedule()) return { overheads };
  const rule = { name_contains: fields.name_contains.value, time: numberIn(fields.time), premium: numberIn(fields.premium) };
  return {
    limits: fields.limits.value,
    overheads,
    due: fields.due.value || null,
    late_cost: numberIn(fields.late_cost),
    paid_waiting: numberIn(fields.paid_waiting),
    move_cost: numberIn(fields.move_cost),
    keep_float: numberIn(fields.keep_float),
    overtime: fields.has_overtime.checked ? rule : null,
  };
}

function fillIn({ form: choices, limits, sooner, encoding }) {
  fields.sooner.checked = sooner;
  fields.limits.value = limits ?? choices?.limits ?? "";
  fields.encoding.value = encoding ?? "";
  fields.has_overtime.checked = Boolean(choices?.overtime);
  for (const [name, value] of Object.entries({ ...choices, ...choices?.overtime })) {
    if (name !== "limits" && name !== "overtime") fields[name].value = value ?? "";
  }
}

onSubmit(form, "Sending it…", () => {
  const settings = { ...readingSettings(), name: fields.title.value, time_limit: Number(fields.seconds.value) };
  if (earlier) {
    Object.assign(settings, { parent: earlier.id, start_from: `${earlier.id}/${fields.plan.value}`, freeze: numberIn(fields.freeze) });
  }
  if (workbookName()) return startJob({ problem, choices: sentWorkbook(), settings });
  // The limits go into the workbook that the form writes, so that they travel with it.
  return startJob({ problem, form: formChoices(), settings: { ...settings, limits: null } });
});

one("#problem").addEventListener("change", (event) => choose(event.target.files));
one("#choices").addEventListener("change", () => {
  fields.limits.value = "";
  showChoices();
  read();
});
fields.sooner.addEventListener("change", () => {
  if (fields.sooner.checked && fields.limits.value === "flexible") fields.limits.value = "planned";
});
one("#of-schedule").addEventListener("change", read);
fields.encoding.addEventListener("change", read);
fields.has_overtime.addEventListener("change", showChoices);
one("#no-rates").hidden = true;

for (const button of form.querySelectorAll("[data-example]")) {
  button.addEventListener("click", async () => {
    const name = `${button.dataset.example}.toml`;
    one("#problem").value = "";
    choose([new File([await (await ask(`examples/${name}`)).blob()], name)]);
  });
}

// A file that is dropped beside the box would otherwise replace the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (event.target.id === "choices" || !event.dataTransfer.files.length) return;
  event.preventDefault();
  one("#problem").files = event.dataTransfer.files;
  choose(event.dataTransfer.files);
});

if (earlier) fillIn(earlier);
