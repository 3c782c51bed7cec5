// The chosen plan's spending: by month and cost part, and added up as an S-curve.

function cashFlowView({ cashFlow: { periods, ends, parts, totals } }) {
  const inUse = run.costParts.filter(({ key }) => parts[key]);
  if (!inUse.length) return null;
  const begins = [run.asOf ?? 0, ...ends.slice(0, -1)];
  let spent = 0;
  const rows = periods.map((name, i) => ({ name: monthName(name), i, total: totals[i], spent: (spent += totals[i]) }));
  const bars = inUse.map(({ key, label }, position) => ({
    type: "bar",
    name: label,
    x: ends.map((end, i) => (begins[i] + end) / 2),
    width: ends.map((end, i) => 0.86 * (end - begins[i])),
    y: parts[key],
    marker: { color: cycled(COLOURS, position), pattern: { shape: position < COLOURS.length ? "" : "/" } },
    hovertext: rows.map(({ name, i }) => hoverText(name, `${label}: ${withCurrency(money(parts[key][i]))}`)),
    hoverinfo: "text",
  }));
  const curve = {
    name: "Spent so far",
    x: [begins[0], ...ends],
    y: [0, ...rows.map((row) => row.spent)],
    yaxis: "y2",
    mode: "lines+markers",
    line: { color: INK, width: 2 },
    hovertext: ["", ...rows.map((row) => hoverText(`To the end of ${row.name}`, withCurrency(money(row.spent))))],
    hoverinfo: "text",
  };
  const layout = {
    height: 380,
    showlegend: true,
    barmode: "relative",
    xaxis: timeAxis(dayHeading(), begins[0], ends.at(-1)),
    yaxis: axis(costHeading(run.calendar ? "In the month" : "In the period"), { rangemode: "tozero" }),
    yaxis2: axis(costHeading("So far"), { overlaying: "y", side: "right", rangemode: "tozero", showgrid: false, tickmode: "auto" }),
  };
  const columns = [
    textColumn(run.calendar ? "Month" : "Period", (row) => row.name),
    numberColumn(costHeading("Spent"), (row) => money(row.total)),
    numberColumn("So far", (row) => money(row.spent)),
  ];
  return [
    hint("Crews, machines and overheads are paid as the work goes on, material and lump sums when a task starts, and lateness when its project ends."),
    element(
      "div",
      { className: "split wide" },
      element("div", {}, chart("Spending by month and cost part, and in all", [...bars, curve], layout)),
      element("div", {}, paged(rows, 12, "Periods", (page) => table(columns, page))),
    ),
  ];
}

/** From "2027-03". A period of a problem with no dates keeps its name. */
function monthName(period) {
  const [, year, month] = period.match(/^(\d+)-(\d+)$/) ?? [];
  return year ? `${MONTHS[month - 1]}\u00a0${year}` : period;
}
