"""Deliveries and approvals that a start-to-finish link pulls up to the work which needs them.

To the planner's tool such a link says only that they end no sooner than the work starts. A plan that brings the work
forward could then leave the delivery where it was, or need it before it can be had. So it must end no later, too.
"""

from collections.abc import Mapping

from decoder.formats.changes import Change
from decoder.formats.planners.sooner.job import Job
from decoder.model.problem import Link


def just_in_time(job: Job, edges: Mapping[str, tuple[int, int]]) -> Change:
    """`edges` are the open tasks' early ones, by the file's links. Only a link that binds there is made exact."""

    def pulls(link: Link, name: str) -> bool:
        is_plain = link.type == "SF" and not link.lag and link.max_lag is None
        is_open = all(task in edges and task not in job.begun for task in (link.id, name))
        return is_plain and is_open and edges[name][1] <= edges[link.id][0]

    tasks = {}
    for task in job.problem.tasks:
        is_supply = task.id in job.activities and not job.site_work.is_on_site(job.activities[task.id])
        if is_supply and any(pulls(link, task.id) for link in task.after):
            links = (link.model_copy(update={"max_lag": 0}) if pulls(link, task.id) else link for link in task.after)
            tasks[task.id] = {"after": [link.model_dump(exclude_defaults=True) for link in links]}
    return Change({"tasks": tasks})
