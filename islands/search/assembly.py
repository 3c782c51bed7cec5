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
    def __init__(self, whole: Instance, grouping: Grouping | None, idle_weight: float) -> None:
        self._whole, self._grouping, self._idle_weight = whole, grouping, idle_weight
        self._known = {WHOLE: Part(np.arange(len(whole.tasks)), whole)}

    def __getitem__(self, groups: Groups) -> Part:
        if groups not in self._known:
            assert self._grouping
            of_tasks, (first, end) = np.frombuffer(self._grouping.of_tasks, "i4"), groups
            limits = self._grouping.lowest[first:end], self._grouping.highest[first:end]
            lowest, highest = np.array(limits, "i8").sum(axis=1)
            tasks = np.flatnonzero((first <= of_tasks) & (of_tasks < end))
            self._known[groups] = cut_out(self._whole, tasks, lowest, highest)
            self._known[groups].instance.resources["idle_rate"] *= self._idle_weight
        return self._known[groups]

    def chromosome(self, migrant: Migrant, groups: Groups) -> Chromosome:
        """For the part with these groups, of a migrant from that part, from the whole, or from parts within it."""
        origin, data = migrant.pieces[0]
        if origin not in (groups, WHOLE):
            return side_by_side(self[groups], [self._piece(*piece) for piece in migrant.pieces])
        chromosome = from_bytes(self[origin].instance, data)
        return chromosome if origin == groups else restricted(chromosome, self[groups])

    def _piece(self, groups: Groups, data: bytes) -> Piece:
        part = self[groups]
        chromosome, schedule = from_bytes(part.instance, data), new_schedule(part.instance)
        decode_serial(part.instance, chromosome, schedule, new_pools(part.instance))
        draws = schedule.draws[: schedule.totals[0]["draws"]].copy()
        return Piece(part, chromosome, schedule.early_edges[::2], draws, schedule.stocks["level"])
