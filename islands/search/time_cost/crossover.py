"""Crossover for a trade-off: whole projects from the father, or all from some point of the mother's list on."""

import numpy as np

from decoder.scheduling.chromosome import KEEP_CREW, ROUTED_CREW, Chromosome
from decoder.scheduling.instance import FORWARD, Instance
from decoder.scheduling.ordering import Scratch, arrange

_BY_PROJECTS = 0.5  # the share of crossovers, where there are several projects


def cross(
    instance: Instance, mother: Chromosome, father: Chromosome, scratch: Scratch, random: np.random.Generator
) -> Chromosome:
    """A child in which some tasks have their father's genes and order. It has its mother's levels and routes."""
    tasks = instance.tasks
    projects = len(instance.projects)  # The first row stands for no project.
    mothers_places = np.argsort(mother.order, kind="stable")
    fathers_places = np.argsort(father.order, kind="stable")
    if projects > 2 and random.random() < _BY_PROJECTS:
        lots = random.random(projects)
        fathers_share = random.random() / 2
        from_father = (lots < fathers_share)[tasks["project"]]
    else:
        from_father = mothers_places >= random.integers(len(tasks))
        fathers_places += len(tasks)  # behind all of the mother's
    child = mother._replace(order=mother.order.copy(), genes=np.where(from_father, father.genes, mother.genes))
    has_lost_route = from_father & (child.genes["crew"] == ROUTED_CREW)
    child.genes["crew"][has_lost_route] = KEEP_CREW
    scratch.keys[:] = np.where(from_father, fathers_places, mothers_places)
    arrange(instance, child, FORWARD, scratch)
    return child
