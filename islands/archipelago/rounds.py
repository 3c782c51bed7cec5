"""The whole search as a state machine: orders out, reports in. No I/O, no Ray, no clock.

A round is one epoch of every island. An island's epoch n depends on its own epoch n - 1 and on the merge of round
n - 2, so no island waits for the slowest, and the outcome does not depend on who finishes first.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from msgspec.structs import asdict, astuple, replace

from decoder.model.levels import check_held_steps
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from decoder.relaxation.bound import CostBound
from decoder.scheduling.bounds import bounds
from decoder.scheduling.chromosome import to_bytes
from decoder.scheduling.encoding import encode as encode_problem
from decoder.scheduling.instance import instance_to_bytes
from decoder.scheduling.packed_plans import PackedPlan, named_steps, pack_plan, unpack_plan
from decoder.scheduling.seeding import chromosome_of_packed
from islands.archipelago.agenda import Budget
from islands.archipelago.front import Elite, MergedFront, key_of, most_plans
from islands.archipelago.grouping import group_projects
from islands.archipelago.level_fronts import LevelFronts
from islands.archipelago.memories import Memories
from islands.archipelago.partition import lay_out
from islands.archipelago.planner import Planner
from islands.archipelago.snapshot import Identity, Ledger, Snapshot, Workings
from islands.archipelago.warm_start import warm_start
from islands.search.dominance import Point
from islands.search.messages import Briefing, Envelope, Find, Kind, Report, decode, encode
from islands.search.parameters import Parameters
from islands.search.strategies import kinds_for, only_duration_counts
from islands.spacing import spread

_STALL_PER_PAIR_OF_TASKS, _LONGEST_STALL = 3000, 2_000_000
_NEAREST_PLAN_TASKS = 3_000_000  # the tasks that are placed in search of a nearest plan, once none can be feasible


class Dispatch(NamedTuple):
    island: int
    payload: bytes


class IslandStats(NamedTuple):
    island: int
    steps: dict[str, tuple[int, int]]
    evaluations: int
    front_share: float
    migrants_sent: int
    migrants_accepted: int


class Archipelago:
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
    ) -> None:
        check_held_steps(problem, held_steps)
        self.encoding, parameters = encode_problem(problem, held_steps), parameters or Parameters()
        instance = self.encoding.instance
        self._tasks, self._per_day = len(instance.tasks), self.encoding.work.timeline.ticks_per_day
        kinds, self._shortest_wins = kinds_for(instance, method), only_duration_counts(instance)
        self._blocks, self.notes = lay_out(self.encoding, islands, cores, self._shortest_wins and method == "best")
        self._identity = Identity(method, seed, len(self._blocks), dict(held_steps))
        self._bounds = bounds(instance)
        self.lower_bound = self._bounds.duration / self._per_day
        self.has_costs = not self._shortest_wins or bool(instance.indirect_cost or instance.modes["cost"].any())
        self.cost_bound: CostBound | None = None
        divides = kinds[0] == Kind.ROUTING and not self._shortest_wins
        grouping = group_projects(instance, parameters) if divides else None
        self._briefing = Briefing(instance_to_bytes(instance), method, kinds, parameters, grouping)
        self._planner = Planner(instance, self._blocks, grouping, parameters, self._bounds.duration, len(kinds) > 1)
        self._front, self._level_fronts = MergedFront(most_plans(self._tasks)), LevelFronts([])
        self._ledgers, self._memories = [Ledger() for _ in self._blocks], Memories([None] * len(self._blocks))
        self._nearest: tuple[float, bytes] | None = None
        self.rounds = self.epochs = self.evaluations = 0
        self.busy_seconds = 0.0
        self._planned: int | None = None  # the evaluations of all rounds up to the last that is planned
        # Islands with the epoch that each is to run next: not yet looked at, and waiting for its round to be planned.
        self._idle: list[tuple[int, int]] = []
        self._waiting: list[tuple[int, int]] = []
        self._forget_flight()

    @classmethod
    def restore(
        cls, problem: Problem, stored: bytes, same_build: bool, parameters: Parameters | None = None
    ) -> "Archipelago":
        """Another build's populations are rebuilt from its plans."""
        snapshot = decode(stored, Snapshot)
        self = cls(problem, **asdict(snapshot.identity), cores=1, parameters=parameters)
        self.rounds, self.epochs, self._ledgers = snapshot.rounds, snapshot.epochs, snapshot.ledgers
        self.evaluations = sum(ledger.evaluations for ledger in self._ledgers)
        self._front.elites, self._level_fronts = snapshot.front, LevelFronts(snapshot.level_fronts)
        self._front.improved_at, self._front.notable_at = snapshot.improved_at, snapshot.notable_at
        if snapshot.workings and same_build:
            workings = decode(snapshot.workings, Workings)
            self._planner.agenda, self._nearest = workings.agenda, workings.nearest
            self._memories = Memories(workings.memories)
        else:
            plans = [PackedPlan.from_bytes(elite.packed) for elite in spread(self.front, self._planner.most_seeds())]
            seeds = [to_bytes(chromosome_of_packed(self.encoding.instance, plan)) for plan in plans]
            self._planner.seed(seeds, self.rounds, self.evaluations)
        self._forget_flight()
        return self

    def snapshot(self) -> bytes:
        front, workings = self._front, encode(Workings(self._planner.agenda, self._memories.stored(), self._nearest))
        counts = self.rounds, self.epochs, front.improved_at, front.notable_at
        return encode(
            Snapshot(self._identity, *counts, front.elites, self._level_fronts.stored(), self._ledgers, workings)
        )

    def start_from(self, earlier: list[Plan], still_feasible: list[Plan]) -> None:
        """Before the first round. The checker has passed and priced `still_feasible` for this problem."""
        start = warm_start(self.encoding, earlier, self._planner.most_seeds())
        self._planner.seed(start.seeds, 0, 0)
        self._planner.try_first(start.polished, start.as_they_are)
        held = self._identity.held_steps.items()
        packed = [pack_plan(self.encoding, p) for p in still_feasible if all(p.steps.get(k, 0) == n for k, n in held)]
        self._merge_finds([(0, Find(p.duration, p.cost, tuple(p.levels), p.to_bytes(), "")) for p in packed])

    def briefing(self) -> bytes:
        return encode(self._briefing)

    def ready(self, evaluation_limit: int | None, expected_total: int | None = None) -> list[Dispatch]:
        """The epochs that may start now and have not been handed out.

        `expected_total` is how many evaluations a time limit seems to allow. An evaluation limit outranks it.
        """
        rounds = self._planner.agenda.rounds
        if self._planned is None:
            self._take_up_agenda(evaluation_limit)
        while len(rounds) < 2 and (evaluation_limit is None or (self._planned or 0) < evaluation_limit):
            planned, total = self._planned or 0, evaluation_limit or expected_total
            budget = Budget(planned, None if total is None else max(0, total - planned))
            most = evaluation_limit and evaluation_limit - planned
            number = self.rounds + len(rounds)
            rounds.append(self._planner.plan(number, budget, most, self._front.points()))
            self._planned = planned + sum(order.evaluations for order in rounds[-1])
            self._idle, self._waiting = self._idle + self._waiting, []
        idle, self._idle, dispatches = self._idle, [], []
        for island, epoch in idle:
            if epoch - self.rounds < len(rounds):
                order = replace(rounds[epoch - self.rounds][island], seed=str(self._identity.seed))
                dispatches.append(
                    Dispatch(island, encode(Envelope(encode(order), self._memories.before(island, epoch))))
                )
            else:
                self._waiting.append((island, epoch))
        return dispatches

    def accept(self, payload: bytes) -> bool:
        """True where the report completes a round."""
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
        self._forget_flight()

    @property
    def front(self) -> list[Elite]:
        return self._front.elites

    @property
    def improved_at(self) -> int:
        return self._front.improved_at

    @property
    def shortest_stall(self) -> int:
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
        return self.meets_bound and all(self._front.is_confirmed(elite.key) for elite in self.front)

    @property
    def proved_infeasible(self) -> bool:
        return self._bounds.infeasible and not self.front

    @property
    def hopeless(self) -> bool:
        return self.proved_infeasible and self.evaluations * self._tasks >= _NEAREST_PLAN_TASKS

    def plan(self, elite: Elite) -> Plan:
        """Not yet checked."""
        return unpack_plan(self.encoding, PackedPlan.from_bytes(elite.packed))

    def nearest_plan(self) -> Plan | None:
        """While there is no front: the plan that misses its windows least."""
        return self._nearest and unpack_plan(self.encoding, PackedPlan.from_bytes(self._nearest[1]))

    def confirm(self, elite: Elite) -> None:
        self._front.confirm(elite.key)

    def reject(self, elite: Elite) -> None:
        """The plans that it had evicted come back, and the islands offer all theirs again."""
        self._front.reject(elite.key)
        standing = [Find(own.ticks, own.cost, own.levels, None, "") for own in self.front]
        self._level_fronts.forget((elite.ticks, elite.cost), standing)
        self._planner.forget((elite.ticks, elite.cost))

    def step_fronts(self) -> list[tuple[dict[str, int], list[Point]]]:
        return [
            (
                named_steps(self.encoding.problem, levels),
                [(ticks / self._per_day, round(cost, 2)) for ticks, cost in points],
            )
            for levels, points in self._level_fronts.priced(self.encoding.instance).items()
        ]

    def island_stats(self) -> list[IslandStats]:
        stats, found = [], Counter(elite.island for elite in self.front)
        for island, (block, ledger) in enumerate(zip(self._blocks, self._ledgers, strict=True)):
            lowest, highest = (named_steps(self.encoding.problem, corner) for corner in block)
            steps, share = (
                {name: (lowest[name], highest[name]) for name in lowest},
                found[island] / max(1, len(self.front)),
            )
            stats.append(IslandStats(island, steps, ledger.evaluations, share, ledger.sent, ledger.accepted))
        return stats

    def _forget_flight(self) -> None:
        self._reports: dict[int, dict[int, Report]] = defaultdict(dict)
        self._idle, self._waiting = [(island, self.rounds) for island in range(len(self._blocks))], []
        self._planned = None

    def _take_up_agenda(self, evaluation_limit: int | None) -> None:
        """The rounds that were planned before a stop stand, unless a new limit has no room for them."""
        self._planned = self.evaluations + sum(o.evaluations for orders in self._planner.agenda.rounds for o in orders)
        if evaluation_limit is not None and self._planned > evaluation_limit:
            self._planner.drop_rounds()
            self._planned = self.evaluations

    def _merge_round(self) -> None:
        reports = [report for _, report in sorted(self._reports.pop(self.rounds).items())]
        planned = sum(order.evaluations for order in self._planner.agenda.rounds.pop(0))
        for report in reports:
            self._memories.merge(report.island, report.epoch)
            self._ledgers[report.island].evaluations += report.evaluations
            self._ledgers[report.island].accepted += report.accepted
            for sender in report.senders:
                self._ledgers[sender].sent += 1
        done = sum(report.evaluations for report in reports)
        self.evaluations, self._planned = self.evaluations + done, (self._planned or 0) - planned + done
        contributors = self._merge_finds([(report.island, find) for report in reports for find in report.finds])
        candidates = [nearest for nearest in (self._nearest, *(report.nearest for report in reports)) if nearest]
        self._nearest = None if self.front else min(candidates, key=lambda nearest: nearest[0], default=None)
        self._planner.note(reports, contributors, self.evaluations)
        self.rounds += 1
        self.epochs += len(reports)

    def _merge_finds(self, finds: list[tuple[int, Find]]) -> set[str]:
        """Returns the demes that have added to the front."""
        self._level_fronts.note([find for _, find in finds])
        elites, demes = [], {}
        for island, (ticks, cost, levels, plan, deme) in ((island, astuple(find)) for island, find in finds):
            if plan:
                elites.append(
                    Elite(ticks / self._per_day, cost, ticks, levels, island, self.evaluations, plan, key_of(plan))
                )
                demes[elites[-1].key] = deme
        return {demes[elite.key] for elite in self._front.merge(elites)}
