"""Planning a round: which demes each island runs, for how long, and with which migrants.

A portfolio that divides is searched in parts first, then in fewer and larger ones, and last as a whole.
"""

import itertools
import math
from collections import Counter

import numpy as np
from msgspec.structs import replace

from decoder.scheduling.instance import Array, Instance
from islands.archipelago import effort
from islands.archipelago.agenda import Agenda, Budget
from islands.archipelago.grouping import stages
from islands.archipelago.migration import neighbours, points_of, with_emigrants
from islands.archipelago.part_rounds import ONE_FLEET, PartRounds, Work, part_name
from islands.archipelago.partition import Block
from islands.search.dominance import Point, staircase
from islands.search.messages import WHOLE, Assembly, Assignment, Grouping, Migrant, Order, Report
from islands.search.parameters import Parameters
from islands.spacing import spread

_FASTEST = "fastest"
_RECENT = 0.15  # the share of the search so far within which a contribution counts as recent
_FIRST_PLANS = 12  # evaluations an island, before parts are searched
_LARGEST_SEEDED_WHOLE = 2000  # tasks; up to here, good plans of the whole are better improved than cut up


class Planner:
    def __init__(
        self,
        instance: Instance,
        blocks: list[Block],
        grouping: Grouping | None,
        parameters: Parameters,
        bound: int,
        seeks_fastest: bool,
    ) -> None:
        self._tasks, self._parameters = len(instance.tasks), parameters
        self._bound, self._seeks_fastest = bound, seeks_fastest
        self._blocks = list(dict.fromkeys(blocks))
        self._homes = [self._blocks.index(block) for block in blocks]
        self._names = [f"levels {number}" for number in range(len(self._blocks))] + [_FASTEST] * seeks_fastest
        self._neighbours = neighbours(self._blocks) + [[0]] * seeks_fastest
        self._neighbours[0] = [len(self._blocks)] * seeks_fastest + self._neighbours[0]
        self._parts = PartRounds(instance, stages(grouping, parameters), grouping, parameters)
        self.agenda = Agenda(hosted=[{} for _ in blocks], guests=[None] * len(blocks))

    def most_seeds(self) -> int:
        return int(np.clip(self._parameters.population_tasks // self._tasks, 4, self._parameters.population[1]))

    def seed(self, chromosomes: list[bytes], rounds: int, evaluations: int) -> None:
        """For a search that has no populations, after so many rounds and evaluations."""
        self.agenda.merged_rounds = self.agenda.stage_round = rounds
        self.agenda.stage_began = evaluations
        self.agenda.seeds[part_name(WHOLE)] = [Migrant([(WHOLE, chromosome)]) for chromosome in chromosomes]
        if chromosomes and self._tasks <= _LARGEST_SEEDED_WHOLE:
            self.agenda.stage = len(self._parts.stages)

    def try_first(self, polished: list[bytes], as_they_are: list[bytes]) -> None:
        for chromosomes, polish in ((as_they_are, False), (polished, self._parameters.polishing)):
            self.agenda.first_tries += [Assembly(Migrant([(WHOLE, own)]), polish) for own in chromosomes]

    def plan(self, number: int, budget: Budget, most: int | None, front: list[Point]) -> list[Order]:
        """One order an island, of no more than `most` evaluations together. The caller fills in the seed."""
        agenda, islands = self.agenda, len(self._homes)
        self._parts.advance(agenda, budget, self.most_seeds())
        in_parts = agenda.stage < len(self._parts.stages)
        size = effort.round_size(self._tasks, islands, number, budget.left if in_parts else None, self._parameters)
        seeds = len(agenda.seeds.get(part_name(WHOLE), []))
        if seeds and not in_parts and number < agenda.stage_round + 2:
            size = min(size, islands * seeds * self._parameters.seeded_epoch)
        total = min(size, most or math.inf)
        one_fleet = Assignment(deme=ONE_FLEET, polishes=False, evaluations=0, shortest=self._bound)
        if not in_parts:
            work = self._plan_whole(int(total), budget, front)
        elif agenda.stage or number > agenda.stage_round:
            work = self._parts.plan(agenda, int(total), most, budget, front, islands, one_fleet)
        else:
            counts = effort.divide(int(min(total, _FIRST_PLANS * islands)), np.full(islands, 1 / islands))
            work = [Work(count, [replace(one_fleet, evaluations=count)], []) for count in counts]
        _share_fronts([assignment for own in work for assignment in own.assignments])
        orders = [self._order(island, number, own, front) for island, own in enumerate(work)]
        agenda.offer_again, agenda.first_tries = False, []
        return orders

    def _order(self, island: int, number: int, work: Work, front: list[Point]) -> Order:
        agenda = self.agenda
        has_new_part = any(own.groups != WHOLE and own.deme not in agenda.hosted[island] for own in work.assignments)
        for assignment in work.assignments:
            self._add_migrants(island, assignment)
        agenda.hosted[island] = {assignment.deme: agenda.merged_rounds for assignment in work.assignments}
        return Order(
            island=island,
            epoch=number,
            seed="",
            evaluations=work.evaluations,
            assignments=work.assignments,
            assemblies=work.assemblies + agenda.first_tries[island :: len(self._homes)],
            seeds=agenda.seeds.get(part_name(WHOLE), []) if has_new_part else [],
            front=front,
            offer_again=agenda.offer_again,
        )

    def note(self, reports: list[Report], contributors: set[str], evaluations: int) -> None:
        """Takes in a round's reports."""
        agenda, arrivals = self.agenda, dict[str, list[Migrant]]()
        for report in reports:
            for deme, emigrants in report.emigrants.items():
                arrivals.setdefault(deme, []).extend(emigrants)
            for markup in report.markups:
                agenda.markup += (markup - agenda.markup) / 3
            for saving in report.savings:
                agenda.saving += (saving - agenda.saving) / 4
        for deme in (deme for deme in arrivals if arrivals[deme] and deme in agenda.ages):
            agenda.archives[deme] = with_emigrants(agenda.archives.get(deme, []), arrivals[deme], self.most_seeds() * 2)
        agenda.contributed |= dict.fromkeys(sorted(contributors), evaluations)
        agenda.merged_rounds = reports[0].epoch + 1 if reports else agenda.merged_rounds
        if agenda.merged_rounds > agenda.stage_round + 2:
            agenda.seeds = {}

    def drop_rounds(self) -> None:
        """Those that were planned will not be run, so no island can be taken to have had its seeds."""
        self.agenda.rounds.clear()
        self.agenda.hosted = [{} for _ in self._homes]

    def forget(self, point: Point) -> None:
        for archive in self.agenda.archives.values():
            archive[:] = [migrant for migrant in archive if (migrant.duration, migrant.cost) != point]
        self.agenda.offer_again = True

    def _plan_whole(self, total: int, budget: Budget, front: list[Point]) -> list[Work]:
        agenda = self.agenda
        fronts = [points_of(agenda.archives.get(name, [])) for name in self._names]
        wanted = self._wanted(fronts, budget, front)
        sizes = effort.epoch_sizes(self._homes, wanted, self._parameters)
        shares = effort.lend(self._homes, sizes, wanted, agenda.guests, self._parameters)
        merged = staircase(itertools.chain(*fronts[: len(self._blocks)]))
        work = []
        for island, evaluations in enumerate(effort.divide(total, sizes)):
            agenda.guests[island] = next((deme for deme in shares[island] if deme != self._homes[island]), None)
            counts = effort.divide(evaluations, np.array(list(shares[island].values())))
            assignments = [
                Assignment(
                    deme=self._names[deme],
                    block=self._blocks[deme % len(self._blocks)],
                    makespan_only=self._names[deme] == _FASTEST,
                    evaluations=count,
                    merged=merged,
                    shortest=self._bound,
                )
                for deme, count in zip(shares[island], counts, strict=True)
            ]
            work.append(Work(evaluations, assignments, []))
        return work

    def _wanted(self, fronts: list[list[Point]], budget: Budget, front: list[Point]) -> Array:
        """Of the search for the fastest plan and the rest, the one that has lately added to the front gets more."""
        merits = effort.merits(fronts[: len(self._blocks)], self._parameters)
        if not self._seeks_fastest:
            return merits
        latest = [self.agenda.contributed.get(name, 0) for name in self._names]
        own, others = (1 / (_RECENT * (1 + budget.spent) + budget.spent - at) for at in (latest[-1], max(latest[:-1])))
        is_done = front and front[0][0] <= self._bound
        share = 0.0 if is_done else float(np.clip(own / (own + others), *self._parameters.makespan_effort))
        return np.append((1 - share) * merits, share)

    def _add_migrants(self, island: int, assignment: Assignment) -> None:
        """What the island has not yet seen of the deme's archive and its neighbours'."""
        agenda, name, most = self.agenda, assignment.deme, self._parameters.most_migrants
        archive, seen = agenda.archives.get(name, []), agenda.hosted[island].get(name)
        assignment.own_front, assignment.age = points_of(archive), agenda.ages.get(name, 0)
        agenda.ages[name] = agenda.ages.get(name, 0) + assignment.evaluations
        if seen is None:
            seeds = archive or agenda.seeds.get(part_name(assignment.groups), [])
            assignment.seeds = spread(sorted(seeds, key=lambda seed: seed.duration), self.most_seeds())
            return
        assignment.migrants = spread([m for m in archive if m.round >= seen and m.island != island], 2 * most)
        if name in self._names:
            nearby = (
                agenda.archives.get(self._names[other], []) for other in self._neighbours[self._names.index(name)]
            )
            news = [m for own in nearby for m in (own[:1] if assignment.makespan_only else own) if m.round >= seen]
            assignment.migrants += spread(news, most)


def _share_fronts(assignments: list[Assignment]) -> None:
    """Islands that run the same deme each take a stretch of its front, so that their gains add up."""
    totals, dealt = Counter[str](), Counter[str]()
    for assignment in assignments:
        totals[assignment.deme] += assignment.evaluations
    for assignment in (own for own in assignments if own.evaluations):
        before, total = dealt[assignment.deme], totals[assignment.deme]
        dealt[assignment.deme] += assignment.evaluations
        assignment.share = before / total, dealt[assignment.deme] / total
