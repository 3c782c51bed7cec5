// A what-if on this job: a new job with one change, which starts from this one's plans.

const whatIf = one("#what-if");
const answers = whatIf.elements;
const workByLabel = new Map(summary.work.map((work) => [work.name ? `${work.name} (${work.id})` : work.id, work]));
const moment = (field) => (summary.has_dates ? field.value : Number(field.value));

function lateTask() {
  const typed = answers.task.value.trim();
  const work = workByLabel.get(typed) ?? summary.work.find(({ id }) => id === typed);
  if (!work) throw new Refusal([`No task that is still to start is called "${typed}". Choose one from the list.`]);
  return {
    name: `${work.name || work.id} from ${answers.not_before.value}`,
    changes: { [work.key]: { [work.id]: { not_before: moment(answers.not_before) } } },
  };
}

function changedCrew() {
  const crew = summary.crews[answers.crew.selectedIndex];
  const units = Number(answers.units.value);
  if (answers.kind.value === "more") {
    return { name: `${units} more of ${crew.name}`, changes: { resources: { [crew.id]: { capacity: crew.capacity + units } } } };
  }
  const away = [...crew.away, { from: moment(answers.from), to: moment(answers.to), units }];
  return { name: `${units} of ${crew.name} away`, changes: { resources: { [crew.id]: { away } } } };
}

function showQuestions() {
  const kind = answers.kind.value;
  offer(one("#late"), kind === "late");
  offer(one("#which-crew"), kind !== "late");
  offer(one("#away"), kind === "away");
}

onSubmit(whatIf, "Sending it…", () => {
  const { name, changes } = answers.kind.value === "late" ? lateTask() : changedCrew();
  const settings = { name: [...`${job.name}: ${name}`].slice(0, 200).join(""), parent: job.id, start_from: job.id, changes };
  return startJob({ settings });
});

for (const label of workByLabel.keys()) one("#tasks").append(new Option(label));
answers.kind.addEventListener("change", showQuestions);
whatIf.hidden = !answers.kind.value;
showQuestions();
