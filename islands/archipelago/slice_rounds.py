"""Improving a long network's fastest plan in slices, which race the search of the whole for the effort.

Each slicing cuts the best plan so far. The slices are searched on different islands, and stitched after every round.
Then the plan is cut anew, mostly in other places.
"""

import functools
import hashlib
import itertools
from collections.abc import Iterable

import numpy as np
from msgspec.structs import replace

from decoder.scheduling.chromosome import Chromosome, assign, from_bytes, to_bytes
from decoder.scheduling.generation.packer import travels
from decoder.scheduling.instance import Array, Instance
from decoder.scheduling.packed_plans import pack_flat_plan
from decoder.scheduling.schedule import plan_in
from decoder.scheduling.slices import tasks_in_slice
from islands.archipelago import effort
from islands.archipelago.agenda import ROUNDS_IN_FLIGHT, Agenda, Budget, Sliced, Work
from islands.archipelago.cuts import FEWEST_SLICES, choose_cuts
from islands.search.allocator import Terms
from islands.search.messages import SLICES, WHOLE, Assignment, Find, Kind, Migrant, Report, SlicePlan, Slicing
from islands.search.parameters import Parameters
from islands.search.population import chromosome_at
from islands.search.strategies import MakespanStrategy

_UNCUT = "whole"
_SCOPES = {SLICES: Terms(least=0.15, usual=0.7, steps=1), _UNCUT: Terms(least=0.05, usual=0.3, steps=1)}
_LEAST_ROUND = 1500  # evaluations; for less, taking up each slice would cost too much beside searching it
_FEWEST_ROUNDS_LEFT = 4  # A round is not raised to the least if fewer than so many would then fit the budget.
_FEWEST_ROUNDS = ROUNDS_IN_FLIGHT + 1  # of one slicing, whose last round comes too late to count


def why_no_slices(instance: Instance, kinds: list[Kind], parameters: Parameters) -> str | None:
    """In words for a planner. None where the problem is searched in slices too."""
    fewest_tasks = FEWEST_SLICES * parameters.slice_tasks
    if len(instance.tasks) < fewest_tasks:
        return f"there are fewer than {fewest_tasks} tasks"
    if Kind.MAKESPAN not in kinds:
        return "they serve the search for duration alone, which is off"
    if travels(instance):
        return "crews travel, and a slice does not know where they are when it opens"
    return parameters.why_off(SLICES)


class SliceRounds:
    """`deme` is the one that seeks the fastest plan of the whole."""

    def __init__(self, instance: Instance, deme: str, parameters: Parameters) -> None:
        self._instance = instance
        self._deme = deme
        self._parameters = parameters

    @functools.cached_property
    def _stitcher(self) -> "Stitcher":
        return Stitcher(self._instance, self._parameters)  # Not before the kernels are compiled.

    def advance(self, agenda: Agenda, number: int, budget: Budget) -> None:
        """Before round `number` is planned: cuts the best plan anew, once the last slicing has had its turn."""
        if not agenda.archives.get(self._deme) or not self._is_due(agenda, number, budget):
            return
        if agenda.sliced:
            self._end_slicing(agenda, agenda.sliced)
        agenda.sliced = None
        agenda.next_slicing_at = 2 * budget.spent
        fastest = agenda.archives[self._deme][0]
        dated = self._stitcher.dated(fastest)
        if dated is None:
            return
        chromosome, edges = dated
        cuts = choose_cuts(self._instance, chromosome.order, edges, self._parameters, np.random.default_rng(number))
        if cuts:
            slicing = Slicing(number, to_bytes(chromosome), edges.tobytes(), cuts)
            names = [_name(chromosome.order, edges, first, end) for first, end in itertools.pairwise(cuts)]
            share = agenda.scopes.shares(_SCOPES)[SLICES]
            agenda.sliced = Sliced(slicing, names, fastest.duration, share, budget.spent, number)

    def _is_due(self, agenda: Agenda, number: int, budget: Budget) -> bool:
        parameters = self._parameters
        sliced = agenda.sliced
        if sliced is None:
            return budget.spent >= max(parameters.first_slicing, agenda.next_slicing_at)
        turn = max(parameters.shortest_slicing, parameters.slicing_share * sliced.began_at)
        has_had_turn = number >= sliced.first_round + _FEWEST_ROUNDS and budget.spent >= sliced.began_at + turn
        return has_had_turn and (budget.left is None or budget.left >= turn / 2)

    def _end_slicing(self, agenda: Agenda, sliced: Sliced) -> None:
        """Gives the whole the slices' plan if that is the faster, and notes what each has gained."""
        whole = agenda.archives[self._deme][0].duration
        stitched = sliced.stitched.duration if sliced.stitched else sliced.duration
        if sliced.stitched and stitched < whole:
            emigrant = self._stitcher.as_emigrant(sliced.stitched)
            agenda.archives[self._deme] = [replace(emigrant, round=agenda.merged_rounds)]
        agenda.scopes.record(_SCOPES, SLICES, sliced.share, sliced.duration - stitched)
        agenda.scopes.record(_SCOPES, _UNCUT, 1 - sliced.share, max(0, sliced.duration - whole))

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

    def stitch(self, agenda: Agenda, reports: list[Report]) -> list[Find]:
        """Takes in a round's slices. Returns the plan that they give together, if it is their fastest yet."""
        sliced = agenda.sliced
        if sliced is None:
            return []
        plans = [plan for report in reports for plan in report.slice_plans if plan.slicing == sliced.slicing.number]
        for plan in plans:
            if plan.duration <= sliced.plans.get(plan.slice, plan).duration:
                sliced.plans[plan.slice] = plan
        to_beat = sliced.stitched.duration if sliced.stitched else sliced.duration
        outcome = self._stitcher.stitch(sliced.slicing, sliced.plans.values(), to_beat) if plans else None
        if outcome is None:
            return []
        sliced.stitched, find = outcome
        return [replace(find, deme=self._deme)]


