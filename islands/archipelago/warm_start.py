"""What a search begins with where it has plans for an earlier state of the problem."""

from typing import NamedTuple

import numpy as np

from decoder.model.plan import Plan
from decoder.scheduling.chromosome import Chromosome, to_bytes
from decoder.scheduling.encoding import Encoding
from decoder.scheduling.instance import Array, tasks_of_modes
from decoder.scheduling.seeding import chromosome_of_earlier, without_routes
from decoder.scheduling.time import work_between
from islands.spacing import spread


class WarmStart(NamedTuple):
    """Chromosomes. All but the seeds are held to their plans' dates, and go straight to the merged front."""

    as_they_are: list[bytes]
    polished: list[bytes]
    seeds: list[bytes]


def warm_start(encoding: Encoding, earlier: list[Plan], most: int) -> WarmStart:
    """From at most `most` earlier plans. Each is tried in its own modes, and in those that best keep its lengths."""
    routed = []
    unrouted = []
    for plan in spread(earlier, most):
        chromosome = chromosome_of_earlier(encoding, plan)
        routed.append(chromosome)
        same_modes = without_routes(encoding.instance, chromosome)
        same_lengths = _in_nearest_modes(encoding, same_modes, plan)
        if (same_lengths.genes != same_modes.genes).any():
            unrouted.append(same_lengths)
        unrouted.append(same_modes)
    unrouted = spread(unrouted, most)
    return WarmStart(
        as_they_are=[to_bytes(chromosome) for chromosome in routed],
        polished=[to_bytes(chromosome) for chromosome in unrouted],
        seeds=[to_bytes(_without_holds(chromosome)) for chromosome in unrouted],
    )


def _in_nearest_modes(encoding: Encoding, chromosome: Chromosome, plan: Plan) -> Chromosome:
    """The chromosome with each task in the mode that takes about as long as the task did in the plan.

    In that mode, a task whose work has changed upsets the others least.
    """
    instance = encoding.instance
    first_modes = instance.tasks["first_mode"]
    genes = chromosome.genes.copy()
    lengths = _lengths_in(plan, encoding, genes["mode"])

    # These arrays have a row for each mode of each task.
    tasks = tasks_of_modes(instance)
    modes = np.arange(len(tasks)) - first_modes[tasks]
    length_gaps = abs(instance.modes["length"] - lengths[tasks])
    mode_gaps = abs(modes - genes["mode"][tasks])
    ranked = np.lexsort((mode_gaps, length_gaps, tasks))  # by task, then by the gap in length, then in mode

    genes["mode"] = modes[ranked[first_modes]]
    return chromosome._replace(genes=genes)


def _lengths_in(plan: Plan, encoding: Encoding, modes: Array) -> Array:
    """Each task's working time in an earlier plan. One that is new, or has no other mode, has that of its mode."""
    instance = encoding.instance
    ticks_per_day = encoding.work.timeline.ticks_per_day
    planned = {task.id: task for task in plan.tasks}
    mode_rows = instance.modes[instance.tasks["first_mode"] + modes]
    calendars = mode_rows["calendar"].tolist()
    lengths = mode_rows["length"].copy()
    has_choice = instance.tasks["end_mode"] - instance.tasks["first_mode"] > 1
    for number in np.flatnonzero(has_choice).tolist():
        if task := planned.get(encoding.work.tasks[number].node.id):
            start = round(task.start * ticks_per_day)
            finish = round(task.finish * ticks_per_day)
            lengths[number] = work_between(instance.calendars, calendars[number], start, finish)
    return lengths


def _without_holds(chromosome: Chromosome) -> Chromosome:
    """The chromosome with no task held to its old start."""
    genes = chromosome.genes.copy()
    genes["hold"] = 0
    return chromosome._replace(genes=genes)
