// Tables, bars and pagers. Text enters the page only as text nodes, so no name is ever read as markup.

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat().filter((child) => child !== null && child !== false));
  return node;
}

const hint = (text) => element("p", { className: "hint" }, text);
const withAside = (main, aside) => (aside ? [main, " ", element("small", {}, aside)] : main);
const momentCell = (day, isFinish) => withAside(...momentParts(day, isFinish));
const linkButton = (text, onclick) => element("button", { className: "link", onclick }, text);

const unfinished = new Set();

/** The page counts as busy, for screen readers and scripts, until every job has ended. */
function markBusy(job, isBusy) {
  if (isBusy) unfinished.add(job);
  else unfinished.delete(job);
  document.body.ariaBusy = unfinished.size > 0;
}

function fill(node, ...children) {
  for (const chart of node.querySelectorAll(".js-plotly-plot")) Plotly.purge(chart);
  node.replaceChildren(...children.flat().filter(Boolean));
}

/** A section with nothing to show leaves the page. */
function fillSection(id, content) {
  byId(id).hidden = !content;
  fill(byId(id).querySelector(".content"), content);
}

function fillOptions(select, labels) {
  fill(
    select,
    labels.map((label, position) => new Option(label, position)),
  );
}

const textColumn = (heading, cell) => ({ heading, cell, className: "" });
const numberColumn = (heading, cell) => ({ heading, cell, className: "number" });
/** A phone leaves it out, so that the columns that matter fit. */
const spare = (column) => ({ ...column, className: `${column.className} spare` });
const graphicColumn = (heading, cell) => ({ heading, cell, className: "graphic" });

/** A column may be `false`, to leave it out. `rowProperties` gives those of an item's row element. */
function table(columns, items, rowProperties = () => ({})) {
  const shown = columns.filter(Boolean);
  const headings = shown.map(({ heading, className }) => (heading ? element("th", { className, scope: "col" }, heading) : element("td", { className })));
  const cells = (item) => shown.map(({ cell, className }) => element("td", { className }, cell(item)));
  const rows = items.map((item) => element("tr", rowProperties(item), cells(item)));
  return element("table", {}, element("thead", {}, element("tr", {}, headings)), element("tbody", {}, rows));
}

/** Each piece is [class, from, to], on a scale from 0 to `scale`. */
function track(scale, ...pieces) {
  const along = (value) => `${(100 * value) / (scale || 1)}%`;
  const drawn = pieces.filter(Boolean).map(([className, from, to]) => {
    return element("span", { className, style: `left: ${along(from)}; width: ${along(to - from)}` });
  });
  return element("div", { className: "track" }, drawn);
}

/** Shows `size` items at a time, so that a large portfolio is as quick as a small one. `place` keeps the page. */
function paged(items, size, noun, render, place = { first: 0 }) {
  if (items.length <= size) return render(items);
  const [body, label] = [element("div"), element("span")];
  const previous = element("button", { onclick: () => show(place.first - size) }, "‹ Previous");
  const next = element("button", { onclick: () => show(place.first + size) }, "Next ›");
  function show(first) {
    place.first = first;
    const last = Math.min(first + size, items.length);
    label.textContent = `${noun} ${whole(first + 1)}–${whole(last)} of ${whole(items.length)}`;
    previous.disabled = first === 0;
    next.disabled = last === items.length;
    fill(body, render(items.slice(first, last)));
  }
  show(Math.min(place.first, size * Math.floor((items.length - 1) / size)));
  return element("div", {}, element("div", { className: "pager" }, previous, next, label), body);
}
