"""Planning a round: which demes each island runs, for how long, and with which migrants.

A portfolio that divides is searched in parts first, then in fewer and larger ones, and last as a whole.
A long network's fastest plan is improved in slices, beside the search of the whole.
"""

import itertools

import numpy as np

from decoder.scheduling.instance import Array, Instance
from islands.archipelago import effort
from islands.archipelago.agenda import ROUNDS_IN_FLIGHT, Agenda, Budget, Work, points_of, without_point
from islands.archipelago.assemblies import note_assemblies
from islands.archipelago.measure_rounds import MeasureRounds
from islands.archipelago.migration import Migration
from islands.archipelago.part_rounds import PartRounds
from islands.archipelago.partition import Block
from islands.archipelago.slice_rounds import SliceRounds, why_no_slices
from islands.archipelago.stages import Stages, part_name
from islands.archipelago.topology import FASTEST, Topology
from islands.search.allocator import Terms
from islands.search.breeding import reasons_off
from islands.search.dominance import Point, staircase
from islands.search.messages import MEASURES, WHOLE, Assembly, Assignment, Find, Grouping, Kind, Migrant, Order, Report
from islands.search.operators.polishing import Polishing
from islands.search.parameters import Parameters

_FEWEST_SEEDS = 4
_LEVELS = "levels"  # all the demes for the trade-off together
_AIMS = {FASTEST: Terms(least=0.25, usual=0.5), _LEVELS: Terms(least=0.25, usual=0.5)}
_LARGEST_SEEDED_WHOLE = 2000  # tasks; up to here, good plans of the whole are better improved than cut up


