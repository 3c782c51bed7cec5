"""The steps of the deme that chooses measures. Exchanging changes those; the usual operators do all else."""

import math
from collections.abc import Callable

import numpy as np
import zstandard

from decoder.relaxation.network import on_axis
from decoder.scheduling.encoding.measures import MeasureTables
from decoder.scheduling.instance import NONE, Array, Instance
from decoder.scheduling.schedule import FlatPlan
from decoder.scheduling.turns import turns_among
from islands.search.allocator import Terms
from islands.search.breeding import Breeder
from islands.search.climb import RUNGS, Climb, mode_classes
from islands.search.deme import Deme, Rung
from islands.search.dominance import Point, extends, share_gained, staircase
from islands.search.measures.bench import Bench, Proposal
from islands.search.measures.deme import MeasureDeme
from islands.search.measures.exchanging import Exchanging
from islands.search.measures.pruning import Pruner
from islands.search.messages import Assignment, Earning, Kind
from islands.search.operators.annealing import Annealing
from islands.search.operators.crashing import Crashing, climb_with_programme
from islands.search.operators.polishing import Polishing
from islands.search.parameters import OVERHEAD_TASKS, Parameters
from islands.search.strategies import Strategy

_TERMS = {
    Exchanging.name: Terms(least=0.25, usual=0.4, steps=40, trial=12),
    Crashing.name: Terms(least=0.1, usual=0.3, steps=12, trial=2),
    Annealing.name: Terms(least=0.02, usual=0.3, steps=8),
}
_BREEDING_A_SMALL_PROBLEM = Terms(least=0.5, usual=2)
_RUNGS_IN_ALL = (40, 200)  # that would span the whole front
_DEEPEST_DIVE = 4
_NEIGHBOURS = 3  # on each side, with which a member's deme begins
_CALLS_A_DEME = 20  # Making a deme and its operators takes as long as so many calls of a kernel.
_WALKS = 2  # of the shortest, in one step
_ENOUGH_FOR_A_TASK = 100  # evaluations, in which a small problem can be searched from nothing
_FRESH_STARTS = 0.7  # the share of a small problem's steps that do so
_OTHER_MEASURES = 1.25  # that such a step first takes or gives up at random, on average


def steps_off(tables: MeasureTables, instance: Instance, kind: Kind) -> dict[str, str | None]:
    """For each kind of step: why it is off, or None."""
    reasons = {Exchanging.name: None, Crashing.name: Crashing.why_off(instance, kind), Annealing.name: None}
    if tables.milestone != NONE:
        return reasons | dict.fromkeys([Crashing.name, Annealing.name], WHY_ONLY_EXCHANGING)
    return reasons


WHY_ONLY_EXCHANGING = "it goes by the last finish, and this search is for a milestone"


