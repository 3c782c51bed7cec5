"""The critical chain: a task that is too late, the task that kept it from starting sooner, and so on back."""

from decoder.compiling.jit import inline, kernel
from decoder.compiling.random_numbers import below
from decoder.scheduling.instance import FORWARD, NONE, Array, Instance
from decoder.scheduling.schedule import Schedule, start_by_link
from decoder.scheduling.time import next_start
from decoder.scheduling.timing import start_by_draw
from decoder.scheduling.windows import missed_by
from islands.search.annealing.walker import Walker


@kernel
def find_critical_chain(instance: Instance, walker: Walker, schedule: Schedule, deadline: int, rng: Array) -> None:
    """Lists a chain of the plan in `schedule` in `walker.critical`, last task first. It is empty if nothing is late.

    It ends in a random task that misses its window or, if none does, in the last task of a late project.
    """
    project = below(rng, len(schedule.spans))
    if schedule.totals[0].misses:
        task = _task_missing_window(instance, schedule, below(rng, schedule.totals[0].misses))
    else:
        task = _last_late_task(instance, walker, schedule, project, deadline)
    count = 0
    while task != NONE and count < len(walker.critical):
        walker.critical[count] = task
        count += 1
        task = _driving_task(instance, walker, schedule, task)
    walker.state[0].critical_count = count


@inline
def _last_late_task(instance: Instance, walker: Walker, schedule: Schedule, project: int, deadline: int) -> int:
    """The last task of this project if that is late; otherwise the last of all, if that is past the deadline."""
    due = deadline
    if walker.state[0].fills_gaps and instance.projects[project].late_cost:
        due = min(deadline, int(instance.projects[project].due))
    project_is_late = schedule.spans[project].last > due
    last_finish = due if project_is_late else deadline
    last_task = NONE
    for task in range(len(instance.tasks)):
        finish = schedule.early_edges[2 * task + 1]
        if finish > last_finish and (not project_is_late or instance.tasks[task].project == project):
            last_finish = finish
            last_task = task
    return last_task


@inline
def _task_missing_window(instance: Instance, schedule: Schedule, skipped: int) -> int:
    """Of the tasks that miss a window or a maximal lag, the one after the first `skipped`."""
    for task in range(len(instance.tasks)):
        slot = schedule.slots[task]
        if missed_by(instance, schedule.edges, task, instance.modes[slot.mode], slot.latest) > 0:
            if skipped == 0:
                return task
            skipped -= 1
    return NONE


@inline
def _driving_task(instance: Instance, walker: Walker, schedule: Schedule, task: int) -> int:
    """The task that kept this one from starting sooner, if any: by its crew, by other resources, or by a link."""
    slot = schedule.slots[task]
    mode = instance.modes[slot.mode]
    early = schedule.early_edges
    driver = slot.crew_before
    ready = 0 if driver == NONE else early[2 * driver + 1]
    for index in range(slot.first_draw, slot.end_draw):
        draw = schedule.draws[index]
        if draw.source >= 0:
            arrival = start_by_draw(instance, early, draw)
            if arrival >= ready:
                driver = draw.source
                ready = arrival
    for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
        link = instance.links[FORWARD, index]
        allowed = start_by_link(instance, early, link, mode)
        if allowed >= ready:
            driver = link.edge >> 1
            ready = allowed
    start = early[2 * task]
    if next_start(instance.calendars, mode.calendar, ready) >= start:
        return driver
    if walker.state[0].fills_gaps:
        # Gap filling records no draws, so look for a competitor that finished just as this task started.
        resource_bits = instance.tasks[task].resource_bits
        for position in range(walker.positions[task] - 1, -1, -1):
            rival = walker.trial.order[position]
            if early[2 * rival + 1] == start and instance.tasks[rival].resource_bits & resource_bits:
                return rival
    return NONE
