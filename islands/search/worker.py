"""Runs epochs. An epoch is a pure function of its order and the island's memory, so any worker can run any island."""

import functools
import math
import time

import numpy as np

from decoder.scheduling.instance import instance_from_bytes
from decoder.scheduling.polishing import polish
from decoder.scheduling.schedule import copy_of
from decoder.scheduling.travel import with_trip_table
from islands.search.assembly import Parts
from islands.search.deme import Deme
from islands.search.elites import Elites
from islands.search.memory import DemeMemory, Memory
from islands.search.messages import (
    WHOLE,
    Assembly,
    Assignment,
    Briefing,
    Envelope,
    Groups,
    Kind,
    Migrant,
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

_MOST_STRATEGIES_KEPT = 24
_MIGRANTS_SHARE = 0.25  # of a deme's evaluations, at most


class Worker:
    def __init__(self, briefing: bytes) -> None:
        self._briefing = decode(briefing, Briefing)
        self._instance = with_trip_table(instance_from_bytes(self._briefing.instance))
        self._briefing.instance = b""  # It is large, and has been read.
        self._kind = self._briefing.kinds[0]
        self._parts = Parts(self._instance, self._briefing.grouping, self._briefing.parameters.part_idle_weight)
        self._part_strategy = functools.lru_cache(_MOST_STRATEGIES_KEPT)(self._new_part_strategy)
        self._whole_strategy = functools.cache(self._new_whole_strategy)

    def run(self, payload: bytes, seconds: float | None) -> bytes:
        """An order in an envelope, to a report in one."""
        envelope = decode(payload, Envelope)
        return encode(Envelope(*self.run_epoch(envelope.content, envelope.memory, seconds)))

    def run_epoch(self, order_bytes: bytes, memory_bytes: bytes | None, seconds: float | None) -> tuple[bytes, bytes]:
        """The report and the memory after one epoch, which is cut short after `seconds`. Any earlier memory will do."""
        began, stop_at = time.thread_time(), math.inf if seconds is None else time.monotonic() + seconds
        order, before = decode(order_bytes, Order), decode(memory_bytes, Memory) if memory_bytes else Memory()
        random = np.random.default_rng([*order.seed.encode(), order.island, order.epoch])
        report, memory = Report(island=order.island, epoch=order.epoch), Memory()
        elites, undone = Elites(self._instance, report, order.front), 0.0
        for assembly in order.assemblies:
            if time.monotonic() < stop_at:
                self._assemble(assembly, report, elites, stop_at)
        for assignment in order.assignments:
            strategy = self._strategy(assignment)
            deme = Deme(strategy.instance, strategy.population, assignment, random, stop_at)
            memory.demes[assignment.deme] = self._evolve(strategy, deme, before, order, report, elites)
            undone += max(0, assignment.evaluations - deme.spent) * len(strategy.instance.tasks)
        report.evaluations = max(0, order.evaluations - round(undone / len(self._instance.tasks)))
        report.busy = time.thread_time() - began
        return encode(report), encode(memory)

    def _evolve(
        self, strategy: Strategy, deme: Deme, before: Memory, order: Order, report: Report, elites: Elites
    ) -> DemeMemory:
        assignment = deme.assignment
        deme.load(before.demes.get(assignment.deme))
        if not deme.living and not assignment.makespan_only:  # What moves are worth is much the same for all demes.
            deme.experience.merits = next((own.experience.merits for own in before.demes.values()), [])
        deme.population.members["offered"] &= not order.offer_again
        strategy.prepare(deme)
        if seeds := assignment.seeds or ([] if deme.living else order.seeds):
            self._admit(strategy, deme, seeds)
            deme.experience.seeded = True
            if not assignment.age:
                deme.experience.saving = strategy.parameters.seeded_saving
        migrants = assignment.migrants[: int(deme.left() * _MIGRANTS_SHARE)]
        report.accepted += self._admit(strategy, deme, migrants)
        report.senders += [migrant.island for migrant in migrants]
        # Where the clock ends an epoch, its gains would otherwise stay behind the polished plans of the front.
        reserve = polishing_share(strategy, deme)
        while deme.left() and not deme.must_polish(reserve):
            strategy.breed(deme)
            strategy.select(deme)
        elites.collect(strategy, deme)
        return deme.memory()

    def _admit(self, strategy: Strategy, deme: Deme, migrants: list[Migrant]) -> int:
        """Decodes them under this deme's limits, and counts those that earn a place."""
        accepted, batch = 0, min(strategy.size, strategy.batch)
        for first in range(0, len(migrants), batch):
            if deme.in_time() or not deme.living:
                arrived = (self._parts.chromosome(m, deme.assignment.groups) for m in migrants[first : first + batch])
                slots = strategy.add(deme, [strategy.immigrant(chromosome) for chromosome in arrived])
                strategy.select(deme)
                accepted += int(deme.population.members["alive"][slots].sum())
        return accepted

    def _assemble(self, assembly: Assembly, report: Report, elites: Elites, stop_at: float) -> None:
        strategy = self._whole_strategy(self._kind)
        chromosome = strategy.immigrant(self._parts.chromosome(assembly.plan, WHOLE))
        if repair(self._instance, chromosome, strategy.schedule, np.zeros(1, "u8")):
            return
        plan = copy_of(strategy.decode(chromosome))
        cost, estimate = float(plan.totals[0]["cost"]), assembly.plan.cost
        if estimate and assembly.plan.pieces[0][0] != WHOLE:
            report.markups.append((cost - estimate) / abs(estimate))
        if assembly.polish and strategy.polishes and not plan.totals[0]["violation"]:
            plan = polish(self._instance, plan, lambda: time.monotonic() < stop_at)
            if estimate and cost:
                report.savings.append((cost - plan.totals[0]["cost"]) / abs(cost))
        elites.offer(plan, "")

    def _strategy(self, assignment: Assignment) -> Strategy:
        if assignment.groups != WHOLE:
            return self._part_strategy(assignment.groups)
        return self._whole_strategy(Kind.MAKESPAN if assignment.makespan_only else self._kind)

    def _new_whole_strategy(self, kind: Kind) -> Strategy:
        return new_strategy(kind, self._instance, self._briefing.method, self._briefing.parameters)

    def _new_part_strategy(self, groups: Groups) -> Strategy:
        instance, parameters = with_trip_table(self._parts[groups].instance), self._briefing.parameters
        fitting = (
            parameters.population_tasks // len(instance.tasks),
            parameters.all_parts_tasks // len(self._instance.tasks),
        )
        size = max(parameters.population[0], min(parameters.part_population, *fitting))
        return RoutingStrategy(instance, parameters, size, shortest_wins=False)
