"""What a search begins with where it has plans for an earlier state of the problem."""

from typing import NamedTuple

import numpy as np

from decoder.model.plan import Plan
from decoder.scheduling.chromosome import Chromosome, to_bytes
from decoder.scheduling.encoding import Encoding
from decoder.scheduling.instance import tasks_of_modes
from decoder.scheduling.seeding import chromosome_of_earlier, without_routes
from decoder.scheduling.time import work_between
from islands.spacing import spread


class WarmStart(NamedTuple):
    """Chromosomes. All but the seeds are held to their plans' dates, and go straight to the merged front."""

    as_they_are: list[bytes]
    polished: list[bytes]
    seeds: list[bytes]


def warm_start(encoding: Encoding, earlier: list[Plan], most: int) -> WarmStart:
    """Each plan is tried in its own modes, and in those that best keep its tasks' lengths."""
    routed, free = [], []
    for plan in spread(earlier, most):
        routed.append(chromosome_of_earlier(encoding, plan))
        same_modes = without_routes(encoding.instance, routed[-1])
        same_lengths = _in_nearest_modes(encoding, same_modes, plan)
        free += [same_lengths, same_modes] if (same_lengths.genes != same_modes.genes).any() else [same_modes]
    free = spread(free, most)
    seeds = [to_bytes(_without_holds(chromosome)) for chromosome in free]
    return WarmStart(list(map(to_bytes, routed)), list(map(to_bytes, free)), seeds)


def _in_nearest_modes(encoding: Encoding, chromosome: Chromosome, plan: Plan) -> Chromosome:
    """A task whose work has changed upsets the others least in the mode that takes about as long as it did."""
    instance, given, genes = encoding.instance, {task.id: task for task in plan.tasks}, chromosome.genes.copy()
    first_modes, per_day = instance.tasks["first_mode"], encoding.work.timeline.ticks_per_day
    present = instance.modes[first_modes + genes["mode"]]
    lengths, calendars = present["length"].copy(), present["calendar"].tolist()
    for number in np.flatnonzero(instance.tasks["end_mode"] - first_modes > 1).tolist():
        if task := given.get(encoding.work.tasks[number].node.id):
            span = round(task.start * per_day), round(task.finish * per_day)
            lengths[number] = work_between(instance.calendars, calendars[number], *span)
    owners = tasks_of_modes(instance)
    modes = np.arange(len(owners)) - first_modes[owners]
    ranked = np.lexsort((abs(modes - genes["mode"][owners]), abs(instance.modes["length"] - lengths[owners]), owners))
    genes["mode"] = modes[ranked[first_modes]]
    return chromosome._replace(genes=genes)


def _without_holds(chromosome: Chromosome) -> Chromosome:
    genes = chromosome.genes.copy()
    genes["hold"] = 0
    return chromosome._replace(genes=genes)