def _name(order: Array, edges: Array, first: int, end: int) -> str:
    """The same for slices of the same tasks, with the same ones still under way when they open."""
    marks = np.packbits(tasks_in_slice(order, edges, first, end))
    return "slice " + hashlib.blake2b(marks.tobytes(), digest_size=8).hexdigest()


class Stitcher:
    """The coordinator's own work on a sliced plan: dating the plan that is cut, and putting its slices together.

    It takes a few evaluations a round. Done here, a slice's gain reaches the front in the round that finds it.
    """

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        self._strategy = MakespanStrategy(instance, parameters, size=1)

    def dated(self, migrant: Migrant) -> tuple[Chromosome, Array] | None:
        """The migrant's plan after justification, listed by start, and its dates. None if it is not feasible."""
        _, data = migrant.pieces[0]
        chromosome = self._justified(from_bytes(self._strategy.instance, data))
        if chromosome is None:
            return None
        return chromosome, self._strategy.list_by_start(chromosome)

    def stitch(self, slicing: Slicing, plans: Iterable[SlicePlan], to_beat: int) -> tuple[Migrant, Find] | None:
        """The sliced plan with these in the place of its slices, if that is feasible and shorter than `to_beat`."""
        strategy = self._strategy
        stitched = from_bytes(strategy.instance, slicing.chromosome)
        stitched.genes["hold"] = 0
        for plan in plans:
            tasks = np.frombuffer(plan.tasks, "i4")
            stitched.order[slicing.cuts[plan.slice] : slicing.cuts[plan.slice + 1]] = tasks
            stitched.genes["mode"][tasks] = np.frombuffer(plan.modes, "i4")
        chromosome = self._justified(stitched)
        if chromosome is None or strategy.population.members["duration"][0] >= to_beat:
            return None
        flat = plan_in(strategy.decode(chromosome))
        if flat.totals[0]["violation"]:
            return None
        packed = pack_flat_plan(strategy.instance, flat)
        migrant = Migrant([(WHOLE, to_bytes(chromosome))], packed.duration)
        return migrant, Find(packed.duration, packed.cost, tuple(packed.levels), packed.to_bytes(), deme="")

    def as_emigrant(self, migrant: Migrant) -> Migrant:
        """A stitched plan in the form that all strategies read."""
        _, data = migrant.pieces[0]
        chromosome = self._strategy.emigrant(from_bytes(self._strategy.instance, data))
        return Migrant([(WHOLE, to_bytes(chromosome))], migrant.duration)

    def _justified(self, chromosome: Chromosome) -> Chromosome | None:
        """It is the one member of the population until the next call."""
        strategy = self._strategy
        member = chromosome_at(strategy.population, 0)
        assign(member, strategy.immigrant(chromosome))
        fixed_random_state = np.zeros(1, "u8")
        strategy.fill(np.zeros(1, "i4"), 0, fixed_random_state)
        return None if strategy.population.members["violation"][0] else member
