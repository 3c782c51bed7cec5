"""An island's view of the parts of a portfolio: their instances, and chromosomes carried between them."""

import numpy as np

from decoder.scheduling.chromosome import Chromosome, from_bytes
from decoder.scheduling.generation.decoding import decode_serial
from decoder.scheduling.generation.pools import new_pools
from decoder.scheduling.instance import Instance
from decoder.scheduling.parts import Part, Piece, cut_out, restricted, side_by_side
from decoder.scheduling.schedule import new_schedule
from islands.search.messages import WHOLE, Grouping, Groups, Migrant


class Parts:
    """The parts by their groups, each cut out when it is first asked for. The whole counts as one of them."""

    def __init__(self, whole: Instance, grouping: Grouping | None, idle_weight: float) -> None:
        """A part counts only the share `idle_weight` of its idle cost."""
        self._whole = whole
        self._grouping = grouping
        self._idle_weight = idle_weight
        self._known = {WHOLE: Part(np.arange(len(whole.tasks)), whole)}

    def __getitem__(self, groups: Groups) -> Part:
        if groups not in self._known:
            self._known[groups] = self._cut_out(groups)
        return self._known[groups]

    def chromosome(self, migrant: Migrant, groups: Groups) -> Chromosome:
        """A migrant as a chromosome of this part. It may come from the part itself, the whole, or parts within it."""
        origin, data = migrant.pieces[0]
        if origin == groups:
            return from_bytes(self[groups].instance, data)
        if origin == WHOLE:
            return restricted(from_bytes(self._whole, data), self[groups])
        return side_by_side(self[groups], [self._piece(*piece) for piece in migrant.pieces])

    def _cut_out(self, groups: Groups) -> Part:
        """The tasks of these groups, with their shares of the fleet added up."""
        assert self._grouping
        first, end = groups
        group_of_task = np.frombuffer(self._grouping.of_tasks, "i4")
        tasks = np.flatnonzero((first <= group_of_task) & (group_of_task < end))
        lowest = np.array(self._grouping.lowest[first:end], "i8").sum(axis=0)
        highest = np.array(self._grouping.highest[first:end], "i8").sum(axis=0)
        part = cut_out(self._whole, tasks, lowest, highest)
        part.instance.resources["idle_rate"] *= self._idle_weight
        return part

    def _piece(self, groups: Groups, data: bytes) -> Piece:
        """A part's chromosome, decoded within the part."""
        part = self[groups]
        chromosome = from_bytes(part.instance, data)
        schedule = new_schedule(part.instance)
        decode_serial(part.instance, chromosome, schedule, new_pools(part.instance))
        starts = schedule.early_edges[::2]
        draws = schedule.draws[: schedule.totals[0]["draws"]].copy()
        return Piece(part, chromosome, starts, draws, schedule.stocks["level"])
