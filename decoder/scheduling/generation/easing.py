"""Easing: each task takes the cheapest mode that its float has room for, on true calendars and within limits."""

from decoder.compiling.jit import entry, inline
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.gap_filling import (
    begin_pass,
    bulldoze,
    fill_gap,
    has_back_link,
    seek_gap,
    set_floors,
)
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import FORWARD, NEVER, Array, Instance
from decoder.scheduling.mirror import LONG_AGO
from decoder.scheduling.schedule import Schedule, start_by_links


@entry
def ease(
    instance: Instance,
    packer: Packer,
    chromosome: Chromosome,
    schedule: Schedule,
    is_open: Array,
    is_bold: bool,
    margin: int,
) -> None:
    """Changes the chromosome's modes, to those that `is_open` marks, in one forward pass.

    `schedule.latest_edges` must hold a backward pass, by whose starts the tasks are listed. No task then starts later
    than its links to that pass allow. Unless it `is_bold`, none keeps units for longer than it does there either,
    so the plan ends no later where the cheaper modes need no more units. Where calendars differ the backward pass
    can be a little too late, and each changed task keeps `margin` ticks of float against that.
    """
    edges = schedule.edges
    set_floors(packer, 0)
    begin_pass(instance, packer, chromosome, edges, FORWARD)
    for task in chromosome.order:
        row = instance.tasks[task]
        if row.goes_on:
            continue
        best = row.first_mode + chromosome.genes[task].mode
        for mode in range(row.first_mode, row.end_mode):
            if is_open[mode] and instance.modes[mode].cost < instance.modes[best].cost:
                gap = seek_gap(instance, packer, edges, task, mode, LONG_AGO)
                last_finish = _last_finish(packer.mirror, schedule, task, mode) - margin
                if not is_bold and packer.claim_bounds[mode] < packer.claim_bounds[mode + 1]:
                    last_finish = min(last_finish, -schedule.latest_edges[2 * task])
                if gap.begin != NEVER and gap.finish <= last_finish:
                    best = mode
        chromosome.genes[task].mode = best - row.first_mode
        fill_gap(instance, packer, edges, task, best, seek_gap(instance, packer, edges, task, best, LONG_AGO))
        if has_back_link(instance, task):
            bulldoze(instance, packer, edges, task)


@inline
def _last_finish(mirror: Instance, schedule: Schedule, task: int, mode: int) -> int:
    """In this mode: by the task's window, the end of its project, and the late dates of those that wait for it."""
    project = mirror.tasks[task].project
    end = schedule.spans[project].last if project else schedule.totals[0].duration
    row = mirror.modes[mode]
    return -start_by_links(mirror, schedule.latest_edges, FORWARD, task, row, max(row.earliest, -end))
