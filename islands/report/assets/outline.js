// The work breakdown: projects, their groups and their work, as a tree whose headings open and close.

const OUTLINE_ROWS = 150; // a longer outline starts with its deeper levels closed,
const FEWEST_ROWS = 8; // unless that leaves too few rows to show anything

const outline = { root: null, headings: [], place: { first: 0 } };

function newHeading(name, parent) {
  const heading = { name, parent, depth: parent ? parent.depth + 1 : -1, children: [], works: [], groups: new Map() };
  parent?.children.push(heading);
  outline.headings.push(heading);
  return heading;
}

function buildOutline() {
  outline.root = newHeading("", null);
  for (const project of run.projects) {
    const isNamed = project.id !== null || run.projects.length > 1;
    project.heading = isNamed ? newHeading(projectName(project), outline.root) : outline.root;
    for (const work of project.works) {
      let parent = project.heading;
      for (const name of work.group) {
        if (!parent.groups.has(name)) parent.groups.set(name, newHeading(name, parent));
        parent = parent.groups.get(name);
      }
      const words = [work.id, work.name, ...work.group].join("\n").toLowerCase();
      parent.children.push({ work, parent, words, depth: parent.depth + 1 });
      for (let above = parent; above; above = above.parent) above.works.push(work);
    }
  }
}

/** With 1, only the top level shows. */
function openToLevel(level) {
  for (const heading of outline.headings) heading.isOpen = heading.depth < level - 1;
}

function showOutlineControls(redraw) {
  buildOutline();
  const levels = most(outline.headings.map((heading) => heading.depth)) + 2;
  const depth = byId("gantt-depth");
  fillOptions(
    depth,
    Array.from({ length: levels }, (_, at) => (at === levels - 1 ? "all work" : `level ${at + 1}`)),
  );
  let level = levels + 1;
  do openToLevel(--level);
  while (level > 1 && rowsUnder(outline.root).length > OUTLINE_ROWS);
  while (level < levels && rowsUnder(outline.root).length < FEWEST_ROWS) openToLevel(++level);
  depth.selectedIndex = level - 1;
  depth.parentElement.hidden = levels === 1;
  const refilter = () => {
    outline.place.first = 0;
    redraw();
  };
  depth.onchange = () => {
    openToLevel(depth.selectedIndex + 1);
    refilter();
  };
  byId("gantt-search").oninput = byId("gantt-critical").onchange = refilter;
}

/** The rows that show. With `matches`, the work that it accepts and the headings above that, open or not. */
function rowsUnder(heading, matches) {
  return heading.children.flatMap((row) => {
    if (row.work) return !matches || matches(row) ? [row] : [];
    const below = matches || row.isOpen ? rowsUnder(row, matches) : [];
    return matches && !below.length ? [] : [row, ...below];
  });
}

/** Null where the reader has set no filter. */
function outlineFilter(details) {
  const [wanted, criticalOnly] = [byId("gantt-search").value.trim().toLowerCase(), byId("gantt-critical").checked];
  if (!wanted && !criticalOnly) return null;
  return ({ work, words }) => words.includes(wanted) && (!criticalOnly || tasksOf(work, details).some(isCritical));
}

function outlineRows(project, matches) {
  const top = project?.heading ?? outline.root;
  if (top === outline.root) return rowsUnder(top, matches);
  return rowsUnder({ children: [top] }, matches);
}

function pathTo(row) {
  return row.parent?.parent ? [...pathTo(row.parent), row.parent.name] : [];
}

/** An estimate, so that all the charts of a page give their labels one width. */
function labelPixels({ work, name, depth }) {
  const letters = work ? workName(work).length + (work.name && !work.repeated ? work.id.length : 0) : name.length + 3;
  return 20 + 10 * Math.min(depth, 12) + 7 * letters;
}

function rowLabel(row, isFiltered, redraw) {
  const { work, name } = row;
  const style = `--depth: ${Math.min(row.depth, 12)}`;
  if (work) {
    const title = [work.id, work.name].filter(Boolean).join(": ");
    return element("div", { style, title }, withAside(workName(work), work.name && !work.repeated && work.id));
  }
  const onclick = () => {
    row.isOpen = !row.isOpen;
    redraw();
    row.button.focus({ preventScroll: true });
  };
  const ariaExpanded = isFiltered || row.isOpen;
  return (row.button = element("button", { style, title: name, ariaExpanded, onclick }, name));
}
