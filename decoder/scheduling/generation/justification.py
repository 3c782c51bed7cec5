"""Justification (Valls and others, 2005): packing a plan against its end, and then against its beginning again."""

from decoder.compiling.jit import entry, inline, kernel
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.gap_filling import Packer, lower_limits, pack
from decoder.scheduling.instance import BACKWARD, FORWARD, NONE, Array, Instance
from decoder.scheduling.ordering import Scratch, mend
from decoder.scheduling.pricing import measure, price_at_limits
from decoder.scheduling.schedule import Schedule, finish_from, plan_in, set_start

ROOM = 3  # for holds, a plan after them, and a backward pass from its end


@entry
def pack_forward(instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer) -> None:
    pack(instance, packer, chromosome.order, chromosome.genes, schedule.edges, FORWARD)


@entry
def decode_by_gaps(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer, scratch: Scratch, justify: bool
) -> None:
    """Gives dates and totals, but no draws. The schedule's limits must be set, and the modes must fit them.

    With `justify` the chromosome's list becomes that of the justified plan, in which no project ends later.
    """
    lower_limits(instance, packer, schedule.stocks)
    for task in range(len(instance.tasks)):
        slot = schedule.slots[task]
        slot.mode = instance.tasks[task].first_mode + chromosome.genes[task].mode
        slot.latest, slot.end_draw, slot.crew_before = instance.modes[slot.mode].latest, slot.first_draw, NONE
    _pack_from_holds(instance, chromosome, schedule, packer)
    if justify:
        duration = _pack_back(instance, chromosome, schedule, packer, scratch, schedule.edges)
        turn_round(instance, packer, chromosome, schedule.edges, duration, FORWARD, scratch)
        _pack_from_holds(instance, chromosome, schedule, packer)
    for edge in range(len(schedule.edges)):
        schedule.early_edges[edge] = schedule.edges[edge]
    if instance.delay_can_pay:
        _hold_back(instance, chromosome, schedule, packer, scratch)
    price_at_limits(instance, plan_in(schedule))


@kernel
def _pack_from_holds(instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer) -> None:
    for task in range(len(instance.tasks)):
        packer.floors[task] = min(chromosome.genes[task].hold, packer.free.shape[1] // ROOM)
    pack(instance, packer, chromosome.order, chromosome.genes, schedule.edges, FORWARD)
    measure(instance, plan_in(schedule))


@kernel
def _pack_back(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer, scratch: Scratch, mirrored: Array
) -> int:
    """Against the end of each project, and each task's window. Leaves the list in the order of this pass."""
    duration = schedule.totals[0].duration
    for task in range(len(instance.tasks)):
        project, slot = instance.tasks[task].project, schedule.slots[task]
        last = schedule.spans[project].last if project else duration
        in_window = finish_from(instance, instance.modes[slot.mode], max(slot.latest, schedule.edges[2 * task]))
        packer.floors[task] = duration - min(last, in_window)
    turn_round(instance, packer, chromosome, schedule.edges, duration, BACKWARD, scratch)
    return pack(instance, packer, chromosome.order, chromosome.genes, mirrored, BACKWARD)


@inline
def _hold_back(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer, scratch: Scratch
) -> None:
    """Every task as late as its project's end allows, unless odd links make that push one forward."""
    mirrored, duration = schedule.latest_edges, schedule.totals[0].duration
    for position in range(len(chromosome.order)):
        schedule.sequence[position] = chromosome.order[position]
    copy = Chromosome(
        schedule.sequence, chromosome.genes, chromosome.levels, chromosome.route_bounds, chromosome.routes
    )
    _pack_back(instance, copy, schedule, packer, scratch, mirrored)
    for task in range(len(instance.tasks)):
        if duration - mirrored[2 * task + 1] < schedule.edges[2 * task]:
            return
    for task in range(len(instance.tasks)):
        mode = instance.modes[schedule.slots[task].mode]
        set_start(instance, schedule.edges, task, mode, duration - mirrored[2 * task + 1])
    measure(instance, plan_in(schedule))


@kernel
def turn_round(
    instance: Instance,
    packer: Packer,
    chromosome: Chromosome,
    edges: Array,
    duration: int,
    direction: int,
    scratch: Scratch,
) -> None:
    """Sorts the list by finish, last first, which is by start for the next pass, in `direction`."""
    order, tally, before = chromosome.order, packer.tally, scratch.tasks
    for tick in range(duration + 2):
        tally[tick] = 0
    for position in range(len(order)):
        before[position] = order[position]
        tally[duration - edges[2 * order[position] + 1] + 1] += 1
    for tick in range(duration + 1):
        tally[tick + 1] += tally[tick]
    for position in range(len(order) - 1, -1, -1):
        tick = duration - edges[2 * before[position] + 1]
        order[tally[tick]] = before[position]
        tally[tick] += 1
    if not packer.plain_links:
        _reverse_if(order, direction == BACKWARD)
        mend(instance, chromosome, 0, len(order), direction, scratch)
        _reverse_if(order, direction == BACKWARD)


@inline
def _reverse_if(order: Array, wanted: bool) -> None:
    for position in range(len(order) // 2 if wanted else 0):
        mirror = len(order) - 1 - position
        order[position], order[mirror] = order[mirror], order[position]
