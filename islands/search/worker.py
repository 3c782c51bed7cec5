"""Runs epochs. An epoch is a pure function of its order and the island's memory, so any worker can run any island."""

import functools
import math
import time

import numpy as np

from decoder.scheduling.instance import instance_from_bytes
from decoder.scheduling.polishing import polish
from decoder.scheduling.schedule import copy_of
from decoder.scheduling.travel import with_trip_table
from islands.search.admission import admit, affordable_migrants
from islands.search.assembly import Parts
from islands.search.deme import Deme
from islands.search.elites import Elites
from islands.search.makespan.slice_search import SliceSearch
from islands.search.memory import Memory
from islands.search.messages import (
    WHOLE,
    Assembly,
    Assignment,
    Briefing,
    Envelope,
    Groups,
    Kind,
    Order,
    Report,
    decode,
    encode,
)
from islands.search.polishing import polishing_share
from islands.search.repair import repair
from islands.search.strategies import new_strategy
from islands.search.strategy import Strategy
from islands.search.time_cost.strategy import RoutingStrategy

_MOST_PART_STRATEGIES_KEPT = 24


class Worker:
    """Turns orders into reports, for the problem of one briefing. Between epochs it keeps only work arrays."""

    def __init__(self, briefing: bytes) -> None:
        self._briefing = decode(briefing, Briefing)
        self._instance = with_trip_table(instance_from_bytes(self._briefing.instance))
        self._briefing.instance = b""  # It is large, and has been read.
        self._kind = self._briefing.kinds[0]
        self._parts = Parts(self._instance, self._briefing.grouping, self._briefing.parameters.part_idle_weight)
        self._slices = SliceSearch(self._instance, self._briefing.parameters)
        self._part_strategy = functools.lru_cache(_MOST_PART_STRATEGIES_KEPT)(self._new_part_strategy)
        self._whole_strategy = functools.cache(self._new_whole_strategy)

    def run(self, payload: bytes, seconds: float | None) -> bytes:
        """Runs the epoch of an order in an envelope, and returns its report in one."""
        envelope = decode(payload, Envelope)
        report, memory = self.run_epoch(envelope.content, envelope.memory, seconds)
        return encode(Envelope(report, memory))

    def run_epoch(self, order_bytes: bytes, memory_bytes: bytes | None, seconds: float | None) -> tuple[bytes, bytes]:
        """The report and the memory after one epoch, which is cut short after `seconds`. Any earlier memory will do."""
        began = time.thread_time()
        stop_at = math.inf if seconds is None else time.monotonic() + seconds
        order = decode(order_bytes, Order)
        before = decode(memory_bytes, Memory) if memory_bytes else Memory()
        random = np.random.default_rng([*order.seed.encode(), order.island, order.epoch])
        report = Report(island=order.island, epoch=order.epoch)
        elites = Elites(self._instance, report, order.front)

        for assembly in order.assemblies:
            if time.monotonic() < stop_at:
                self._assemble(assembly, report, elites, stop_at)

        after = Memory()
        tasks_not_placed = 0
        for assignment in order.assignments:
            if order.slicing and assignment.slice is not None:
                memory = before.demes.get(assignment.deme)
                outcome = self._slices.search(order.slicing, assignment, memory, random, stop_at)
                report.slice_plans += outcome.plans
                if outcome.memory:
                    after.demes[assignment.deme] = outcome.memory
                tasks_not_placed += outcome.tasks_not_placed
                continue
            strategy = self._strategy(assignment)
            deme = Deme(strategy.instance, strategy.population, assignment, random, stop_at)
            _load(strategy, deme, before, order)
            self._take_in(strategy, deme, order, report)
            _breed(strategy, deme)
            elites.collect(strategy, deme)
            after.demes[assignment.deme] = deme.memory()
            tasks_not_placed += max(0, assignment.evaluations - deme.spent) * len(strategy.instance.tasks)

        evaluations_not_made = round(tasks_not_placed / len(self._instance.tasks))
        report.evaluations = max(0, order.evaluations - evaluations_not_made)
        report.busy = time.thread_time() - began
        return encode(report), encode(after)

    def _take_in(self, strategy: Strategy, deme: Deme, order: Order, report: Report) -> None:
        """Admits a deme's seeds, and then its migrants."""
        seeds = deme.assignment.seeds
        if not seeds and not deme.living:
            seeds = order.seeds
        if seeds:
            admit(strategy, deme, seeds, self._parts)
            deme.experience.seeded = True
            if deme.assignment.age == 0:
                deme.experience.saving = strategy.parameters.seeded_saving
        migrants = affordable_migrants(deme)
        report.accepted += admit(strategy, deme, migrants, self._parts)
        report.senders += [migrant.island for migrant in migrants]

    def _assemble(self, assembly: Assembly, report: Report, elites: Elites, stop_at: float) -> None:
        """Decodes a plan with the whole fleet, polishes it if that is asked, and offers it to the merged front."""
        strategy = self._whole_strategy(self._kind)
        chromosome = strategy.immigrant(self._parts.chromosome(assembly.plan, WHOLE))
        fixed_random_state = np.zeros(1, "u8")
        still_exceeds_limits = repair(self._instance, chromosome, strategy.schedule, fixed_random_state)
        if still_exceeds_limits:
            return
        plan = copy_of(strategy.decode(chromosome))
        cost = float(plan.totals[0]["cost"])
        estimate = assembly.plan.cost  # 0 for the plans of an earlier run, which say nothing of this one's
        origin, _ = assembly.plan.pieces[0]
        if estimate and origin != WHOLE:
            report.markups.append((cost - estimate) / abs(estimate))
        if assembly.polish and strategy.polishes and not plan.totals[0]["violation"]:
            plan = polish(self._instance, plan, lambda: time.monotonic() < stop_at)
            if estimate and cost:
                report.savings.append((cost - plan.totals[0]["cost"]) / abs(cost))
        elites.offer(plan, "")

    def _strategy(self, assignment: Assignment) -> Strategy:
        """The strategy that breeds an assignment's deme."""
        if assignment.groups != WHOLE:
            return self._part_strategy(assignment.groups)
        if assignment.makespan_only:
            return self._whole_strategy(Kind.MAKESPAN)
        return self._whole_strategy(self._kind)

    def _new_whole_strategy(self, kind: Kind) -> Strategy:
        return new_strategy(kind, self._instance, self._briefing.method, self._briefing.parameters)

    def _new_part_strategy(self, groups: Groups) -> Strategy:
        """A part's population is small enough to fit in memory, both alone and beside those of all other parts."""
        parameters = self._briefing.parameters
        instance = with_trip_table(self._parts[groups].instance)
        fitting_alone = parameters.population_tasks // len(instance.tasks)
        fitting_together = parameters.all_parts_tasks // len(self._instance.tasks)
        size = min(parameters.part_population, fitting_alone, fitting_together)
        size = max(size, parameters.population[0])
        return RoutingStrategy(instance, parameters, size, shortest_wins=False)


def _load(strategy: Strategy, deme: Deme, memory: Memory, order: Order) -> None:
    """Gives a deme the members and the experience that the island remembers of it."""
    deme.load(memory.demes.get(deme.assignment.deme))
    if not deme.living and not deme.assignment.makespan_only:
        # What moves are worth is much the same for all demes, so a new one takes that from another.
        other = next(iter(memory.demes.values()), None)
        deme.experience.merits = other.experience.merits if other else []
    if order.offer_again:
        deme.population.members["offered"] = False
    strategy.prepare(deme)


def _breed(strategy: Strategy, deme: Deme) -> None:
    """Breeds until the deme's evaluations are spent, or it has only the time left that polishing needs."""
    # Where the clock ends an epoch, its gains would otherwise stay behind the polished plans of the front.
    reserve = polishing_share(strategy, deme)
    while deme.left() and not deme.must_polish(reserve):
        strategy.breed(deme)
        strategy.select(deme)
