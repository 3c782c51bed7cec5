"""A plan as a network, in which crew routes and limits on crews bind tasks as links do."""

import functools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from decoder.model.network import Arc
from decoder.model.plan import Plan
from decoder.model.problem import Activity, Mode
from decoder.scheduling import time
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.ledger import Ledger, waiting_charges
from decoder.scheduling.loads import Use, load_steps
from decoder.scheduling.passing import ON_LEAVE, Passing, passings
from decoder.scheduling.remaining import RemainingWork, Wait
from decoder.scheduling.turns import turns_among
from islands.analysis.journeys import Fleet


class Handover(NamedTuple):
    """Units of a pooled resource that an open task has from another. The lag is negative where stints allow that."""

    resource: str
    quantity: float
    to: int
    wait: Wait


def turn_waits(turns: dict[int, list[int]]) -> list[tuple[int, Wait]]:
    """Each task, with a finish-to-start wait for each of those that free its crew."""
    return [
        (task, Wait(earlier, True, False, 0, None, time.ELAPSED))
        for task, freeing in turns.items()
        for earlier in freeing
    ]


class PlanNetwork:
    """A checked plan's open tasks, by their position in `work.tasks`. Times are ticks. `rows` has all its tasks.

    Its `work` has the links that hold under the plan's measures.
    """

    def __init__(self, work: RemainingWork, fleet: Fleet, plan: Plan) -> None:
        self.work = work = work.taking(plan.measures)
        self.fleet, self.plan = fleet, plan
        planned, per_day = {task.id: task for task in plan.tasks}, work.timeline.ticks_per_day
        self.rows = [planned[node.id] for node in work.nodes]
        rows = [self.rows[task.number] for task in work.tasks]
        self.options = [options[row.mode] for options, row in zip(work.options_by_mode, rows, strict=True)]
        self.edges: Edges = [(round(row.start * per_day), round(row.finish * per_day)) for row in rows]
        # The two differ only where the plan ends with an actual finish between two ticks.
        self.end = work.timeline.round_up(plan.duration)
        self.finish_by = work.timeline.finish_tick(plan.duration)
        self.journeys = [fleet.journey(move) for move in plan.transfers if move.resource not in work.pooled]

    def mode(self, task: int) -> Mode:
        return self.work.tasks[task].node.work.modes[self.options[task].position]

    @functools.cached_property
    def ledger(self) -> Ledger:
        ledger = Ledger(self.work, self.options, self.edges, self.plan.steps)
        ledger.charges += (charge for journey in self.journeys for charge in self.fleet.charges(journey, self.edges))
        for name in sorted(filter(self.fleet.idle_rate, self.work.pooled)):
            factor = self.fleet.loads.scales[name].factor
            ledger.charges += waiting_charges(self.work, name, load_steps(self.uses[name]), factor)
        return ledger

    @functools.cached_property
    def uses(self) -> dict[str, list[Use]]:
        """What its open tasks hold, by resource."""
        return self.fleet.loads.of_plan(self.options, self.edges)

    def working_days(self, task: int, earlier: int, later: int) -> float:
        """In days of the task's own calendar."""
        calendar, ticks_per_day = self.work.working_days[task]
        return self.work.time.work_between(calendar, earlier, later) / ticks_per_day

    @functools.cached_property
    def turns(self) -> dict[int, list[int]]:
        """Where tasks take turns, as an activity's units or under a measure: those that free a crew for each."""
        return self.crew_turns(longest_free=True)

    def crew_turns(self, longest_free: bool) -> dict[int, list[int]]:
        """As `turns`, where each task takes the crew that has been free longest, or else the one freed last."""
        units = defaultdict[tuple[str, int], list[int]](list)
        for task, own in enumerate(self.work.tasks if self.work.taking_turns else ()):
            activity = own.node.work
            if isinstance(activity, Activity) and activity.id in self.work.taking_turns:
                units[activity.id, activity.crews].append(task)
        sharing = [(tasks, crews) for (_, crews), tasks in units.items()]
        sharing += [(tasks, crews) for _, tasks, crews in self.work.crews]

        turns: dict[int, list[int]] = {}
        for tasks, crews in sharing:
            for task, earlier in turns_among(tasks, self.edges, crews, longest_free):
                turns.setdefault(task, []).append(earlier)
        return turns

    @functools.cached_property
    def work_in_turn(self) -> RemainingWork:
        """Its `work`, with a link for each step of the crews that its measures have set free."""
        arcs: dict[int, list[Arc]] = {}
        for later, arc in self.turn_links():
            arcs.setdefault(later, list(self.work.nodes[later].arcs)).append(arc)
        return self.work.with_arcs(arcs) if arcs else self.work

    def turn_links(self) -> list[tuple[int, Arc]]:
        """Those of them that its `work` lacks, each with its later task's position in the whole network."""
        work = self.work
        links = []
        for _, tasks, crews in work.crews:
            for task, earlier in turns_among(tasks, self.edges, crews):
                later, source = work.tasks[task], work.tasks[earlier]
                if not any(
                    own.earlier == source.number and own.type == "FS" and own.lag >= 0 for own in later.node.arcs
                ):
                    links.append((later.number, Arc(source.number, "FS", 0, calendar=source.node.calendar)))
        return list(dict.fromkeys(links))

    @functools.cached_property
    def _passings(self) -> list[tuple[str, Passing]]:
        """Of the pooled resources, for which the plan lists no moves."""
        pooled = [name for name in sorted(self.work.pooled) if self.work.resources[name].capacity is not None]
        if not pooled:
            return []
        loads = self.fleet.loads
        found = []
        for name in pooled:
            limit = loads.limit(name, self.plan.steps.get(name, 0))
            found += [(name, passing) for passing in passings(self.uses[name], limit, loads.leaves(name))]
        return found

    @functools.cached_property
    def handovers(self) -> list[Handover]:
        """Of the pooled resources, from one task to another."""
        handovers = []
        for name, (source, to, units, _) in self._passings:
            if source and to.task not in (ON_LEAVE, source.task):
                calendar = self.options[to.task].calendar
                gap = self.work.time.work_between(calendar, self.edges[source.task][1], self.edges[to.task][0])
                lag = min(gap, -source.rest - to.offset)
                wait = Wait(source.task, True, False, lag, None, calendar)
                handovers.append(Handover(name, units / self.fleet.loads.scales[name].factor, to.task, wait))
        return handovers

    def recalls(self) -> Iterator[tuple[int, int]]:
        """The tasks whose units must go away afterwards, each with the last finish that allows it."""
        yield from self.fleet.recalls(self.journeys, self.edges, self.plan.steps)
        for _, (source, to, _, _) in self._passings:
            if source and to.task == ON_LEAVE:
                calendar = self.options[source.task].calendar
                yield source.task, time.after(self.work.table, calendar, to.begin, source.rest)

    @functools.cached_property
    def crew_waits(self) -> list[tuple[int, Wait]]:
        """Each task with what it takes units from, as a finish-to-start link."""
        moves = ((j.to, j.source, j.ticks, j.calendar) for j in self.journeys)
        waits = [
            (to, Wait(source, True, False, lag, None, calendar))
            for to, source, lag, calendar in moves
            if source is not None
        ]
        return list(dict.fromkeys(waits + [(handover.to, handover.wait) for handover in self.handovers]))

    @functools.cached_property
    def waits(self) -> list[list[Wait]]:
        """For each task: its links, then its turn and its `crew_waits`."""
        return self.waits_with(self.turns)

    def waits_with(self, turns: dict[int, list[int]]) -> list[list[Wait]]:
        waits = [task.waits.copy() for task in self.work.tasks]
        for task, wait in turn_waits(turns) + self.crew_waits:
            waits[task].append(wait)
        return waits

    @functools.cached_property
    def order(self) -> list[int]:
        """Each task after those that it waits for.

        A task may take its crew from one that is linked after it, which closes a loop. There the planned order wins.
        """
        awaited = [{wait.earlier for wait in waits} for waits in self.waits]
        followers: list[list[int]] = [[] for _ in awaited]
        for task, earlier_ones in enumerate(awaited):
            for earlier in earlier_ones:
                followers[earlier].append(task)
        order = [task for task, earlier_ones in enumerate(awaited) if not earlier_ones]
        stuck = 0
        done = 0
        while len(order) < len(awaited):
            if done < len(order):
                earlier = order[done]
                released = followers[earlier]
                done += 1
            else:
                stuck = next(task for task in range(stuck, len(awaited)) if awaited[task])
                earlier, later = self._link_against_the_order(awaited, stuck)
                released = [later]
            for later in released:
                if earlier in awaited[later]:
                    awaited[later].remove(earlier)
                    if not awaited[later]:
                        order.append(later)
        return order

    def _link_against_the_order(self, awaited: list[set[int]], task: int) -> tuple[int, int]:
        """Walks back into a loop, and returns the link that leads to its first task."""
        steps: dict[int, int] = {}
        while task not in steps:
            steps[task] = min(awaited[task])
            task = steps[task]
        walked = list(steps)
        first = min(walked[walked.index(task) :], key=self.edges.__getitem__)
        return steps[first], first