class Planner:
    """Writes each round's orders, and learns from its reports. All that it remembers is in `agenda`."""

    def __init__(
        self,
        instance: Instance,
        blocks: list[Block],
        grouping: Grouping | None,
        parameters: Parameters,
        bound: int,
        kinds: list[Kind],
        measure_rounds: MeasureRounds | None = None,
    ) -> None:
        """`blocks` are by island, and `bound` is the lower bound on duration."""
        self._tasks = len(instance.tasks)
        self._measure_rounds = measure_rounds
        self._islands = len(blocks)
        self._parameters = parameters
        topology = Topology(blocks, seeks_fastest=len(kinds) > 1)
        self._migration = Migration(topology, self.most_seeds(), parameters.most_migrants)
        self._stages = Stages(instance, grouping, parameters)
        self._whole_rounds = WholeRounds(topology, bound, parameters)
        polishes = reasons_off(instance, kinds[0], parameters).get(Polishing.name, "none") is None
        self._part_rounds = PartRounds(self._stages, self._tasks, self._islands, bound, parameters, polishes)
        self._slice_rounds = None
        if not why_no_slices(instance, kinds, parameters):
            deme = FASTEST if topology.seeks_fastest else topology.names[0]
            self._slice_rounds = SliceRounds(instance, deme, parameters)
        self.agenda = Agenda(hosted=[{} for _ in blocks], borrowers=[None] * self._islands)

    def most_seeds(self) -> int:
        """How many plans a deme may begin from: about a population's worth."""
        fitting = self._parameters.population_tasks // self._tasks
        return int(np.clip(fitting, _FEWEST_SEEDS, self._parameters.population[1]))

    def seed(self, chromosomes: list[bytes], rounds: int, evaluations: int) -> None:
        """Gives first members to a search that has no populations, after so many rounds and evaluations."""
        agenda = self.agenda
        agenda.merged_rounds = rounds
        agenda.stage_first_round = rounds
        agenda.stage_began_at = evaluations
        agenda.seeds[part_name(WHOLE)] = [_of_whole(chromosome) for chromosome in chromosomes]
        if chromosomes and self._tasks <= _LARGEST_SEEDED_WHOLE:
            agenda.stage = self._stages.whole

    def try_first(self, polished: list[bytes], as_they_are: list[bytes]) -> None:
        """Has the next round decode these chromosomes and offer them to the merged front, some after polishing."""
        self.agenda.earlier_plans += [Assembly(_of_whole(own), polish=False) for own in as_they_are]
        self.agenda.earlier_plans += [Assembly(_of_whole(own), polish=True) for own in polished]

    def plan(
        self, number: int, budget: Budget, most: int | None, front: list[Point], longest: int | None = None
    ) -> list[Order]:
        """Round `number`: one order an island, of no more than `most` evaluations in all. The caller adds the seed.

        No plan of more than `longest` ticks is of use.
        """
        agenda = self.agenda
        self._stages.advance(agenda, budget, self.most_seeds())
        total = self._round_size(number, budget, most)
        for_measures = self._measure_rounds.share_of(agenda, total) if self._measure_rounds else 0
        total -= for_measures
        most = most and most - for_measures
        if not total:
            work = [Work(0, [], []) for _ in range(self._islands)]
        elif not self._stages.in_parts(agenda):
            work = self._plan_whole(number, total, most, budget, front)
        elif agenda.stage == 0 and number <= agenda.stage_first_round:
            work = self._part_rounds.plan_first(total)
        else:
            work = self._part_rounds.plan(agenda, total, most, budget, front)
        assignments = [assignment for own in work for assignment in own.assignments]
        if longest is not None:
            _end_at(longest, assignments)
        effort.share_fronts(assignments)
        orders = [self._order(island, number, own, front) for island, own in enumerate(work)]
        if self._measure_rounds:
            self._measure_rounds.add_to(agenda, orders, for_measures)
        agenda.offer_again = False
        agenda.earlier_plans = []
        return orders

    def _plan_whole(self, number: int, total: int, most: int | None, budget: Budget, front: list[Point]) -> list[Work]:
        if self._slice_rounds is None:
            return self._whole_rounds.plan(self.agenda, total, front)
        self._slice_rounds.advance(self.agenda, number, budget)
        total = self._slice_rounds.long_enough(self.agenda, total, most, budget)
        return self._slice_rounds.share_in(self.agenda, self._whole_rounds.plan(self.agenda, total, front))

    def stitch(self, reports: list[Report]) -> list[Find]:
        """The plan that a round's slices give together, if it is faster than they had given before."""
        return self._slice_rounds.stitch(self.agenda, reports) if self._slice_rounds else []

    def note(self, orders: list[Order], reports: list[Report], contributors: set[str]) -> None:
        """Takes in a round's reports. `contributors` are the demes that have added to the merged front."""
        agenda = self.agenda
        self._migration.collect(agenda, reports)
        note_assemblies(agenda, reports)
        self._whole_rounds.note(agenda, orders, contributors - {MEASURES})
        if self._measure_rounds:
            self._measure_rounds.note(agenda, orders, reports, contributors)
        if reports:
            agenda.merged_rounds = reports[0].epoch + 1
        if agenda.stage_has_reported():
            agenda.seeds = {}  # From now on, a deme that is new to an island begins from its archive.

    def drop_rounds(self) -> None:
        """Gives up the rounds that were planned. They will not be run, so no island can be taken to have its seeds."""
        self.agenda.rounds.clear()
        self.agenda.forget_hosts()

    def forget(self, point: Point) -> None:
        """Takes a rejected plan out of the archives, and has the islands offer all their plans again."""
        archives = self.agenda.archives
        for deme in archives:
            archives[deme] = without_point(archives[deme], point)
        self.agenda.sliced = None
        self.agenda.offer_again = True

    def _round_size(self, number: int, budget: Budget, most: int | None) -> int:
        """The evaluations of a round, on all islands together."""
        agenda = self.agenda
        if self._stages.in_parts(agenda):
            size = effort.round_size(self._tasks, self._islands, number, budget.left, self._parameters)
        else:
            size = effort.round_size(self._tasks, self._islands, number, None, self._parameters)
            seeds = agenda.seeds.get(part_name(WHOLE))
            if seeds and number < agenda.stage_first_round + ROUNDS_IN_FLIGHT:
                # It is not yet known which levels deserve the effort, so little more than the seeds is evaluated.
                size = min(size, self._islands * len(seeds) * self._parameters.seeded_epoch)
        return size if most is None else min(size, most)

    def _order(self, island: int, number: int, work: Work, front: list[Point]) -> Order:
        """An island's work, with all that it needs to know of the other islands."""
        agenda = self.agenda
        has_new_part = any(own.groups != WHOLE and own.deme not in agenda.hosted[island] for own in work.assignments)
        is_sliced = any(own.slice is not None for own in work.assignments)
        migrating = [own for own in work.assignments if own.slice is None]
        self._migration.send(agenda, island, migrating)
        for assignment in migrating:
            assignment.own_front = points_of(agenda.archives.get(assignment.deme, []))
            assignment.age = agenda.ages.get(assignment.deme, 0)
            agenda.ages[assignment.deme] = assignment.age + assignment.evaluations
        return Order(
            island=island,
            epoch=number,
            seed="",
            evaluations=work.evaluations,
            assignments=work.assignments,
            assemblies=work.assemblies + agenda.earlier_plans[island :: self._islands],
            seeds=agenda.seeds.get(part_name(WHOLE), []) if has_new_part else [],
            slicing=agenda.sliced.slicing if agenda.sliced and is_sliced else None,
            front=front,
            offer_again=agenda.offer_again,
        )


