"""One step on a ladder: cutting a network from a member's plan, filling the rungs, and making plans of the new ones."""

import math

import numpy as np
import zstandard

from decoder.relaxation.choices import Choice, choice_at
from decoder.relaxation.ladder import climb, new_ladder, take_in
from decoder.relaxation.network import network_of, on_axis
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import FORWARD, NONE, Array, Instance, modes_within, tasks_of_modes
from decoder.scheduling.ordering import arrange
from decoder.scheduling.schedule import FlatPlan, copy_of, plan_in
from islands.search.deme import Deme, Rung
from islands.search.dominance import extends, staircase, undominated
from islands.search.messages import WHOLE, Kind
from islands.search.parameters import OVERHEAD_TASKS
from islands.search.strategies import GapFillingStrategy, Strategy

RUNGS = 15  # on one ladder
_MOST_DEADLINES = 400  # on all ladders together
_MOST_TASKS_KEPT = 2_000_000  # in all the choices that a deme remembers
_BEYOND_THE_FRONT = 1 / 16  # of its range past the cheap end, where ladders reach too
_PLACES_TRIED = 20
_FAR_ABOVE = 0.2  # of the cost above the cheapest plan's, and a small share of the dearest's
_SMALL_SHARE = 0.005
_KEEPS_ROUTES = 0.25  # the share of the networks that hold every handover, where moves are free

# Work is counted in tasks placed, of which an evaluation takes one for each task. These are measured.
_TO_CUT = 20_000
_TO_CUT_A_TASK = 30
_A_STEP_A_ROW = 0.25  # of the network's arcs and options
_A_PLAN = 2000
_A_PLAN_A_TASK = 6


def mode_classes(instance: Instance, kind: Kind) -> Array:
    """A number for each mode. A task may change between those of its modes that have the same.

    Where crews travel or are paid to wait, these need the same resources, so that the routes stay good.
    Units that share one mode with others keep it.
    """
    tasks = tasks_of_modes(instance)
    is_shared = instance.tasks["mode_leader"][tasks] != NONE
    classes = tasks
    if kind == Kind.ROUTING:
        needs = instance.needs[["resource", "units"]].tolist()
        ranges = instance.modes[["first_pooled", "end_use"]].tolist()
        numbers: dict[object, int] = {}
        keys = [(task, *needs[first:end]) for task, (first, end) in zip(tasks.tolist(), ranges, strict=True)]
        classes = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return np.where(is_shared, -1 - np.arange(len(tasks)), classes)


