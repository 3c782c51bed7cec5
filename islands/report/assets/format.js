// Numbers, dates and names as a planner reads them.

const NOISE = 1e-9;
const MILLISECONDS_A_DAY = 86400000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const CENTS = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const PERCENT = new Intl.NumberFormat("en-US", { style: "percent", minimumFractionDigits: 1 });
const DAYS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 3 });

const written = (style, number) => style.format(number).replace("-", "−");
const whole = (number) => written(WHOLE, number);
const days = (number) => written(DAYS, number);
const count = (number, noun) => `${days(number)} ${noun}${days(number) === "1" ? "" : "s"}`;
const percent = (share) => written(PERCENT, share);
const money = (amount) => written(run.hasCents ? CENTS : WHOLE, amount);
const roundMoney = (amount) => written(Math.abs(amount) < 100 && !Number.isInteger(amount) ? CENTS : WHOLE, amount);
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

// As in the working calendar, a whole number is a morning for a start and an evening for a finish.
const startDate = (day) => dateText(run.dates?.[Math.floor(day + NOISE)]);
const finishDate = (day) => dateText(run.dates?.[Math.max(0, Math.ceil(day - NOISE) - 1)]);
const dated = (day, date) => (date ? `${date} (day ${days(day)})` : `day ${days(day)}`);

function spanText(start, finish) {
  const end = dated(finish, finishDate(finish));
  return finish > start ? `${dated(start, startDate(start))} to ${end}` : end;
}

function planFigures(plan) {
  return count(plan.duration, "day") + (run.hasCosts ? ` · ${withCurrency(money(plan.cost))}` : "");
}

function stepsText(steps) {
  const text = (resource, n) => `${resource.id} ${whole(limitAt(steps, resource))} (${signed(n, whole)})`;
  return (
    run.resources.flatMap((resource, i) => (steps[i] ? [text(resource, steps[i])] : [])).join(", ") || "base limit"
  );
}

function projectName(project) {
  return project.id ?? (run.projects.length > 1 ? "Other work" : run.name);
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
