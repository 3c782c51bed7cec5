"""Improving a long network's fastest plan in slices, which race the search of the whole for the effort.

Each slicing cuts the best plan so far. The slices are searched on different islands, and spliced after every round.
Then the plan is cut anew, mostly in other places.
"""

import functools
import hashlib
import itertools

import numpy as np
from msgspec.structs import replace

from decoder.scheduling.chromosome import to_bytes
from decoder.scheduling.generation.packer import travels
from decoder.scheduling.instance import Array, Instance
from decoder.scheduling.slices import tasks_in_slice
from islands.archipelago import effort
from islands.archipelago.agenda import ROUNDS_IN_FLIGHT, Agenda, Budget, Sliced, Work
from islands.archipelago.splicing import Splicer
from islands.search.cuts import FEWEST_SLICES, choose_cuts
from islands.search.messages import Assignment, Find, Report, Slicing
from islands.search.parameters import Parameters

_FIRST_SHARE = 0.7
_LEAST_ROUND = 1500  # evaluations; for less, taking up each slice would cost too much beside searching it
_FEWEST_ROUNDS_LEFT = 4  # A round is not raised to the least if fewer than so many would then fit the budget.
_FEWEST_ROUNDS = ROUNDS_IN_FLIGHT + 1  # of one slicing, whose last round comes too late to count


def may_slice(instance: Instance, parameters: Parameters) -> bool:
    is_long = len(instance.tasks) >= FEWEST_SLICES * parameters.slice_tasks
    return parameters.slices and is_long and len(instance.needs) > 0 and not travels(instance)


class SliceRounds:
    """`deme` is the one that seeks the fastest plan of the whole."""

    def __init__(self, instance: Instance, deme: str, parameters: Parameters) -> None:
        self._instance = instance
        self._deme = deme
        self._parameters = parameters

    @functools.cached_property
    def _splicer(self) -> Splicer:
        return Splicer(self._instance, self._parameters)  # Not before the kernels are compiled.

    def advance(self, agenda: Agenda, number: int, budget: Budget) -> None:
        """Before round `number` is planned: cuts the best plan anew, once the last slicing has had its turn."""
        if not agenda.archives.get(self._deme) or not self._is_due(agenda, number, budget):
            return
        share = self._settle_race(agenda, agenda.sliced) if agenda.sliced else _FIRST_SHARE
        agenda.sliced = None
        agenda.next_slicing_at = 2 * budget.spent
        fastest = agenda.archives[self._deme][0]
        dated = self._splicer.dated(fastest)
        if dated is None:
            return
        chromosome, edges = dated
        cuts = choose_cuts(self._instance, chromosome.order, edges, self._parameters, np.random.default_rng(number))
        if cuts:
            slicing = Slicing(number, to_bytes(chromosome), edges.tobytes(), cuts)
            names = [_name(chromosome.order, edges, first, end) for first, end in itertools.pairwise(cuts)]
            agenda.sliced = Sliced(slicing, names, fastest.duration, share, budget.spent, number)

    def _is_due(self, agenda: Agenda, number: int, budget: Budget) -> bool:
        parameters = self._parameters
        sliced = agenda.sliced
        if sliced is None:
            return budget.spent >= max(parameters.first_slicing, agenda.next_slicing_at)
        turn = max(parameters.shortest_slicing, parameters.slicing_share * sliced.began_at)
        has_had_turn = number >= sliced.first_round + _FEWEST_ROUNDS and budget.spent >= sliced.began_at + turn
        return has_had_turn and (budget.left is None or budget.left >= turn / 2)

    def _settle_race(self, agenda: Agenda, sliced: Sliced) -> float:
        """Gives the whole the slices' plan if that is the faster. Returns their next share, by their rate of gain."""
        whole = agenda.archives[self._deme][0].duration
        spliced = sliced.spliced.duration if sliced.spliced else sliced.duration
        if sliced.spliced and spliced < whole:
            emigrant = self._splicer.as_emigrant(sliced.spliced)
            agenda.archives[self._deme] = [replace(emigrant, round=agenda.merged_rounds)]
        slices_rate = (sliced.duration - spliced) / sliced.share
        whole_rate = max(0, sliced.duration - whole) / (1 - sliced.share)
        if slices_rate + whole_rate == 0:
            return (sliced.share + _FIRST_SHARE) / 2
        return float(np.clip(slices_rate / (slices_rate + whole_rate), *self._parameters.slices_effort))

    def long_enough(self, agenda: Agenda, total: int, most: int | None, budget: Budget) -> int:
        """A round's evaluations. They shrink as a budget runs out, as a round that is cut short misses some slices."""
        if agenda.sliced is None:
            return total
        size = max(total, _LEAST_ROUND)
        if budget.left is not None:
            size = min(size, max(min(total, _LEAST_ROUND), budget.left // _FEWEST_ROUNDS_LEFT))
        return size if most is None else min(size, most)

    def share_in(self, agenda: Agenda, work: list[Work]) -> list[Work]:
        """The islands' work, with the slices' share taken from the deme of the whole and dealt evenly."""
        sliced = agenda.sliced
        if sliced is None:
            return work
        taken = []
        for own in work:
            fastest = [assignment for assignment in own.assignments if assignment.deme == self._deme]
            taken.append(0)
            for assignment in fastest:
                part = int(sliced.share * assignment.evaluations)
                assignment.evaluations -= part
                taken[-1] += part
        dealt = effort.divide_evenly(sum(taken), len(work))
        shared = []
        for island, own in enumerate(work):
            slices = self._assignments(sliced, island, len(work), dealt[island])
            evaluations = own.evaluations - taken[island] + dealt[island]
            shared.append(Work(evaluations, slices + own.assignments, own.assemblies))
        return shared

    def _assignments(self, sliced: Sliced, island: int, islands: int, evaluations: int) -> list[Assignment]:
        """Each island has whole slices, as one long search gains more than two short ones. Spare islands double up."""
        cuts = sliced.slicing.cuts
        count = len(sliced.names)
        first = island * count // islands
        end = max(first + 1, (island + 1) * count // islands)
        each = evaluations * len(self._instance.tasks) // (cuts[end] - cuts[first])
        return [Assignment(deme=sliced.names[n], slice=n, evaluations=each) for n in range(first, end) if each]

    def splice(self, agenda: Agenda, reports: list[Report]) -> list[Find]:
        """Takes in a round's slices. Returns the plan that they give together, if it is their fastest yet."""
        sliced = agenda.sliced
        if sliced is None:
            return []
        plans = [plan for report in reports for plan in report.slice_plans if plan.slicing == sliced.slicing.number]
        for plan in plans:
            if plan.duration <= sliced.plans.get(plan.slice, plan).duration:
                sliced.plans[plan.slice] = plan
        to_beat = sliced.spliced.duration if sliced.spliced else sliced.duration
        outcome = self._splicer.splice(sliced.slicing, sliced.plans.values(), to_beat) if plans else None
        if outcome is None:
            return []
        sliced.spliced, find = outcome
        return [replace(find, deme=self._deme)]


def _name(order: Array, edges: Array, first: int, end: int) -> str:
    """The same for slices of the same tasks, with the same ones still under way when they open."""
    marks = np.packbits(tasks_in_slice(order, edges, first, end))
    return "slice " + hashlib.blake2b(marks.tobytes(), digest_size=8).hexdigest()