class Climb:
    """A ladder around one deadline, in the network of the member that is nearest to it.

    `place` says where that deadline is, from 0 at the fast end of the front to 1 at the cheap end.
    Ladders as fine as this would span the front with `rungs_in_all` rungs.
    """

    def __init__(self, strategy: Strategy, classes: Array, deme: Deme, place: float, rungs_in_all: float) -> None:
        instance = strategy.instance
        first, last = _range_of_deadlines(instance, deme)
        members = deme.best()
        durations = on_axis(instance, deme.population.members["duration"][members])
        nearest = np.abs(durations - (first + place * (last - first))).argsort(kind="stable")
        self._begin(strategy, classes, deme, members[nearest[0]])

        # The network may have faster plans than any found, and cheaper ones.
        probe = new_ladder(self.network, np.zeros(0, "i8"))
        fastest = take_in(self.network, probe, np.ascontiguousarray(self.network.nodes["first_option"]))
        slowest = take_in(self.network, probe, self.network.nodes["end_option"] - 1)
        if not deme.experience.rungs:
            last = max(last, slowest)
        first = min(first, fastest)
        grain = max(1, math.gcd(*np.unique(self.network.options["length"]).tolist()))
        spacing = grain * max(1, math.ceil((last - first) / rungs_in_all / grain))
        self.rung_share = spacing / max(spacing, last - first)  # of the whole range
        rungs_from_fastest = round((first + place * (last - first) - fastest) / spacing)
        self._stand(fastest + spacing * (rungs_from_fastest + np.arange(RUNGS) - RUNGS // 2), members[nearest[:RUNGS]])

    def _begin(self, strategy: Strategy, classes: Array, deme: Deme, parent: int) -> None:
        self._strategy = strategy
        self._deme = deme
        self._cut_network(parent, classes)

    def _stand(self, deadlines: Array, members: Array) -> None:
        """Puts the ladder at these deadlines on the axis, with these members on its rungs."""
        self.deadlines = deadlines
        self._ladder = new_ladder(self.network, deadlines)
        self._fill_rungs(members)
        self.spend(_TO_CUT + _TO_CUT_A_TASK * len(self._strategy.instance.tasks))

    def spend(self, tasks_placed: float) -> None:
        self._deme.spent += math.ceil(tasks_placed / (len(self._parent.order) + OVERHEAD_TASKS))

    def take_steps(self, mix: Array, steps: int) -> None:
        """Fewer, if the time runs out."""
        rows = self.network.arcs.shape[1] + len(self.network.options)
        while steps > 0 and self._deme.in_time():
            batch = min(steps, self._strategy.batch)
            climb(self.network, self._ladder, mix, batch, self._deme.rng)
            self.spend(_A_STEP_A_ROW * rows * batch)
            steps -= batch

    def add_plans(self) -> None:
        """Decodes each rung that has become cheaper than all faster ones."""
        costs = self._ladder.rungs.figures["cost"][:, 0]
        is_undominated = costs < np.minimum.accumulate(np.append(np.inf, costs[:-1]))
        for rung in np.flatnonzero(self._ladder.is_new & is_undominated).tolist():
            self._add(self._child(choice_at(self._ladder.rungs, rung)))
        experience = self._deme.experience
        most = min(_MOST_DEADLINES, _MOST_TASKS_KEPT // len(self._parent.order))
        experience.rungs = undominated(experience.rungs, lambda rung: (rung.duration, rung.cost), max(RUNGS, most))

    def _plan_of(self, slot: int) -> FlatPlan:
        return copy_of(self._strategy.decode(self._deme.chromosome(slot)))

    def _cut_network(self, slot: int, classes: Array) -> None:
        strategy = self._strategy
        instance = strategy.instance
        plan = self._plan_of(slot)
        self._parent = self._deme.copy_of(slot)
        self._parent.genes["hold"] = 0
        self._parent.genes["overtakes"] = False
        strategy.scratch.keys[:] = plan.edges[::2]
        arrange(instance, self._parent, FORWARD, strategy.scratch)

        is_open = classes == classes[plan.slots["mode"]][tasks_of_modes(instance)]
        is_open &= modes_within(instance, plan.stocks["limit"])
        is_open[plan.slots["mode"]] = True
        self._keeps_routes = strategy.kind == Kind.ROUTING or self._deme.random.random() < _KEEPS_ROUTES
        self.network = network_of(instance, plan, self._parent.order, is_open, self._keeps_routes)
        # By mode: its option or, for one that is not open, that of the parent's mode
        options = np.cumsum(is_open) - 1
        self._options = np.where(is_open, options, options[plan.slots["mode"]][tasks_of_modes(instance)])

    def _fill_rungs(self, members: Array) -> None:
        """With the modes of these members, and the nearest that the deme remembers."""
        deme = self._deme
        instance = self._strategy.instance
        remembered = deme.experience.rungs
        durations = on_axis(instance, np.array([rung.duration for rung in remembered], "i8"))
        nearest = np.abs(durations - self.deadlines[RUNGS // 2]).argsort(kind="stable")[: RUNGS + 2]
        choices = [np.frombuffer(zstandard.decompress(remembered[index].modes), "u2") for index in nearest]
        choices += [deme.population.genes["mode"][slot] for slot in members]
        of_milestones = self.network.nodes["first_option"][len(instance.tasks) :]
        for modes in choices:
            options = np.append(self._options[instance.tasks["first_mode"] + modes], of_milestones)
            take_in(self.network, self._ladder, options.astype("i4"))
        self._ladder.is_new[:] = False

    def _child(self, choice: Choice) -> Chromosome:
        """The parent in these modes. Unless it keeps its routes, the tasks with least float are listed first."""
        strategy = self._strategy
        tasks = len(self._parent.order)
        child = self._parent._replace(order=self._parent.order.copy(), genes=self._parent.genes.copy())
        child.genes["mode"] = self.network.options["mode"][choice.options[:tasks]]
        early_starts = choice.edges[0, : 2 * tasks : 2]
        late_starts = -choice.edges[1, 1 : 2 * tasks : 2]
        lateness = 0 if self._keeps_routes else self._deme.random.random()
        strategy.scratch.keys[:] = early_starts + lateness * (late_starts - early_starts)
        arrange(strategy.instance, child, FORWARD, strategy.scratch)
        if isinstance(strategy, GapFillingStrategy) and not _has_exact_network(strategy.instance):
            strategy.ease(self._deme, child)
        return child

    def _add(self, child: Chromosome) -> None:
        """The population has room for few of a ladder's plans, so they go straight to the merged front too."""
        strategy = self._strategy
        deme = self._deme
        (slot,) = strategy.add(deme, [child])
        self.spend(_A_PLAN + _A_PLAN_A_TASK * len(child.order))
        duration, cost, violation = deme.population.members[["duration", "cost", "violation"]][slot].tolist()
        if not violation:
            modes = zstandard.compress(deme.population.genes["mode"][slot].tobytes(), level=1)
            deme.experience.rungs.append(Rung(duration, cost, modes))
            deme.note([(duration, cost)])
            if deme.assignment.groups == WHOLE and extends(deme.outlet.front, duration, cost):
                deme.outlet.offer(plan_in(strategy.schedule), deme.assignment.deme)
        strategy.select(deme)


def _has_exact_network(instance: Instance) -> bool:
    """Otherwise calendars or limits can make a plan end later than in the network, and some dear modes gain nothing."""
    calendars = instance.modes["calendar"][instance.modes["length"] > 0]
    return len(instance.needs) == 0 and bool((calendars == calendars[:1]).all())


def _range_of_deadlines(instance: Instance, deme: Deme) -> tuple[float, float]:
    """On the axis: a little more than the deme's front spans, as far as that is of use."""
    fastest, _ = deme.record[0]
    slowest, _ = deme.record[-1]
    slowest = max(fastest, min(slowest, deme.assignment.longest or slowest))
    first, last = on_axis(instance, np.array([fastest, slowest], "i8")).tolist()
    return first, last + _BEYOND_THE_FRONT * (last - first)


def worst_place(instance: Instance, deme: Deme) -> float | None:
    """The place in the island's stretch where the front is furthest above its convex hull, if it is far anywhere.

    The true front is nearly convex, so no ladder has stood there yet.
    """
    first, last = _range_of_deadlines(instance, deme)
    merged = deme.outlet.front if deme.assignment.groups == WHOLE else []
    front = staircase(deme.record + merged, _MOST_DEADLINES)
    durations = on_axis(instance, np.array([duration for duration, _ in front], "i8"))
    costs = np.array([cost for _, cost in front]) - front[-1][1]
    places = deme.random.uniform(*deme.assignment.share, _PLACES_TRIED)
    deadlines = first + places * (last - first)
    corners = _lower_hull(durations, costs)
    by_hull = np.interp(deadlines, durations[corners], costs[corners])
    by_front = costs[(durations.searchsorted(deadlines, "right") - 1).clip(0)]
    excesses = (by_front - by_hull) / (by_front + _SMALL_SHARE * costs[0] + 1)
    return float(places[excesses.argmax()]) if excesses.max() > _FAR_ABOVE else None


def _lower_hull(durations: Array, costs: Array) -> list[int]:
    """The indices of its corners."""
    corners: list[int] = []
    for index in range(len(durations)):
        while len(corners) > 1:
            before, last = corners[-2:]
            by_chord = (costs[index] - costs[before]) * (durations[last] - durations[before])
            if (costs[last] - costs[before]) * (durations[index] - durations[before]) < by_chord:
                break
            corners.pop()
        corners.append(index)
    return corners
