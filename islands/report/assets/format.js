// Numbers, dates and names as a planner reads them.

const NOISE = 1e-9;
const MILLISECONDS_A_DAY = 86400000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const CENTS = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const PERCENT = new Intl.NumberFormat("en-US", { style: "percent", minimumFractionDigits: 1 });
const HUNDREDTHS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });
const THOUSANDTHS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 3 });

const written = (style, number) => style.format(number).replace("-", "−");
const whole = (number) => written(WHOLE, number);
// A dated plan's days are to the minute, and its dates say that better than a third decimal would.
const days = (number) => written(run.isDated && Math.abs(number) >= 0.01 ? HUNDREDTHS : THOUSANDTHS, number);
const units = (number) => (number === null ? "none" : written(THOUSANDTHS, number));
const chance = (share) => `${share % 1 ? Math.min(99, Math.max(1, Math.round(100 * share))) : 100 * share}%`;
const count = (number, noun) => `${days(number)} ${noun}${days(number) === "1" ? "" : "s"}`;
const percent = (share) => written(PERCENT, share);
const money = (amount) => written(Math.abs(amount) < 100 && !Number.isInteger(amount) ? CENTS : WHOLE, amount);
const withCurrency = (figure) => `${figure} ${run.currency}`.trim();
const costHeading = (heading) => (run.currency ? `${heading} (${run.currency})` : heading);
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

function signed(number, format) {
  const figure = format(Math.abs(number));
  return figure === format(0) ? "–" : `${number > 0 ? "+" : "−"}${figure}`;
}

/** `day` counts from 1 January 1970. */
function dateText(day) {
  if (day === undefined || day === null) return "";
  const date = new Date(day * MILLISECONDS_A_DAY);
  return `${date.getUTCDate()}\u00a0${MONTHS[date.getUTCMonth()]}\u00a0${date.getUTCFullYear()}`;
}

function dateOfDay(day) {
  return run.calendar && dateText(run.isDated ? run.calendar.origin + day : run.dates[day - run.calendar.first]);
}

// A whole number is a morning for a start and an evening for a finish.
const startDate = (day) => dateOfDay(Math.floor(day + NOISE)) ?? "";
const finishDate = (day) => dateOfDay(Math.abs(day) > NOISE ? Math.ceil(day - NOISE) - 1 : 0) ?? "";

function clockTime(day, isFinish) {
  const minute = ((Math.round(day * 1440) % 1440) + 1440) % 1440 || (isFinish && day ? 1440 : 0);
  return [Math.floor(minute / 60), minute % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

/** A moment as [main, aside]: a date with its time of day or its day's number, or that number alone. */
function momentParts(day, isFinish) {
  const date = isFinish ? finishDate(day) : startDate(day);
  if (!date) return [`day\u00a0${days(day)}`, ""];
  return [date, run.isDated ? clockTime(day, isFinish) : `day\u00a0${days(day)}`];
}

function momentText(day, isFinish) {
  const [main, aside] = momentParts(day, isFinish);
  return aside ? `${main} (${aside})` : main;
}

function spanText(start, finish) {
  if (finish > start) return `${momentText(start, false)} to ${momentText(finish, true)}`;
  return momentText(finish, !run.isDated);
}

const durationHeading = () => `Duration (${run.dayKind})`;
const dayHeading = () => (run.isDated ? "" : "Working day");

/** From the status date. Where days are calendar days, the first and the last count whole. */
function daysToGo(duration) {
  const today = run.asOf ?? 0;
  return Math.max(0, run.isDated ? Math.ceil(duration - NOISE) - Math.floor(today) : duration - today);
}

const daysLater = (before, after) => (run.isDated ? Math.ceil(after - NOISE) - Math.ceil(before - NOISE) : after - before);
const toGoText = (duration) => count(daysToGo(duration), "day") + (run.asOf ? " to go" : "");
const toGoHeading = () => (run.asOf ? "Days to go" : "Days");

function planFigures(plan) {
  if (plan.sooner) {
    const gain = plan.sooner.days && `${count(Math.abs(plan.sooner.days), "day")} ${plan.sooner.days > 0 ? "sooner" : "later"}`;
    return [finishDate(plan.duration) || toGoText(plan.duration), gain].filter(Boolean).join(" · ");
  }
  return (finishDate(plan.duration) || toGoText(plan.duration)) + (run.hasCosts ? ` · ${withCurrency(money(plan.cost))}` : "");
}

/** A search for a sooner finish seeks no fleet. The few limits that a plan raises are among its changes. */
const showsFleets = () => run.hasFlex && !run.seeksSooner;

/** A plan's fleet where it stands alone. In a list, `plan.fleet` says how it differs from the plan before. */
const fleetText = (plan) => (run.namesFleetsByDifferences ? `${units(plan.fleetSize)} ${run.fleetHeading}` : plan.fleet);

/** Of many flexible limits, only those that are not at their base. */
function limitsText(steps) {
  const isNamed = (resource, position) => resource.flexStep && (steps[position] || !run.namesFleetsByDifferences);
  const flexible = run.resources.filter(isNamed);
  if (!flexible.length) return "the base limits";
  return flexible.map((resource) => `${resource.name} ${units(limitAt(steps, resource))}`).join(", ");
}

function projectName(project) {
  return project.name ?? (run.projects.length > 1 ? "Other work" : run.name);
}

const workName = (work) => work.name || withinProject(work.id, work.project);

function taskName({ id, work, location }) {
  if (!work.name) return id;
  return work.repeated ? `${work.name} at ${location}` : `${work.name} (${id})`;
}

/** Under the heading "viaduct", "viaduct.pier" reads better as "pier". */
function withinProject(name, project) {
  const rest = project.id && name.startsWith(project.id) ? name.slice(project.id.length) : "";
  return /^[-._:/ ]./.test(rest) ? rest.slice(1) : name;
}

function shortened(text, length) {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 9).join("")}…${letters.slice(-8).join("")}` : text;
}

/** The terminal's sentences have dates such as 2027-03-01. */
function withPlainDates(text) {
  return text.replace(/(?<![\w-])\d{4}-\d\d-\d\d(?![\w-])/g, (date) => {
    const day = Date.parse(date) / MILLISECONDS_A_DAY;
    return Number.isNaN(day) ? date : dateText(day);
  });
}
