// Each project's finish against its due date.

const PROJECT_ROWS = 25; // to a page; with more, the late projects come first

function projectsView(plan, details, projects, chooseProject) {
  const rows = projects.filter((project) => project.id !== null).map((project) => projectOutcome(project, details));
  if (!rows.length) return null;
  if (rows.length > PROJECT_ROWS) rows.sort((a, b) => Math.max(b.late, 0) - Math.max(a.late, 0));
  const dues = rows.filter((row) => row.project.due !== null);
  const scale = Math.min(2 * plan.duration, most([plan.duration, ...dues.map((row) => row.project.due)]));
  const moment = (day, date) => withAside(date || days(day), date && !run.isDated && `day\u00a0${days(day)}`);
  const columns = [
    textColumn("Project", ({ project }) => linkButton(project.name, () => chooseProject(project))),
    spare(numberColumn(run.calendar ? "Start" : "Start day", ({ start }) => moment(start, startDate(start)))),
    numberColumn(run.calendar ? "Finish" : "Finish day", ({ finish }) => moment(finish, finishDate(finish))),
    dues.length > 0 &&
      numberColumn("Due", ({ project }) =>
        project.due === null ? "–" : moment(project.due, dateText(project.dueDate)),
      ),
    dues.length > 0 && numberColumn("Outcome", latenessText),
    dues.some((row) => row.charge) &&
      numberColumn(costHeading("Penalty less bonus"), ({ charge }) => (charge ? money(charge) : "–")),
    spare(graphicColumn(dues.length ? "Span; the line is the due date" : "Span", (row) => projectTrack(row, scale))),
  ];
  const late = dues.filter((row) => row.late > NOISE).length;
  return [
    dues.length > 1 &&
      hint(late ? `Late: ${late} of the ${dues.length} projects that have a due date.` : "Every due date is kept."),
    paged(rows, PROJECT_ROWS, "Projects", (page) => table(columns, page)),
  ];
}

function projectOutcome(project, details) {
  const [start, finish] = spanOf(project.works.flatMap((work) => tasksOf(work, details)));
  const late = project.due === null ? 0 : finish - project.due;
  return { project, start, finish, late, charge: late * (late > 0 ? project.lateCost : project.earlyBonus) };
}

function latenessText({ project, late }) {
  if (project.due === null) return "–";
  if (late > NOISE) return element("span", { className: "late" }, `${count(late, "day")} late`);
  return late < -NOISE ? `${count(-late, "day")} early` : "on time";
}

function projectTrack({ project, start, finish, late }, scale) {
  const due = project.due !== null && project.due >= 0 && project.due <= scale;
  const overrun = late > NOISE && ["bar hatched", Math.max(start, project.due, 0), finish];
  return track(scale, ["bar", Math.max(start, 0), finish], overrun, due && ["mark", project.due, project.due]);
}
