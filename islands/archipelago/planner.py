"""Planning a round: which demes each island runs, for how long, and with which migrants.

A portfolio that divides is searched in parts first, then in fewer and larger ones, and last as a whole.
A long network's fastest plan is improved in slices, beside the search of the whole.
"""

import numpy as np

from decoder.scheduling.instance import Instance
from islands.archipelago import effort
from islands.archipelago.agenda import ROUNDS_IN_FLIGHT, Agenda, Budget, Work
from islands.archipelago.archives import points_of, without_point
from islands.archipelago.assemblies import note_assemblies
from islands.archipelago.migration import Migration
from islands.archipelago.part_rounds import PartRounds
from islands.archipelago.partition import Block
from islands.archipelago.slice_rounds import SliceRounds, may_slice
from islands.archipelago.stages import Stages, part_name
from islands.archipelago.topology import FASTEST, Topology
from islands.archipelago.whole_rounds import WholeRounds
from islands.search.dominance import Point
from islands.search.messages import WHOLE, Assembly, Assignment, Find, Grouping, Kind, Migrant, Order, Report
from islands.search.parameters import Parameters

_FEWEST_SEEDS = 4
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
    ) -> None:
        """`blocks` are by island, and `bound` is the lower bound on duration."""
        self._tasks = len(instance.tasks)
        self._islands = len(blocks)
        self._parameters = parameters
        topology = Topology(blocks, seeks_fastest=len(kinds) > 1)
        self._migration = Migration(topology, self.most_seeds(), parameters.most_migrants)
        self._stages = Stages(instance, grouping, parameters)
        self._whole_rounds = WholeRounds(topology, bound, parameters)
        self._part_rounds = PartRounds(self._stages, self._tasks, instance.as_of, self._islands, bound, parameters)
        self._slice_rounds = None
        if Kind.MAKESPAN in kinds and may_slice(instance, parameters):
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
        self.agenda.earlier_plans += [Assembly(_of_whole(own), polish=self._parameters.polishing) for own in polished]

    def plan(
        self, number: int, budget: Budget, most: int | None, front: list[Point], longest: int | None = None
    ) -> list[Order]:
        """Round `number`: one order an island, of no more than `most` evaluations in all. The caller adds the seed.

        No plan of more than `longest` ticks is of use.
        """
        agenda = self.agenda
        self._stages.advance(agenda, budget, self.most_seeds())
        total = self._round_size(number, budget, most)
        if not self._stages.in_parts(agenda):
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
        agenda.offer_again = False
        agenda.earlier_plans = []
        return orders

    def _plan_whole(self, number: int, total: int, most: int | None, budget: Budget, front: list[Point]) -> list[Work]:
        if self._slice_rounds is None:
            return self._whole_rounds.plan(self.agenda, total, budget, front)
        self._slice_rounds.advance(self.agenda, number, budget)
        total = self._slice_rounds.long_enough(self.agenda, total, most, budget)
        return self._slice_rounds.share_in(self.agenda, self._whole_rounds.plan(self.agenda, total, budget, front))

    def splice(self, reports: list[Report]) -> list[Find]:
        """The plan that a round's slices give together, if it is faster than they had given before."""
        return self._slice_rounds.splice(self.agenda, reports) if self._slice_rounds else []

    def note(self, reports: list[Report], contributors: set[str], evaluations: int) -> None:
        """Takes in a round's reports. `contributors` are the demes that have added to the merged front."""
        agenda = self.agenda
        self._migration.collect(agenda, reports)
        note_assemblies(agenda, reports)
        for deme in sorted(contributors):
            agenda.contributed_at[deme] = evaluations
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
