// The front as points of time against cost.

/**
 * @typedef {{
 *   id: string, duration: number, cost: number, limits: Record<string, number>,
 *   assumed?: number, finish_date?: string, delay?: number, moved?: number
 * }} Plan
 * @typedef {{ front: Plan[], currency: string, buys_days: boolean }} Front
 * @typedef {{ least: number, most: number, low: number, high: number, at: (value: number) => number }} Scale
 * @typedef {(plan: Plan) => number} Figure
 */

const CHART = { height: 300, left: 64, right: 44, top: 28, bottom: 30, narrowest: 280 };
const DAY_MILLISECONDS = 86_400_000;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * Lays the values' range, with a margin, between two positions.
 * @param {number[]} values
 * @param {number} from
 * @param {number} to
 * @returns {Scale}
 */
function scale(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = 0.06 * (most - least || most) || 1;
  const [low, high] = [least - margin, most + margin];
  return { least, most, low, high, at: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

/**
 * About five whole, round amounts.
 * @param {Scale} scale
 */
function costTicks({ least, low, high }) {
  const rough = Math.max((high - low) / 6, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const ticks = [];
  for (let tick = Math.ceil(Math.max(low, Math.min(least, 0)) / step) * step; tick <= high; tick += step) ticks.push(tick || 0);
  return ticks;
}

/**
 * The first finish, the last, and whole days between.
 * @param {Scale} scale
 * @param {number} gaps
 */
function dayTicks({ least, most }, gaps) {
  const between = Array.from({ length: gaps - 1 }, (_, i) => Math.round(least + ((i + 1) * (most - least)) / gaps));
  return [...new Set([least, ...between.filter((day) => day > least && day < most), most])];
}

/**
 * What the chart's height shows: the planner's own money or, where ending later saves none, what it does save.
 * @param {Plan[]} plans
 * @param {string} currency
 * @param {boolean} buysDays
 * @returns {{ height: Figure, heading: string, unit: string, last: string }}
 */
function measureOf(plans, currency, buysDays) {
  if (buysDays) {
    const heading = plans.some((plan) => plan.assumed) ? "Price of the changes, with what is assumed" : "Price of the changes";
    return { height: (plan) => plan.cost - plans[plans.length - 1].cost, heading, unit: currency, last: "Cheapest" };
  }
  /** @type {Figure} */
  const spend = (plan) => plan.cost - (plan.assumed ?? 0);
  const savesMoney = plans.some((plan) => spend(plan) < spend(plans[0]) - 0.015);
  if (savesMoney || !plans.some((plan) => plan.assumed)) return { height: spend, heading: "Cost", unit: currency, last: "Cheapest" };
  if (plans[0].delay !== undefined) return { height: (plan) => plan.delay ?? 0, heading: "Delay", unit: "days in all", last: "Least delay" };
  if (plans[0].moved !== undefined && !Object.keys(plans[0].limits).length) {
    return { height: (plan) => plan.moved ?? 0, heading: "Moved", unit: "tasks", last: "Fewest moved" };
  }
  /** @type {Figure} */
  const units = (plan) => Object.values(plan.limits).reduce((sum, limit) => sum + Math.ceil(limit), 0);
  return { height: units, heading: "Fleet", unit: "units of the flexible crews", last: "Smallest fleet" };
}

/**
 * `chosen` is a plan's id. With `onChoose`, a click on a point calls it with that plan's.
 * @param {HTMLElement} place
 * @param {Front} job
 * @param {string} [chosen]
 * @param {(id: string) => void} [onChoose]
 */
export function drawFront(place, { front, currency, buys_days: buysDays }, chosen, onChoose) {
  if (!front.length) return place.replaceChildren();
  const hasDates = front.every((plan) => plan.finish_date);
  /** @type {Figure} */
  const finish = (plan) => (hasDates ? Date.parse(plan.finish_date ?? "") / DAY_MILLISECONDS : plan.duration);
  /** @type {Intl.DateTimeFormatOptions} */
  const dateFormat = { day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };
  const when = (/** @type {number} */ day) => (hasDates ? new Date(day * DAY_MILLISECONDS).toLocaleDateString("en-GB", dateFormat) : `day ${day}`);
  const money = (/** @type {number} */ cost) => Math.round(cost).toLocaleString("en-GB");
  const plans = [...new Map(front.map((plan) => [finish(plan), plan])).values()]; // the cheapest for each date
  const { height, heading, unit, last } = measureOf(plans, currency, buysDays);
  const width = Math.max(place.clientWidth, CHART.narrowest);
  const left = Math.max(CHART.left, 16 + 7 * money(height(plans[0])).length);
  const [right, bottom] = [width - CHART.right, CHART.height - CHART.bottom];
  const x = scale(plans.map(finish), left, right);
  const y = scale(plans.map(height), bottom, CHART.top);
  const described = (/** @type {Plan} */ plan) => `${when(finish(plan))}, ${money(height(plan))} ${unit}`.trim();

  const point = (/** @type {Plan} */ plan) => {
    const disc = { cx: x.at(finish(plan)), cy: y.at(height(plan)), r: plan.id === chosen ? 7 : 4 };
    const made = shape("circle", { ...disc, class: plan.id === chosen ? "chosen" : "" }, shape("title", {}, described(plan)));
    if (onChoose) made.addEventListener("click", () => onChoose(plan.id));
    return made;
  };
  const label = `Time against ${heading.toLowerCase()}. Fastest plan: ${described(plans[0])}. ${last}: ${described(plans[plans.length - 1])}.`;
  place.replaceChildren(
    shape(
      "svg",
      { viewBox: `0 0 ${width} ${CHART.height}`, role: "img", "aria-label": label },
      shape("text", { x: 0, y: 14 }, unit ? `${heading} (${unit})` : heading),
      ...costTicks(y).flatMap((cost) => [
        shape("line", { x1: left, x2: right, y1: y.at(cost), y2: y.at(cost) }),
        shape("text", { x: left - 8, y: y.at(cost) + 4, "text-anchor": "end" }, money(cost)),
      ]),
      ...dayTicks(x, Math.floor((right - left) / 120)).flatMap((day) => [
        shape("line", { x1: x.at(day), x2: x.at(day), y1: CHART.top, y2: bottom }),
        shape("text", { x: x.at(day), y: bottom + 18, "text-anchor": "middle" }, when(day)),
      ]),
      shape("polyline", { points: plans.map((plan) => `${x.at(finish(plan))},${y.at(height(plan))}`).join(" ") }),
      ...plans.toSorted((a, b) => Number(a.id === chosen) - Number(b.id === chosen)).map(point), // the chosen one on top
    ),
  );
}