class Stepper:
    """A bench, and the steps that apply to its problem."""

    def __init__(self, tables: MeasureTables, kind: Kind, parameters: Parameters) -> None:
        self.bench = bench = Bench(tables, kind, parameters)
        tasks = len(bench.instance.tasks)
        self._epoch = max(_NEIGHBOURS, _WALKS * parameters.shortest_walk // (tasks + OVERHEAD_TASKS))  # in evaluations
        self._is_small = _ENOUGH_FOR_A_TASK * tasks < self._epoch
        self._polishes = not Polishing.why_off(bench.instance, kind)
        self._pruner = Pruner(bench)
        self._exchanging = Exchanging(bench, self._pruner)
        self._classes = mode_classes(bench.instance, kind)
        steps: dict[str, Callable[[MeasureDeme], None]] = {
            Exchanging.name: self._exchanging.run,
            Crashing.name: self._crash,
            Annealing.name: self._breed,
        }
        reasons = steps_off(tables, bench.instance, kind)
        self._terms = _TERMS | ({Annealing.name: _BREEDING_A_SMALL_PROBLEM} if self._is_small else {})
        self._steps = {name: step for name, step in steps.items() if not (reasons[name] or parameters.why_off(name))}

    def spend(self, deme: MeasureDeme, evaluations: int, plans: list[bytes]) -> tuple[dict[str, Earning], float]:
        """Takes in some packed plans, and takes steps. Returns what each kind has earned, and the evaluations left."""
        bench = self.bench
        memory = deme.memory
        bench.spent = memory.overspent
        if not memory.members:
            self._exchanging.begin(deme)
        deme.take_in(plans)

        earnings: dict[str, Earning] = {}
        while bench.spent < evaluations and deme.in_time():
            is_feasible = not memory.members[0].violation
            rivals = {name: self._terms[name] for name in self._steps if is_feasible or name != Crashing.name}
            if not rivals:
                bench.spent = evaluations
                break
            name = memory.steps.choose(rivals)
            earning = self._step(deme, name)
            memory.steps.record(rivals, name, earning.evaluations, earning.gain)
            earnings.setdefault(name, Earning()).add(earning)
        memory.overspent = max(0, bench.spent - evaluations)
        return earnings, max(0, evaluations - bench.spent)

    def _step(self, deme: MeasureDeme, name: str) -> Earning:
        spent = self.bench.spent
        before = deme.points()
        self._steps[name](deme)
        after = deme.points()
        earning = Earning(self.bench.spent - spent, len(set(after) - set(before)))
        if earning.plans:
            earning.gain = share_gained(_by_date(before, self.bench), _by_date(after, self.bench)) if before else 1
        return earning

    def _crash(self, deme: MeasureDeme) -> None:
        """A ladder of deadlines around one member, under its measures. Its neighbours' modes stand on the rungs."""
        bench = self.bench
        members = deme.memory.members
        deadline = deme.random_deadline()
        place = deme.place_of(deadline)
        parent = deme.proposal(members[place])
        inner = self._deme_under(deme, parent.taken, [parent], evaluations=0)
        if inner.least_violation():
            return
        for member in members[max(0, place - RUNGS) : place + RUNGS : 2]:
            modes = deme.proposal(member).chromosome.genes["mode"].tobytes()
            inner.experience.rungs.append(Rung(member.finish, member.cost, zstandard.compress(modes, level=1)))

        date = bench.tables.date_ticks
        spacing = (members[-1].finish - members[0].finish) / deme.random.uniform(*_RUNGS_IN_ALL)
        deadlines = deadline + date * max(1, round(spacing / date)) * (np.arange(RUNGS) - RUNGS // 2)
        climb = _ClimbUnderMeasures(bench, parent.taken, self._classes, inner, deadlines)
        climb_with_programme(climb, inner, int(deme.random.integers(_DEEPEST_DIVE + 1)))
        self._harvest(deme, inner, parent.taken)

    def _breed(self, deme: MeasureDeme) -> None:
        """A short epoch of the usual operators, from some members that are all given the same measures."""
        bench = self.bench
        random = deme.random
        members = deme.memory.members
        place = int(random.integers(len(members)))
        taken = frozenset(members[place].taken)
        if count := len(bench.tables.costs):
            taken ^= set(np.flatnonzero(random.random(count) < min(0.5, _OTHER_MEASURES / count)).tolist())

        near = members[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS + 1]
        if self._is_small and random.random() < _FRESH_STARTS:
            inner = self._new_deme(deme, taken, self._epoch)
        else:
            parents = [bench.taking(deme.proposal(member), taken) for member in near]
            inner = self._deme_under(deme, taken, parents, len(parents) + self._epoch)
        Breeder(bench.under(taken), without=[Crashing.name]).breed(inner)
        self._harvest(deme, inner, taken)

    def _new_deme(self, deme: MeasureDeme, taken: frozenset[int], evaluations: int) -> Deme:
        """A deme of the usual kind, for one step. Its block holds each crew at the size that the measures give it."""
        bench = self.bench
        strategy = bench.under(taken)
        resources = bench.instance.resources
        block = np.array([resources["lowest_level"], resources["highest_level"]])
        block[:, bench.tables.resources :] = bench.board.crew_levels(taken)
        lowest, highest = map(tuple, block.tolist())
        assignment = Assignment(deme="", block=(lowest, highest), evaluations=evaluations)
        outlet = _Outlet(deme, taken, is_open=self._polishes)
        inner = Deme(strategy.instance, strategy.population, assignment, deme.random, deme.stop_at, outlet)
        inner.load(None)
        return inner

    def _deme_under(self, deme: MeasureDeme, taken: frozenset[int], parents: list[Proposal], evaluations: int) -> Deme:
        """The same with these members, and with what earlier steps have learnt."""
        strategy = self.bench.under(taken)
        inner = self._new_deme(deme, taken, evaluations)

        experience = inner.experience = deme.memory.experience
        experience.seeded = True
        experience.walk = None
        experience.age = 0
        experience.rungs = []
        strategy.add(inner, [parent.chromosome for parent in parents])
        strategy.select(inner)
        inner.note(inner.points())
        return inner

    def _harvest(self, deme: MeasureDeme, inner: Deme, taken: frozenset[int]) -> None:
        """Keeps the best of such a deme, each without the changes that it does not need."""
        bench = self.bench
        slots = inner.best() if len(inner.best()) else inner.ranked()[:1]
        proposals = [Proposal(inner.copy_of(slot), taken) for slot in slots]
        inner.experience.rungs = []
        bench.spent += inner.spent + _CALLS_A_DEME * bench.call_price
        for proposal in proposals:
            outcome = bench.date(proposal)
            if deme.may_gain(outcome, bench.price_of(taken)) and deme.in_time():
                self._exchanging.keep_pruned(deme, proposal, outcome, bench.end_of_date(outcome.finish))
            else:
                deme.keep(proposal, outcome)


def _by_date(points: list[Point], bench: Bench) -> list[Point]:
    """The cheapest for each date. Minutes gained within one are of little use."""
    return list({bench.end_of_date(int(finish)): cost for finish, cost in points}.items())


class _Outlet:
    """That of a deme under some measures, whose costs lack their price.

    It takes plans only where polishing can gain. All others are harvested as chromosomes, and pruned.
    """

    def __init__(self, deme: MeasureDeme, taken: frozenset[int], is_open: bool) -> None:
        self._deme = deme
        self._taken = taken
        price = deme.bench.price_of(taken)
        self.front: list[Point] = [(finish, cost - price) for finish, cost in deme.points()]
        if not is_open:
            self.front = [(0, -math.inf)]

    def offer(self, plan: FlatPlan, deme: str) -> None:
        duration, cost, violation = plan.totals[["duration", "cost", "violation"]][0].tolist()
        if not violation and extends(self.front, duration, cost):
            self.front = staircase([*self.front, (duration, cost)], most=len(self.front) + 1)
            self._deme.polished.append(self._deme.bench.packed_under(self._taken, plan))


class _ClimbUnderMeasures(Climb):
    """Around a deme's one member, at given deadlines. The network keeps the way that each freed crew takes."""

    def __init__(self, bench: Bench, taken: frozenset[int], classes: Array, deme: Deme, deadlines: Array) -> None:
        self._bench = bench
        self._taken = taken
        strategy: Strategy = bench.under(taken)
        self._begin(strategy, classes, deme, deme.best()[0])
        self._stand(on_axis(strategy.instance, deadlines.clip(strategy.instance.as_of)), deme.best())

    def _plan_of(self, slot: int) -> FlatPlan:
        plan = super()._plan_of(slot)
        tables = self._bench.tables
        edges = plan.edges.reshape(-1, 2).tolist()
        for measure in sorted(self._taken):
            if (crew := tables.crews[measure]) != NONE:
                tasks = tables.crew_tasks[crew - tables.resources]
                for task, earlier in turns_among(tasks, edges, tables.at_once[measure]):
                    plan.slots["crew_before"][task] = earlier
        return plan