def _end_at(longest: int, assignments: list[Assignment]) -> None:
    """A slice has times of its own, and seeks only a faster plan."""
    for assignment in assignments:
        if assignment.slice is None:
            assignment.longest = min(longest, assignment.longest or longest)


def _of_whole(chromosome: bytes) -> Migrant:
    """A chromosome of the whole problem, whose duration and cost are not known."""
    return Migrant([(WHOLE, chromosome)])


class WholeRounds:
    """Shares a round among the demes by their merits, and the demes among the islands."""

    def __init__(self, topology: Topology, bound: int, parameters: Parameters) -> None:
        self._topology = topology
        self._bound = bound
        self._parameters = parameters

    def plan(self, agenda: Agenda, total: int, front: list[Point]) -> list[Work]:
        """Each island's work in a round of `total` evaluations."""
        homes = self._topology.homes
        block_demes = [name for name in self._topology.names if name != FASTEST]
        block_fronts = [points_of(agenda.archives.get(name, [])) for name in block_demes]
        merged = staircase(itertools.chain(*block_fronts))
        wanted = effort.merits(block_fronts, self._parameters)
        if self._topology.seeks_fastest:
            wanted = self._with_fastest(wanted, agenda, front)
        sizes = effort.epoch_sizes(homes, wanted, self._parameters)
        island_shares = effort.lend(homes, sizes, wanted, agenda.borrowers, self._parameters)

        work = []
        for island, evaluations in enumerate(effort.divide(total, sizes)):
            shares = island_shares[island]
            agenda.borrowers[island] = next((deme for deme in shares if deme != homes[island]), None)
            counts = effort.divide(evaluations, np.array(list(shares.values())))
            assignments = [self._assignment(deme, count, merged) for deme, count in zip(shares, counts, strict=True)]
            work.append(Work(evaluations, assignments, []))
        return work

    def note(self, agenda: Agenda, orders: list[Order], contributors: set[str]) -> None:
        """The fastest plan and the trade-off each gain by the rounds in which they add to the merged front."""
        assignments = [assignment for order in orders for assignment in order.assignments]
        for_levels = sum(own.evaluations for own in assignments if own.block and not own.makespan_only)
        if not for_levels:  # It was a round of parts.
            return
        work = {
            FASTEST: sum(order.evaluations - order.for_measures for order in orders) - for_levels,
            _LEVELS: for_levels,
        }
        has_gained = {FASTEST: FASTEST in contributors, _LEVELS: bool(contributors - {FASTEST})}
        for aim, evaluations in work.items():
            agenda.aims.record(_AIMS, aim, evaluations, evaluations * has_gained[aim])

    def _with_fastest(self, merits: Array, agenda: Agenda, front: list[Point]) -> Array:
        """The blocks' shares of a round, and last the share of the deme that seeks the fastest plan."""
        meets_bound = front and front[0][0] <= self._bound
        share = 0.0 if meets_bound else agenda.aims.shares(_AIMS)[FASTEST]
        return np.append((1 - share) * merits, share)

    def _assignment(self, deme: int, evaluations: int, merged: list[Point]) -> Assignment:
        name = self._topology.names[deme]
        return Assignment(
            deme=name,
            block=self._topology.block_of(deme),
            makespan_only=name == FASTEST,
            evaluations=evaluations,
            merged=merged,
            shortest=self._bound,
        )
