// The table of moves, in order of leaving.

function showMoveFilters(onchange) {
  const renewables = run.resources.filter((resource) => resource.renewable);
  fill(
    byId("move-resource"),
    new Option("All resources", ""),
    renewables.map(({ id }) => new Option(id, `id:${id}`)),
  );
  byId("move-resource").onchange = onchange;
  byId("move-travelling").onchange = onchange;
}

function movesView(details, project) {
  if (!details.moves.length) return null;
  const [resource, travellingOnly] = [byId("move-resource").value, byId("move-travelling").checked];
  const moves = details.moves
    .filter((move) => !project || move.to.work.project === project || move.source?.work.project === project)
    .filter((move) => !resource || resource === `id:${move.resource.id}`)
    .filter((move) => !travellingOnly || move.leaves < move.to.start)
    .sort((a, b) => a.leaves - b.leaves);
  if (!moves.length) return hint("No move matches these filters.");
  const moment = (day) => (run.dates ? withAside(startDate(day), `day\u00a0${days(day)}`) : days(day));
  const length = (number) => (number > 0 ? days(number) : "–");
  const columns = [
    numberColumn(run.dates ? "Leaves" : "Leaves on day", (move) => moment(move.leaves)),
    numberColumn("Units", (move) => whole(move.quantity)),
    textColumn("Resource", (move) => move.resource.id),
    textColumn("From", (move) => (move.source ? taskAndPlace(move.source) : placed("Pool", move.resource.pool))),
    textColumn("To", (move) => taskAndPlace(move.to)),
    numberColumn(run.dates ? "Arrives" : "Arrives on day", (move) => moment(move.to.start)),
    numberColumn("Days idle", (move) => length(move.leaves - move.freed)),
    numberColumn("Days travelling", (move) => length(move.to.start - move.leaves)),
  ];
  return paged(moves, moves.length > 40 ? 20 : 40, "Moves", (page) => table(columns, page));
}

const placed = (name, location) => withAside(name, location !== null && `at ${location}`);
const taskAndPlace = (task) => placed(task.work.id, task.location);
