"""Small portfolios and made-up plans, for testing the islands' coordination with no search."""

import numpy as np

from decoder.scheduling.encoding import encode
from islands.archipelago.agenda import Agenda
from islands.archipelago.partition import Block
from islands.archipelago.stages import part_name
from islands.search.messages import WHOLE, Grouping, Migrant
from tests.search.driving import problem_of, task


def instance_of(**keys):
    return encode(problem_of(**keys)).instance


def portfolio(lengths, tasks_each=1, crew=None, **keys):
    """One project for each length. Its tasks take so many days each, and one of the crew."""
    return instance_of(
        resources=[{"id": "crew", "capacity": 8} | (crew or {})],
        projects=[{"id": f"p{project}"} for project in range(len(lengths))],
        tasks=[
            task(f"p{project}t{number}", length, {"crew": 1}, project=f"p{project}")
            for project, length in enumerate(lengths)
            for number in range(tasks_each)
        ],
        **keys,
    )


def grouping_of(sizes, lowest=2, highest=2):
    """Groups of so many tasks, in the order of the file, all with the same share of one resource."""
    of_tasks = np.repeat(np.arange(len(sizes), dtype="i4"), sizes)
    return Grouping(of_tasks.tobytes(), [[lowest]] * len(sizes), [[highest]] * len(sizes))


def steps(*levels):
    """A block for each of these levels of one resource."""
    return [Block((level,), (level,)) for level in levels]


def plan(duration, cost, groups=WHOLE, **details):
    """A migrant whose chromosome is only a label."""
    return Migrant([(groups, f"{duration} {cost}".encode())], duration, cost, **details)


def agenda_with_parts(fronts, **details):
    """In the first stage, in which the part of each group has found these points."""
    agenda = Agenda(**details)
    for group, front in enumerate(fronts):
        part = group, group + 1
        agenda.ages[part_name(part)] = 1
        if front:
            agenda.archives[part_name(part)] = [plan(duration, cost, part) for duration, cost in front]
    return agenda
