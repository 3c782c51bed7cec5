// Each crew month by month, before and after; and for a portfolio its sites, and what they share.

const CREWS_A_PAGE = 4;

function crewsView({ months, crews }) {
  if (!crews.length) return null;
  const hasBefore = crews.some((crew) => crew.before);
  const paysWaiting = crews.some((crew) => [crew.before, crew.after].some((own) => own?.waiting?.some(Boolean)));
  const both = (heading, figure, isKnown = hasBefore) => [
    isKnown && numberColumn(`${heading} before`, (crew) => figure(crew.before)),
    numberColumn(heading, (crew) => figure(crew.after)),
  ];
  const added = (figures) => figures.reduce((total, figure) => total + figure, 0);
  const paid = (own) => (own.waiting ? money(added(own.waiting)) : "–");
  const columns = [
    textColumn("Crew", (crew) => crew.name),
    ...both("Most units", (own) => whole(most(own.units))),
    ...both(run.calendar ? "Unit-months" : "Unit-periods", (own) => whole(added(own.units))),
    ...(paysWaiting ? both(costHeading("Waiting and moves"), paid, crews.some((crew) => crew.before?.waiting)) : []),
  ];
  const charts = (page) => element("div", { className: "split even" }, page.map((crew) => crewChart(months, crew)));
  const largestFirst = [...crews].sort((a, b) => added(b.after.units) - added(a.after.units));
  return [
    hint("The whole units that the busiest moment of each month needs. The plan's own workbook has every figure."),
    paged(largestFirst, 15, "Crews", (page) => wideTable(columns, page)),
    paged(largestFirst, CREWS_A_PAGE, "Charts", charts),
  ];
}

/** Stacked by site where it works at several. Their peaks may fall on different days, and so add up to more. */
function crewChart(months, crew) {
  const x = months.map(monthName);
  const series = (name, y) => ({ name: chartText(name), x, y, hovertemplate: "%{x}: %{y}" });
  const line = (name, y, color, dash) => ({ ...series(name, y), mode: "lines", line: { color, dash, shape: "hvh" } });
  const bar = ([name, y], position) => ({ ...series(name, y), type: "bar", marker: { color: cycled(COLOURS, position) } });
  const sites = Object.entries(crew.bySite);
  const isShared = sites.length > 1;
  const traces = [
    ...(isShared ? sites : [["This plan", crew.after.units]]).map(bar),
    isShared && line("All sites", crew.after.units, INK, "solid"),
    crew.before && line("Before", crew.before.units, CRITICAL, "dot"),
  ];
  const layout = {
    height: 280,
    showlegend: true,
    barmode: "stack",
    xaxis: axis("", { type: "category", nticks: 6, tickangle: 0, showgrid: false }),
    yaxis: axis("Units", { rangemode: "tozero", tickformat: "d", ...(most(crew.after.units) < 5 && { dtick: 1 }) }),
  };
  return figure(crew.name, chart(`${crew.name}: units by month`, traces.filter(Boolean), layout));
}

function sitesView({ words, sites, shared, trips }) {
  return [
    element("p", {}, words.map((line) => line.trim()).join(" ")),
    givenTable(sites, "Sites"),
    shared.rows.length > 0 && element("h3", {}, "Shared crews"),
    shared.rows.length > 0 && givenTable(shared, "Crews"),
    trips.rows.length > 0 && element("h3", {}, "Moves between sites"),
    trips.rows.length > 0 && givenTable(trips, "Moves"),
  ];
}

/** A table as the workbook has it. Its dates are days since 1970. */
function givenTable({ columns, rows }, noun) {
  const formats = { number: units, money, date: dateText };
  const shown = columns.map(([heading, kind], position) => {
    const cell = (row) => (row[position] === null ? "–" : (formats[kind] ?? String)(row[position]));
    return (kind === "text" ? textColumn : numberColumn)(heading, cell);
  });
  return paged(rows, 15, noun, (page) => wideTable(shown, page));
}

const wideTable = (columns, rows) => element("div", { className: "sideways", tabIndex: 0 }, table(columns, rows));
