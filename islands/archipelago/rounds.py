"""The whole search as a state machine: orders out, reports in. No I/O, no Ray, no clock.

A round is one epoch of every island. An island's epoch n depends on its own epoch n - 1 and on the merge of round
n - 2, so no island waits for the slowest, and the outcome does not depend on who finishes first.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from msgspec.structs import asdict, replace

from decoder.model.finish import finish_of
from decoder.model.levels import check_held_steps, may_choose
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from decoder.relaxation.bound import CostBound
from decoder.scheduling.bounds import bounds
from decoder.scheduling.chromosome import to_bytes
from decoder.scheduling.encoding import encode as encode_problem
from decoder.scheduling.encoding.measures import encode_measures
from decoder.scheduling.instance import instance_to_bytes
from decoder.scheduling.packed_plans import PackedPlan, named_steps, pack_earlier, pack_plan, unpack_plan
from decoder.scheduling.seeding import chromosome_of_packed
from decoder.scheduling.switching import Switchboard
from islands.archipelago.agenda import ROUNDS_IN_FLIGHT, Budget
from islands.archipelago.earnings import Earnings, OperatorStats
from islands.archipelago.front import Elite, Horizon, MergedFront, key_of, most_plans
from islands.archipelago.grouping import group_projects
from islands.archipelago.level_fronts import LevelFronts
from islands.archipelago.measure_rounds import MeasureRounds, why_no_other_demes
from islands.archipelago.partition import lay_out
from islands.archipelago.planner import Planner
from islands.archipelago.snapshot import Identity, Ledger, Memories, Snapshot, Workings
from islands.archipelago.warm_start import warm_start
from islands.search.dominance import Point
from islands.search.kinds import kinds_for, only_duration_counts
from islands.search.messages import Briefing, Envelope, Find, Order, Report, decode, encode
from islands.search.parameters import Parameters
from islands.spacing import spread

# The evaluations without a notable gain after which a search has stalled.
_STALL_PER_PAIR_OF_TASKS = 3000
_LONGEST_STALL = 2_000_000
_NEAREST_PLAN_TASKS = 3_000_000  # the tasks that are placed in search of a nearest plan, once none can be feasible


class Dispatch(NamedTuple):
    """An epoch to be run: its order and the island's memory, in an envelope."""

    island: int
    payload: bytes


class IslandStats(NamedTuple):
    """What an island has done. `steps` are the lowest and highest of its block, by resource."""

    island: int
    steps: dict[str, tuple[int, int]]
    evaluations: int
    front_share: float
    migrants_sent: int
    migrants_accepted: int


