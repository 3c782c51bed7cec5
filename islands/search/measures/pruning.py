"""Taking back the changes that a plan does not need, and finding what each of the others is worth."""

from typing import Literal, NamedTuple

import numpy as np

from decoder.scheduling.instance import FORWARD, NONE, Array, owners_of_links
from islands.search.dominance import is_cheaper
from islands.search.measures.bench import Bench, Outcome, Proposal, Room

_SHORTEST_SPAN = 0.9  # of a task's present one, at a place in the week that suits it better


class Undoing(NamedTuple):
    """One change taken back, in whole or in part.

    `which` is a measure, a task or a resource. It goes `to` another measure or NONE, a row of modes, or a level.
    """

    kind: Literal["measure", "mode", "limit"]
    which: int
    to: int
    saving: float


class Pruner:
    """Of the proposals of one bench."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        instance = bench.instance
        tables = bench.tables
        links = instance.links[FORWARD]
        later_edges = 2 * owners_of_links(instance) + links["to_finish"]
        # By measure: the two ends of each link that it drops, where that keeps them in order.
        ordering = [[row for row in rows if links["lag"][row] >= 0] for rows in bench.board.drops]
        self._dropped_ends = [
            list(zip(links["edge"][rows].tolist(), later_edges[rows].tolist(), strict=True)) for rows in ordering
        ]
        self._is_own = np.isin(np.arange(len(instance.modes)), bench.own_modes)
        self._costs = tables.costs

    def pruned(
        self, proposal: Proposal, outcome: Outcome, deadline: int, random: np.random.Generator | None = None
    ) -> tuple[Proposal, Outcome]:
        """With fewer changes, still by the deadline and no dearer. The dearest go first.

        With `random` that order is blurred, and there is one round. Without, no single change is left that could go.
        """
        while True:
            undoings = self._undoings(proposal, outcome, deadline, is_thorough=random is None)
            blur = np.ones(len(undoings)) if random is None else random.uniform(0.5, 1.5, len(undoings))
            savings = np.array([own.saving for own in undoings]) * blur
            before = proposal
            in_turn = [undoings[index] for index in np.argsort(-savings, kind="stable")]
            proposal, outcome = self._try_in_turn(proposal, outcome, deadline, in_turn)
            if random is not None or proposal is before:
                return proposal, outcome

    def _try_in_turn(
        self, proposal: Proposal, outcome: Outcome, deadline: int, undoings: list[Undoing]
    ) -> tuple[Proposal, Outcome]:
        """They are tried several at a time for as long as that works, since often most can go."""
        batch = 1
        has_changed = False
        while undoings:
            trial = self.undone(proposal, undoings[:batch])
            result = self._bench.date(trial)
            if not (result.violation or result.finish > deadline or is_cheaper(outcome.cost, result.cost)):
                gone = {own[:2] for own in undoings[:batch]}
                undoings = [own for own in undoings[batch:] if own[:2] not in gone]
                proposal, outcome = trial, result
                batch *= 2
                has_changed = True
            elif batch > 1:
                batch //= 2
            else:
                undoings = undoings[1:]
                if has_changed and undoings:  # What has gone may have used up the room of many others.
                    has_room = self._bench.room(proposal, deadline).modes
                    undoings = [own for own in undoings if own.kind != "mode" or has_room[own.to]]
                    has_changed = False
        return proposal, outcome

    def undone(self, proposal: Proposal, undoings: list[Undoing]) -> Proposal:
        """A copy. Of several for the same change, the first counts."""
        bench = self._bench
        firsts = {own[:2]: own for own in reversed(undoings)}.values()
        taken = set(proposal.taken)
        for own in firsts:
            if own.kind == "measure":
                taken = (taken - {own.which}) | ({own.to} - {NONE})
        trial = bench.copy_of(proposal) if taken == proposal.taken else bench.taking(proposal, frozenset(taken))
        for own in firsts:
            if own.kind == "mode":
                trial.chromosome.genes["mode"][own.which] = own.to - bench.instance.tasks["first_mode"][own.which]
            elif own.kind == "limit":
                trial.chromosome.levels[own.which] = own.to
        return trial

    def changes(self, proposal: Proposal) -> list[Undoing]:
        """Each way in which it differs from the problem as that stands, to be taken back in whole."""
        bench = self._bench
        modes = bench.modes_of(proposal)
        costs = bench.instance.modes["cost"]
        changes = [Undoing("measure", measure, NONE, self._costs[measure]) for measure in sorted(proposal.taken)]
        for task in np.flatnonzero(modes != bench.own_modes).tolist():
            own = int(bench.own_modes[task])
            changes.append(Undoing("mode", task, own, costs[modes[task]] - costs[own]))
        own_levels = bench.own_levels()
        return changes + [Undoing("limit", raised, own_levels[raised], 0) for raised in self._raised(proposal)]

    def _raised(self, proposal: Proposal) -> list[int]:
        count = self._bench.tables.resources
        return list(np.flatnonzero(proposal.chromosome.levels[:count] > self._bench.own_levels()[:count]).tolist())

    def _undoings(self, proposal: Proposal, outcome: Outcome, deadline: int, is_thorough: bool) -> list[Undoing]:
        """Those that cost no more, and that the links do not rule out."""
        room = self._bench.room(proposal, deadline)
        undoings = self._of_modes(proposal, room) + self._of_limits(proposal, outcome)
        for measure in sorted(proposal.taken):
            # These tests leave out the measure's own links and crew, and the calendars, so may rule out too much.
            if is_thorough or _links_fit(self._dropped_ends[measure], room):
                undoings.append(Undoing("measure", measure, NONE, self._costs[measure]))
            for rival in self._bench.rivals[measure]:
                saving = self._costs[measure] - self._costs[rival]
                if saving > 0 and (is_thorough or self._crew_fits(rival, room)):
                    undoings.append(Undoing("measure", measure, rival, saving))
        return undoings

    def _crew_fits(self, measure: int, room: Room) -> bool:
        """Whether, from each early start to each late finish, its crew has time for the tasks that lie between."""
        tables = self._bench.tables
        if (crew := tables.crews[measure]) == NONE:
            return True
        starts = 2 * np.array(tables.crew_tasks[crew - tables.resources])
        starts = starts[np.argsort(-room.early[starts], kind="stable")]
        first = room.early[starts]
        last = room.late[starts + 1]
        spans = _SHORTEST_SPAN * (room.early[starts + 1] - first)
        work = np.cumsum(spans[:, None] * (last[:, None] <= last), axis=0)
        return bool((work <= tables.at_once[measure] * (last - first[:, None]).clip(0).astype(float)).all())

    def _of_modes(self, proposal: Proposal, room: Room) -> list[Undoing]:
        bench = self._bench
        costs = bench.instance.modes["cost"]
        present: Array = bench.modes_of(proposal)[bench.owners]
        savings = costs[present] - costs
        is_better = (savings > 0) | ((savings == 0) & self._is_own & ~self._is_own[present])
        rows = np.flatnonzero(is_better & room.modes & self._bench.changes_alone)
        columns = bench.owners[rows].tolist(), rows.tolist(), savings[rows].tolist()
        return [Undoing("mode", task, row, saving) for task, row, saving in zip(*columns, strict=True)]

    def _of_limits(self, proposal: Proposal, outcome: Outcome) -> list[Undoing]:
        """Back to its own level, and one step down."""
        bench = self._bench
        own_levels = bench.own_levels()
        undoings = []
        for resource in self._raised(proposal):
            level = int(proposal.chromosome.levels[resource])
            row = bench.instance.resources[resource]
            step_price = row["level_cost"] * (outcome.finish - bench.instance.as_of)
            lowest = int(own_levels[resource])
            for lower in dict.fromkeys([lowest, max(lowest, level - int(row["levels_per_hire"]))]):
                undoings.append(Undoing("limit", resource, lower, step_price * (level - lower)))
        return undoings


def _links_fit(ends: list[tuple[int, int]], room: Room) -> bool:
    """Whether these links could hold again, within the late dates. Along a chain of them, the delay is passed on."""
    delays: dict[int, float] = {}  # by task
    for earlier, later in sorted(ends, key=lambda pair: room.early[pair[0]]):
        moment = room.early[earlier] + _SHORTEST_SPAN * delays.get(earlier >> 1, 0)
        if moment > room.late[later]:
            return False
        delays[later >> 1] = max(0, moment - room.early[later])
    return True
