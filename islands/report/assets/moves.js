// The table of moves, in order of leaving.

function showMoveFilters(onchange) {
  const renewables = run.resources.filter((resource) => resource.renewable);
  fill(
    byId("move-resource"),
    new Option("All resources", ""),
    renewables.map(({ id, name }) => new Option(name, `id:${id}`)),
  );
  byId("move-resource").onchange = onchange;
  byId("move-travelling").onchange = onchange;
  byId("move-staying").onchange = onchange;
}

function movesView(details, project) {
  const isShare = (move) => move.quantity % 1 && staysPut(move);
  if (details.moves.every(isShare)) return null;
  const [resource, travellingOnly] = [byId("move-resource").value, byId("move-travelling").checked];
  const moves = details.moves
    .filter((move) => !project || move.to.work.project === project || move.source?.work.project === project)
    .filter((move) => !resource || resource === `id:${move.resource.id}`)
    .filter((move) => !travellingOnly || move.travelDays > 0)
    .filter((move) => byId("move-staying").checked || !staysPut(move))
    .sort((a, b) => a.leaves - b.leaves);
  if (!moves.length) return hint("No move matches these filters. A crew that stays on its site has none to arrange.");
  const length = (number) => (number > 0 ? days(number) : "–");
  const way = (move) => ({ off_hire: "off hire", away: "away" })[move.via];
  const columns = [
    numberColumn("Leaves", (move) => momentCell(move.leaves)),
    numberColumn("Units", (move) => units(move.quantity)),
    textColumn("Resource", (move) => move.resource.name),
    spare(textColumn("From", (move) => (move.source ? taskAndPlace(move.source) : firstPlace(move)))),
    textColumn("To", (move) => taskAndPlace(move.to)),
    spare(numberColumn("Arrives", (move) => momentCell(move.to.start))),
    spare(numberColumn("Days idle", (move) => length(move.idleDays))),
    spare(numberColumn("Days travelling", (move) => length(move.travelDays))),
    moves.some(way) && textColumn("By the pool", (move) => way(move) ?? "–"),
  ];
  return paged(moves, moves.length > 40 ? 20 : 40, "Moves", (page) => table(columns, page));
}

/** A part of a unit with no way to go is a share of somebody's time, which nobody has to move. */
function staysPut({ source, to, via, at, resource, quantity, travelDays }) {
  if (via) return false;
  if (quantity % 1 && !travelDays) return true;
  if (!source && to.fact) return true;
  return to.location !== null && to.location === (source ? source.location : at || resource.pool);
}

function firstPlace({ to, at, resource }) {
  return at || to.fact ? placed("On site", at || to.location) : placed("Pool", resource.pool);
}

const placed = (name, location) => withAside(name, location !== null && `at ${location}`);
const taskAndPlace = (task) => placed(task.work.name || task.work.id, task.location);
