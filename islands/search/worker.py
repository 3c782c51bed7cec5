"""Runs epochs. An epoch is a pure function of its order and the island's memory, so any worker can run any island."""

import functools
import math
import time

import numpy as np

from decoder.scheduling.instance import instance_from_bytes
from decoder.scheduling.polishing import polish
from decoder.scheduling.schedule import copy_of
from decoder.scheduling.travel import with_trip_table
from islands.search.deme import Deme, Memory
from islands.search.measures.deme import MeasureDeme, MeasureMemory
from islands.search.measures.steps import Stepper
from islands.search.messages import (
    MEASURES,
    WHOLE,
    Assembly,
    Briefing,
    Earning,
    Envelope,
    Order,
    Report,
    decode,
    encode,
)
from islands.search.migrants import Elites
from islands.search.repair import repair
from islands.search.subproblems import Subproblems


class Worker:
    """Turns orders into reports, for the problem of one briefing. Between epochs it keeps only work arrays."""

    def __init__(self, briefing: bytes) -> None:
        self._briefing = decode(briefing, Briefing)
        self._instance = with_trip_table(instance_from_bytes(self._briefing.instance))
        self._briefing.instance = b""  # It is large, and has been read.
        self._subproblems = Subproblems(self._instance, self._briefing)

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
        evaluations_not_made = 0.0
        if self._briefing.measures:
            memory = decode(before.measures, MeasureMemory) if before.measures else MeasureMemory()
            evaluations_not_made += self._choose_measures(
                order, MeasureDeme(self._stepper.bench, memory, random, stop_at), report, elites
            )
            after.measures = encode(memory)
        for assignment in order.assignments:
            if assignment.slice is not None and time.monotonic() >= stop_at:
                evaluations_not_made += assignment.evaluations * _share_in_slice(order, assignment.slice)
                continue
            subproblem = self._subproblems.of(assignment, order)
            strategy = subproblem.strategy
            deme = Deme(strategy.instance, strategy.population, assignment, random, stop_at, elites)
            _load(deme, before, order)
            subproblem.take_in(deme, order, report)
            subproblem.breeder.breed(deme)
            subproblem.hand_back(deme, elites, report)
            after.demes[assignment.deme] = deme.memory()

            share_of_tasks = len(strategy.instance.tasks) / len(self._instance.tasks)
            evaluations_not_made += max(0, assignment.evaluations - deme.spent) * share_of_tasks
            report.overspent += max(0, deme.spent - assignment.evaluations) * share_of_tasks
            for operator, earning in deme.earnings.items():
                for name in filter(None, (operator, subproblem.kind)):
                    report.earnings.setdefault(name, Earning()).add(earning, share_of_tasks)

        report.evaluations = max(0, order.evaluations - round(evaluations_not_made))
        report.busy = time.thread_time() - began
        return encode(report), encode(after)

    @functools.cached_property
    def _stepper(self) -> Stepper:
        assert self._briefing.measures
        return Stepper(self._briefing.measures, self._briefing.kinds[0], self._briefing.parameters)

    def _choose_measures(self, order: Order, deme: MeasureDeme, report: Report, elites: Elites) -> float:
        """Runs the deme that does so. Returns the evaluations that it had no time for."""
        earnings, left = self._stepper.spend(deme, order.for_measures, order.plans)
        deme.hand_back(elites)
        for step, earning in earnings.items():
            for name in (step, MEASURES):
                report.earnings.setdefault(name, Earning()).add(earning)
        return left

    def _assemble(self, assembly: Assembly, report: Report, elites: Elites, stop_at: float) -> None:
        """Decodes a plan with the whole fleet, polishes it if that is asked, and offers it to the merged front."""
        whole = self._subproblems.whole(self._briefing.kinds[0])
        strategy = whole.strategy
        chromosome = strategy.immigrant(self._subproblems.chromosome(assembly.plan, WHOLE))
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
        if assembly.polish and whole.breeder.polishing and not plan.totals[0]["violation"]:
            plan = polish(self._instance, plan, lambda: time.monotonic() < stop_at)
            if estimate and cost:
                report.savings.append((cost - plan.totals[0]["cost"]) / abs(cost))
        elites.offer(plan, "")


def _share_in_slice(order: Order, number: int) -> float:
    """Of the whole problem's tasks."""
    assert order.slicing
    cuts = order.slicing.cuts
    return (cuts[number + 1] - cuts[number]) / cuts[-1]


def _load(deme: Deme, memory: Memory, order: Order) -> None:
    """Gives a deme the members and the experience that the island remembers of it."""
    deme.load(memory.demes.get(deme.assignment.deme))
    if not deme.living:
        # What moves are worth is much the same for all demes, so a new one takes that from another.
        other = next(iter(memory.demes.values()), None)
        deme.experience.merits = other.experience.merits if other else []
    if order.offer_again:
        deme.population.members["offered"] = False