class Archipelago:
    """All the islands of a search. `ready` hands out epochs, and `accept` takes their reports in any order."""

    def __init__(
        self,
        problem: Problem,
        *,
        method: str,
        seed: int,
        islands: int | None,
        cores: int,
        held_steps: Mapping[str, int],
        parameters: Parameters | None = None,
        horizon: Horizon | None = None,
    ) -> None:
        check_held_steps(problem, held_steps)
        parameters = parameters or Parameters()
        self.encoding = encode_problem(problem, held_steps)
        instance = self.encoding.instance
        self._tasks = len(instance.tasks)
        self._ticks_per_day = self.encoding.work.timeline.ticks_per_day
        has_measures = self.encoding.work.has_changes_to_buy
        why_alone = why_no_other_demes(self.encoding.work)
        self.measures = encode_measures(self.encoding, dict(held_steps)) if has_measures else None
        all_kinds = kinds_for(instance, method, has_measures)
        kinds = all_kinds[:1] if why_alone else all_kinds
        self._shortest_wins = only_duration_counts(instance) and not has_measures
        top_only = self._shortest_wins and method == "best"
        self._blocks, self.notes = lay_out(self.encoding, islands or (cores if why_alone else None), cores, top_only)
        self._identity = Identity(method, seed, len(self._blocks), dict(held_steps))

        own_bounds = bounds(instance)  # with no measure taken
        # What bounds the front must hold whichever measures a plan takes.
        self.loosest = Switchboard(self.measures).loosest(instance) if self.measures else instance
        self._bounds = bounds(self.loosest) if self.measures else own_bounds
        self.lower_bound = max(self._bounds.duration, self.encoding.work.last_actual_finish) / self._ticks_per_day
        self.has_costs = not self._shortest_wins or bool(instance.indirect_cost or instance.modes["cost"].any())
        if problem.milestone is not None:  # The bounds are on the last finish.
            self.lower_bound = instance.as_of / self._ticks_per_day
            self.has_costs = False
        self.cost_bound: CostBound | None = None

        grouping, why_no_parts = (None, why_alone) if why_alone else group_projects(instance, kinds, parameters)
        self._earnings = Earnings(instance, method, all_kinds, parameters, why_no_parts, self.measures, why_alone)
        self._briefing = Briefing(instance_to_bytes(instance), method, kinds, parameters, grouping, self.measures)
        self._horizon = horizon
        self._front = MergedFront(most_plans(self._tasks), self._last_tick)
        measure_rounds = MeasureRounds(self._front, bool(why_alone)) if has_measures else None
        self._planner = Planner(
            instance, self._blocks, grouping, parameters, own_bounds.duration, kinds, measure_rounds
        )
        self._level_fronts = LevelFronts([])
        self._nearest: tuple[float, bytes] | None = None  # while there is no front: the least violation, and its plan
        self._ledgers = [Ledger() for _ in self._blocks]
        self._memories = Memories([None] * len(self._blocks))
        self.rounds = 0  # merged
        self.epochs = 0
        self.evaluations = 0
        self.busy_seconds = 0.0

        self._reports: dict[int, dict[int, Report]] = defaultdict(dict)  # by round and island, until they are merged
        # Islands with the epoch that each is to run next: not yet looked at, and waiting for its round to be planned.
        self._idle: list[tuple[int, int]] = []
        self._waiting: list[tuple[int, int]] = []
        self._has_begun = False  # to hand out epochs, since it was made, restored or flushed
        self._forget_epochs_in_flight()

    @classmethod
    def restore(
        cls,
        problem: Problem,
        stored: bytes,
        same_build: bool,
        parameters: Parameters | None = None,
        horizon: Horizon | None = None,
    ) -> "Archipelago":
        """The search of a snapshot. Another build's populations are rebuilt from its plans."""
        snapshot = decode(stored, Snapshot)
        self = cls(problem, **asdict(snapshot.identity), cores=1, parameters=parameters, horizon=horizon)
        self.rounds = snapshot.rounds
        self.epochs = snapshot.epochs
        self._ledgers = snapshot.ledgers
        self._earnings.totals = snapshot.earnings
        self.evaluations = sum(ledger.evaluations for ledger in self._ledgers)
        self._front.restore(snapshot.front)
        self._front.improved_at = snapshot.improved_at
        self._front.notable_at = snapshot.notable_at
        self._level_fronts = LevelFronts(snapshot.level_fronts)
        if snapshot.workings and same_build:
            workings = decode(snapshot.workings, Workings)
            self._planner.agenda = workings.agenda
            self._memories = Memories(workings.memories)
            self._nearest = workings.nearest
        else:
            plans = [PackedPlan.from_bytes(elite.packed) for elite in spread(self.front, self._planner.most_seeds())]
            seeds = [to_bytes(chromosome_of_packed(self.encoding.instance, plan)) for plan in plans]
            self._planner.seed(seeds, self.rounds, self.evaluations)
        self._forget_epochs_in_flight()
        return self

    def snapshot(self) -> bytes:
        """The search as of the last merged round, for a checkpoint."""
        workings = Workings(self._planner.agenda, self._memories.stored(), self._nearest)
        snapshot = Snapshot(
            identity=self._identity,
            rounds=self.rounds,
            epochs=self.epochs,
            improved_at=self._front.improved_at,
            notable_at=self._front.notable_at,
            front=self._front.elites,
            level_fronts=self._level_fronts.stored(),
            ledgers=self._ledgers,
            workings=encode(workings),
            earnings=self._earnings.totals,
        )
        return encode(snapshot)

    def start_from(self, earlier: list[Plan], still_feasible: list[Plan]) -> None:
        """Takes in another run's plans, before the first round. The checker has passed and priced `still_feasible`."""
        start = warm_start(self.encoding, earlier, self._planner.most_seeds())
        self._planner.seed(start.seeds, 0, 0)
        if self.encoding.problem.milestone is None:
            self._planner.try_first(start.polished, start.as_they_are)
        if self.measures:
            packed_plans = (pack_earlier(self.encoding, plan) for plan in spread(earlier, self._planner.most_seeds()))
            self._planner.agenda.earlier_packed = [packed.to_bytes() for packed in packed_plans]
        finds = []
        for plan in still_feasible:
            if may_choose(self.encoding.problem, plan.steps, self._identity.held_steps):
                packed = pack_plan(self.encoding, plan)
                finish = self.encoding.work.timeline.finish_tick(finish_of(self.encoding.problem, plan))
                find = Find(finish, packed.cost, tuple(packed.levels), packed.to_bytes(), deme="")
                finds.append((0, find))  # The first island gets the credit.
        self._merge_finds(finds)

    def briefing(self) -> bytes:
        """What a worker must know before it can run any epoch."""
        return encode(self._briefing)

    def ready(self, evaluation_limit: int | None, expected_total: int | None = None) -> list[Dispatch]:
        """The epochs that may start now and have not been handed out.

        `expected_total` is how many evaluations a time limit seems to allow. An evaluation limit outranks it.
        """
        if not self._has_begun:
            self._begin(evaluation_limit)
        self._plan_rounds(evaluation_limit, expected_total)
        planned = self._planner.agenda.rounds
        dispatches = []
        for island, epoch in self._idle:
            ahead = epoch - self.rounds
            if ahead < len(planned):
                dispatches.append(self._dispatch(planned[ahead][island]))
            else:
                self._waiting.append((island, epoch))
        self._idle = []
        return dispatches

    def accept(self, payload: bytes) -> bool:
        """Takes in an epoch's report. True where it completes a round."""
        envelope = decode(payload, Envelope)
        report = decode(envelope.content, Report)
        self.busy_seconds += report.busy
        self._memories.note(report.island, report.epoch, envelope.memory)
        self._reports[report.epoch][report.island] = report
        self._idle.append((report.island, report.epoch + 1))
        complete = len(self._reports[self.rounds]) == len(self._blocks)
        if complete:
            self._merge_round()
        return complete

    def flush(self) -> None:
        """Merges the rounds that will not be completed."""
        while self._reports[self.rounds]:
            self._merge_round()
        self._planner.drop_rounds()
        self._forget_epochs_in_flight()

    @property
    def front(self) -> list[Elite]:
        """The merged front, fastest first."""
        return self._front.elites

    @property
    def islands(self) -> int:
        """How many there are."""
        return len(self._blocks)

    @property
    def horizon(self) -> float | None:
        """The day after which no plan is kept, if there is one."""
        last = self._longest()
        return None if last is None else last / self._ticks_per_day

    @property
    def improved_at(self) -> int:
        """The evaluations at which the front last gained a plan."""
        return self._front.improved_at

    @property
    def shortest_stall(self) -> int:
        """The fewest evaluations without a notable gain that count as a stall."""
        return min(_STALL_PER_PAIR_OF_TASKS * self._tasks * self._tasks, _LONGEST_STALL)

    @property
    def stalled(self) -> bool:
        """Nothing notable was found in the later half of the search, which was long enough for the problem's size."""
        return self.evaluations - self._front.notable_at >= max(self.shortest_stall, self._front.notable_at)

    @property
    def meets_bound(self) -> bool:
        """The front is the best there is, if its plans pass the checker."""
        if self._shortest_wins and self.front and self.front[0].ticks <= self._bounds.duration:
            return True
        return bool(self.cost_bound and self.cost_bound.is_met_by([(own.duration, own.cost) for own in self.front]))

    @property
    def proved_optimal(self) -> bool:
        """The front meets the bounds, and the checker has passed all its plans."""
        return self.meets_bound and all(self._front.is_confirmed(elite.key) for elite in self.front)

    @property
    def proved_infeasible(self) -> bool:
        """The bounds show that no plan can be feasible."""
        return self._bounds.infeasible and not self.front

    @property
    def hopeless(self) -> bool:
        """No plan can be feasible, and the search for the nearest has gone on long enough."""
        return self.proved_infeasible and self.evaluations * self._tasks >= _NEAREST_PLAN_TASKS

    def plan(self, elite: Elite) -> Plan:
        """A plan of the front in the planner's words, not yet checked."""
        return unpack_plan(self.encoding, PackedPlan.from_bytes(elite.packed))

    def nearest_plan(self) -> Plan | None:
        """While there is no front: the plan that misses its windows least."""
        if self._nearest is None:
            return None
        _, packed = self._nearest
        return unpack_plan(self.encoding, PackedPlan.from_bytes(packed))

    def confirm(self, elite: Elite) -> None:
        """Notes that the checker has passed a plan."""
        self._front.confirm(elite.key)

    def reject(self, elite: Elite) -> None:
        """Drops a plan that the checker has refused. Those that it evicted come back, and islands offer all again."""
        self._front.reject(elite.key)
        point = elite.ticks, elite.cost
        remaining = [Find(own.ticks, own.cost, own.levels, plan=None, deme="") for own in self.front]
        self._level_fronts.forget(point, remaining)
        self._planner.forget(point)

    def ask_again(self) -> None:
        """Has the islands offer all their plans anew, as some that lay past the horizon may now be of use."""
        self._planner.agenda.offer_again = True

    def step_fronts(self) -> list[tuple[dict[str, int], list[Point]]]:
        """The best found within each mix of steps of the flexible limits, in days and at that mix's price."""
        fronts = []
        for levels, points in self._level_fronts.priced(self.encoding.instance).items():
            in_days = [(ticks / self._ticks_per_day, round(cost, 2)) for ticks, cost in points]
            if in_days := [point for point in in_days if point[0] <= (self.horizon or math.inf)]:
                fronts.append((named_steps(self.encoding.problem, levels), in_days))
        return fronts

    def island_stats(self) -> list[IslandStats]:
        """What each island has done so far."""
        plans_found = Counter(elite.island for elite in self.front)
        stats = []
        for island, (block, ledger) in enumerate(zip(self._blocks, self._ledgers, strict=True)):
            lowest = named_steps(self.encoding.problem, block.lowest)
            highest = named_steps(self.encoding.problem, block.highest)
            steps = {name: (lowest[name], highest[name]) for name in lowest}
            front_share = plans_found[island] / max(1, len(self.front))
            stats.append(IslandStats(island, steps, ledger.evaluations, front_share, ledger.sent, ledger.accepted))
        return stats

    def operator_stats(self) -> list[OperatorStats]:
        """What each operator and each kind of subproblem has earned so far, or why it is off."""
        return self._earnings.stats()

    def _last_tick(self, fastest: int) -> float:
        if self._horizon is None:
            return math.inf
        return self._horizon.last_tick(fastest, self.encoding.instance.as_of, self._ticks_per_day)

    def _longest(self) -> int | None:
        """The horizon in ticks. It is not known until there is a plan."""
        return int(self._last_tick(self.front[0].ticks)) if self._horizon and self.front else None

    def _forget_epochs_in_flight(self) -> None:
        """Every island is to go on from the last merged round."""
        self._reports.clear()
        self._idle = [(island, self.rounds) for island in range(len(self._blocks))]
        self._waiting = []
        self._has_begun = False

    def _begin(self, evaluation_limit: int | None) -> None:
        """Keeps the rounds that were planned before a stop, unless a new limit has no room for them."""
        if evaluation_limit is not None and self._evaluations_planned() > evaluation_limit:
            self._planner.drop_rounds()
        self._has_begun = True

    def _evaluations_planned(self) -> int:
        """Those of all rounds, up to the last that is planned."""
        return self.evaluations + self._planner.agenda.evaluations_in_flight()

    def _plan_rounds(self, evaluation_limit: int | None, expected_total: int | None) -> None:
        """Plans as many rounds as may be in flight, while the limit has room for them."""
        rounds = self._planner.agenda.rounds
        while len(rounds) < ROUNDS_IN_FLIGHT:
            spent = self._evaluations_planned()
            most = None
            left = None
            if evaluation_limit is not None:
                most = left = evaluation_limit - spent
                if most <= 0:
                    return
            elif expected_total is not None:
                left = max(0, expected_total - spent)
            number = self.rounds + len(rounds)
            rounds.append(self._planner.plan(number, Budget(spent, left), most, self._front.points(), self._longest()))
            self._idle += self._waiting
            self._waiting = []

    def _dispatch(self, order: Order) -> Dispatch:
        """An order with the run's seed, in an envelope with the memory that the island's last epoch left."""
        seeded = replace(order, seed=str(self._identity.seed))
        envelope = Envelope(encode(seeded), self._memories.before(order.island, order.epoch))
        return Dispatch(order.island, encode(envelope))

    def _merge_round(self) -> None:
        """Takes in the reports of the oldest round in flight, by island and not by who finished first."""
        by_island = self._reports.pop(self.rounds)
        reports = [by_island[island] for island in sorted(by_island)]
        orders = self._planner.agenda.rounds.pop(0)
        for report in reports:
            self._memories.merge(report.island, report.epoch)
            self._count(report)
        finds = [(report.island, find) for report in reports for find in report.finds]
        finds += [(0, find) for find in self._planner.stitch(reports)]  # The first island gets the credit.
        contributors = self._merge_finds(finds)
        self._note_nearest(reports)
        self._planner.note(orders, reports, contributors)
        self.rounds += 1

    def _count(self, report: Report) -> None:
        """Adds an epoch to the totals and the islands' ledgers."""
        self.epochs += 1
        self.evaluations += report.evaluations
        self._ledgers[report.island].evaluations += report.evaluations
        self._ledgers[report.island].accepted += report.accepted
        self._earnings.add(report.earnings)
        for sender in report.senders:
            self._ledgers[sender].sent += 1

    def _note_nearest(self, reports: list[Report]) -> None:
        """Keeps the plan of least violation, for as long as there is no feasible one."""
        if self.front:
            self._nearest = None
            return
        for report in reports:
            if report.nearest and (self._nearest is None or report.nearest[0] < self._nearest[0]):
                self._nearest = report.nearest

    def _merge_finds(self, finds: list[tuple[int, Find]]) -> set[str]:
        """Merges the finds of these islands into the fronts. Returns the demes that have added to the merged one."""
        self._level_fronts.note([find for _, find in finds])
        elites = []
        deme_of_plan = {}
        for island, find in finds:
            if find.plan:
                elite = Elite(
                    duration=find.duration / self._ticks_per_day,
                    cost=find.cost,
                    ticks=find.duration,
                    levels=find.levels,
                    island=island,
                    found_at=self.evaluations,
                    packed=find.plan,
                    key=key_of(find.plan),
                )
                elites.append(elite)
                deme_of_plan[elite.key] = find.deme
        return {deme_of_plan[elite.key] for elite in self._front.merge(elites)}
