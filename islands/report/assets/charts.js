// What all charts share: the look, the time axis, and a queue that draws them one by one so that the page stays live.

const INK = "#1c2733";
const MUTED = "#7d8995";
const CRITICAL = "#a3123a";
const GRID = "#e8ecf0";
// Okabe and Ito's colours, safe for colour-blind readers. Symbols and dashes say the same without colour.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b7580"];
const SYMBOLS = ["circle", "square", "diamond", "cross", "x", "triangle-up", "star", "hourglass", "triangle-down"];
const DASHES = ["solid", "7px,3px", "2px,2px", "12px,3px,2px,3px", "14px,4px"];
const LEGEND = { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" };
const CONFIG = {
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};
const cycled = (list, position) => list[position % list.length];

/** Plotly reads a little HTML in its labels, so every name passes through here. */
function chartText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

const hoverText = (...lines) => lines.filter(Boolean).map(chartText).join("<br>");

function axis(title, settings = {}) {
  const look = {
    gridcolor: GRID,
    linecolor: "#9aa6b2",
    showline: true,
    zeroline: false,
    automargin: true,
    ticklabelstandoff: 3,
  };
  return { ...look, title: { text: chartText(title), standoff: 8, font: { size: 12 } }, ...settings };
}

/** An axis of days, whose ticks also carry dates where there is a calendar. */
function timeAxis(title, from, to, dateOf = startDate) {
  const margin = (to - from) * 0.025 || 1;
  return axis(title, { range: [from - margin, to + margin], dateOf, exponentformat: "none" });
}

/** An axis of plans' finishes. */
const finishAxis = (from, to) => timeAxis(run.isDated ? "Finish" : durationHeading(), from, to, finishDate);
const isNarrow = () => innerWidth < 600;

function datedTicks([from, to], width, dateOf) {
  const roughly = (to - from) / Math.max(2.5, (width - 90) / 105);
  if (run.isDated && roughly > 0.5) return calendarTicks(from, to, roughly);
  const power = 10 ** Math.floor(Math.log10(roughly));
  const gap = power * [1, 2, 5, 10].find((factor) => factor * power >= roughly);
  const tickvals = [];
  for (let tick = Math.max(run.asOf ? -Infinity : 0, Math.ceil(from / gap)); tick * gap <= to; tick++) tickvals.push(tick * gap);
  return { tickvals, ticktext: tickvals.map((day) => `${days(day)}<br>${dateOf(day)}`), tickangle: 0 };
}

/** Days, Mondays or the firsts of months, about `roughly` days apart. */
function calendarTicks(from, to, roughly) {
  const dateAt = (day) => new Date((run.calendar.origin + day) * MILLISECONDS_A_DAY);
  const tickvals = [];
  if (roughly > 14) {
    const months = [1, 2, 3, 6].find((n) => n * 31 >= roughly) ?? 12 * Math.ceil(roughly / 365);
    const date = dateAt(Math.floor(from));
    for (date.setUTCMonth(0, 1); date <= dateAt(to); date.setUTCMonth(date.getUTCMonth() + months)) {
      tickvals.push(date / MILLISECONDS_A_DAY - run.calendar.origin);
    }
  } else {
    const gap = [1, 2, 7, 14].find((n) => n >= roughly);
    const monday = Math.floor(from) - ((dateAt(Math.floor(from)).getUTCDay() + 6) % 7);
    for (let day = monday; day <= to; day += gap) tickvals.push(day);
  }
  return { tickvals, ticktext: tickvals.map(startDate), tickangle: 0 };
}

/** The line up to which the facts are known. */
function asOfShapes() {
  const line = { color: INK, width: 1.2, dash: "4px,3px" };
  return run.asOf === null ? [] : [{ type: "line", x0: run.asOf, x1: run.asOf, yref: "paper", y0: 0, y1: 1, line }];
}

const waitingCharts = new Set();

/** `onClick` is given the `customdata` of the point clicked. */
function chart(description, traces, layout, onClick) {
  const node = element("div", { className: "chart", role: "group", ariaLabel: description });
  node.style.height = `${layout.height}px`;
  node.figure = { traces, layout, onClick };
  queueChart(node);
  return node;
}

function figure(caption, node) {
  return element("figure", {}, element("figcaption", {}, caption), node);
}

function queueChart(node) {
  if (!waitingCharts.size) setTimeout(drawNextChart);
  waitingCharts.add(node);
  markBusy("drawing", true);
}

function drawNextChart() {
  const inView = (node) => node.getBoundingClientRect().bottom > 0;
  const next = [...waitingCharts].find(inView) ?? [...waitingCharts][0];
  if (next) drawChart(next);
  if (waitingCharts.size) setTimeout(drawNextChart);
  else markBusy("drawing", false);
}

function drawChart(node) {
  waitingCharts.delete(node);
  if (!node.clientWidth) return;
  const { traces, layout, onClick } = node.figure;
  const { dateOf, ...xaxis } = layout.xaxis;
  const ticks = (range) => (run.calendar && dateOf ? datedTicks(range, node.clientWidth, dateOf) : null);
  Plotly.newPlot(
    node,
    traces,
    {
      font: { family: getComputedStyle(node).fontFamily, size: 12, color: INK },
      // Margins that usually suffice spare Plotly from drawing the chart a second time to widen them.
      margin: { l: 68, r: 14, t: layout.showlegend ? 40 : 10, b: run.calendar ? 62 : 48 },
      legend: LEGEND,
      hovermode: "closest",
      hoverlabel: { bgcolor: "#fff", bordercolor: "#9aa6b2", font: { color: INK }, align: "left" },
      showlegend: false,
      // On a phone a swipe must scroll the page, and the toolbar would cover the dates.
      ...(isNarrow() && { dragmode: false }),
      ...layout,
      width: node.clientWidth,
      xaxis: { ...structuredClone(xaxis), ...ticks(xaxis.range) },
    },
    { ...CONFIG, ...(isNarrow() && { displayModeBar: false }) },
  );
  if (onClick) node.on("plotly_click", (event) => onClick(event.points[0].customdata));
  node.on("plotly_relayout", (change) => {
    const zoomed = !("xaxis.tickvals" in change) && ticks(node.layout.xaxis.range);
    if (zoomed) Plotly.relayout(node, { "xaxis.tickvals": zoomed.tickvals, "xaxis.ticktext": zoomed.ticktext });
  });
}

const allCharts = () => document.querySelectorAll(".chart");
const misfitCharts = () => [...allCharts()].filter((node) => node.layout?.width !== node.clientWidth);

addEventListener("resize", () => misfitCharts().forEach(queueChart));
addEventListener("beforeprint", () => {
  document.body.classList.add("printing");
  misfitCharts().forEach(drawChart);
});
addEventListener("afterprint", () => {
  document.body.classList.remove("printing");
  misfitCharts().forEach(queueChart);
});
