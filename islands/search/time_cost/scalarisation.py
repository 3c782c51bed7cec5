"""Choosing where the next walk of annealing starts, what it aims for, how hot it is and how long."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.portable import exp
from decoder.scheduling.instance import Array, Instance
from islands.search.deme import Deme
from islands.search.parameters import Parameters, Range
from islands.search.random_numbers import bell, exponential, scattered
from islands.search.time_cost.annealing import Aim

KINDS = MEND, HURRY, ECONOMISE, COOL = range(4)

_TOURNAMENTS = 3
_NEAR, _BLUR = 0.01, 0.003  # in gaps to the best cost at the same duration


class Course(NamedTuple):
    kind: int
    parent: int
    aim: Aim
    heat: float
    length: int


class Courses:
    """Prices and heat follow the problem's own costs, per task."""

    def __init__(self, instance: Instance, parameters: Parameters, shortest_wins: bool) -> None:
        self._parameters, self._shortest_wins = parameters, shortest_wins
        self._tasks, self._mean_length = len(instance.tasks), max(1.0, float(instance.modes["length"].mean()))
        self._direct_cost, self._as_of = float(instance.modes["cost"].mean()) * self._tasks, instance.as_of
        resources = instance.resources
        self._highest_levels = resources["highest_level"].tolist()
        is_flexible = (resources["lowest_level"] < resources["highest_level"]).any()
        self._steepest_lateness = float(instance.projects["late_cost"].max()) if is_flexible else 0.0

    def next(self, deme: Deme) -> Course:
        """The deme must have a member whose modes fit."""
        parameters, experience = self._parameters, deme.experience
        # Short walks spread a young front; long ones get an old one out of its ruts.
        shortest = max(100, min(parameters.shortest_walk / self._tasks, 1500))
        longest = max(1500, self._tasks * parameters.longest_walk_per_task)
        length = int(min(max(experience.age / 20, shortest), longest) * scattered(deme.random, 0.3, 1))
        if deme.least_violation():
            return self._mend(deme, length)
        members, best = deme.population.members, deme.best()
        merged = deme.merged if len(deme.merged) else np.array(members[best][["duration", "cost"]].tolist(), float)
        scale = (abs(members["cost"][best[-1]]) + self._direct_cost) / 2 or 1.0
        top, fastest = deme.block[1].tolist() == self._highest_levels, members["duration"][best[0]]
        lag = max(0, fastest / max(1, merged[0, 0]) - 1)
        share = parameters.hurry_at_the_top if top else parameters.hurry_elsewhere * exp(-10 * lag)
        can_be_faster = (merged[0, 0] if top else fastest) > deme.assignment.shortest
        # The first so much of a deme's effort is for its fastest plan, and the rest is laid along its front.
        share, (first, last) = share * can_be_faster, deme.assignment.share
        hurrying = min(max((share - first) / (last - first), 0), 1)
        if self._shortest_wins or (hurrying and experience.hurry_owed >= 0):
            course = self._hurry(deme, best[0], scale, top, length * (4 if top else 2))
        else:
            stretch = max(0, first - share) / (1 - share), max(0, last - share) / (1 - share)
            parent = self._promising_parent(deme, best, merged, scale, stretch)
            course = self._economise(deme, parent, merged, scale, length)
        experience.hurry_owed += (hurrying - (course.kind == HURRY)) * course.length
        return course

    def _mend(self, deme: Deme, length: int) -> Course:
        """Toward a first plan that keeps its windows. The cost only breaks ties."""
        member = deme.population.members[deme.ranked()[0]]
        price = 100 * (1 + abs(member["cost"])) / self._mean_length
        heat = price * min(member["violation"], self._mean_length) * scattered(deme.random, 0.02, 0.5)
        return Course(MEND, deme.ranked()[0], Aim(2**40, 0.0, 0.0, float(price), 0.0), float(heat), length)

    def _hurry(self, deme: Deme, parent: int, scale: float, at_any_cost: bool, length: int) -> Course:
        random, duration = deme.random, deme.population.members["duration"][parent]
        to_go = max(1, duration - self._as_of)
        price = float(scale / to_go * (scattered(random, 10, 100) if at_any_cost else scattered(random, 1, 5)))
        deadline = int(duration - 1 - random.random() * self._mean_length / 2)
        heat = price * to_go / self._tasks * scattered(random, *self._parameters.hurried_heat)
        aim = Aim(deadline, price / 2, price, price * scattered(random, 2, 30), 0.0)
        return Course(HURRY, parent, aim, float(heat), length)

    def _economise(self, deme: Deme, parent: int, merged: Array, scale: float, length: int) -> Course:
        """Prices time at about the front's slope, and a little higher beyond the parent's duration, to stay near it."""
        random, shortest = deme.random, deme.assignment.shortest
        duration = deme.population.members["duration"][parent]
        to_go, longest = max(1, duration - self._as_of), min(merged[-1, 0], deme.assignment.longest or np.inf)
        width = max(0.25, self._mean_length / 4, 0.15 * (longest - max(shortest, merged[0, 0])))
        sooner, later = np.interp([duration - width, duration + width], merged[:, 0], merged[:, 1])
        slope = float(max((sooner - later) / (2 * width), 0.01 * scale / to_go) * exp(0.6 * bell(random)))
        kind = COOL if random.random() < self._parameters.cool_walks else ECONOMISE
        heat = (scale + slope * to_go) / self._tasks * scattered(random, *self._parameters.heat)
        heat *= scattered(random, 0.03, 0.3) if kind == COOL else 1
        if duration >= merged[-1, 0] - width / 4 and random.random() < 0.5:
            slope /= 20
        deadline = max(shortest, int(duration + 0.3 * width * bell(random)))
        time_price = 0.7 * slope if duration >= shortest else 0.0
        # A late cost far above what a tick is otherwise worth is a wall between one mix of levels and the next.
        worth = float(2 * scale / to_go * scattered(random, 0.7, 3))
        waived = max(0.0, 1 - worth / self._steepest_lateness) if self._steepest_lateness else 0.0
        aim = Aim(deadline, time_price, 1.6 * slope - time_price, (worth + slope) * scattered(random, 1, 30), waived)
        return Course(kind, parent, aim, float(heat), length)

    def _promising_parent(self, deme: Deme, best: Array, merged: Array, scale: float, stretch: Range) -> int:
        """Of a few winners of binary tournaments, the one nearest the best that any island has at its duration."""
        members, assignment, random = deme.population.members, deme.assignment, deme.random
        durations = members["duration"]
        rivals = merged[np.maximum(0, merged[:, 0].searchsorted(durations, "right") - 1), 1]
        gaps = (members["cost"] - rivals) / scale + 0.05 * np.maximum(0, durations / max(1, merged[-1, 0]) - 1)
        shortest = durations[best][max(0, durations[best].searchsorted(assignment.shortest, "right") - 1)]
        longest = max(shortest, assignment.longest or np.inf)
        useful = best[(durations[best] >= shortest) & (durations[best] <= longest)]
        near = durations[useful[gaps[useful] <= gaps[useful].min() + _NEAR]]
        shortest = near[min(int(stretch[0] * len(near)), len(near) - 1)] if stretch[0] else shortest
        longest = near[int(stretch[1] * len(near))] if stretch[1] < 1 - 1e-9 else longest
        slots = deme.ranked()[
            ((durations >= shortest) & (durations <= longest) & (members["violation"] == 0))[deme.ranked()]
        ]
        winners = [slots[int(len(slots) * min(random.random(), random.random()))] for _ in range(_TOURNAMENTS)]
        return int(min(winners, key=lambda slot: gaps[slot] + _BLUR * exponential(random)))
