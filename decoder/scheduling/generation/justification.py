"""Justification (Valls and others, 2005): packing a plan against its end, and then against its beginning again."""

from decoder.compiling.jit import entry, inline, kernel
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.gap_filling import latest_start_of, lower_limits, pack
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import BACKWARD, FORWARD, NEVER, NONE, Array, Instance, Row, copy_rows
from decoder.scheduling.ordering import Scratch, mend, sort_by_key
from decoder.scheduling.pricing import hammock_span, measure, price_at_limits
from decoder.scheduling.schedule import Schedule, plan_in


@entry
def decode_by_gaps(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer, scratch: Scratch, justify: bool
) -> None:
    """Gives dates and totals, but no draws. The schedule's limits must be set, and the modes must fit them.

    With `justify` the chromosome's list becomes that of the justified plan, in which no project ends later.
    """
    lower_limits(instance, packer, schedule.stocks)
    _pack_from_holds(instance, chromosome, schedule, packer)
    if justify:
        _pack_back(instance, chromosome, schedule, packer, scratch)
        turn_round(instance, packer, chromosome, schedule.latest_edges, FORWARD, scratch)
        _pack_from_holds(instance, chromosome, schedule, packer)
    copy_rows(schedule.edges, schedule.early_edges, len(schedule.edges))
    if instance.delay_can_pay:
        _hold_back(instance, chromosome, schedule, packer, scratch)
    price_at_limits(instance, plan_in(schedule))


@inline
def hold_to_genes(instance: Instance, packer: Packer, genes: Array) -> None:
    """Sets the floors of a forward pass. Work under way is never held."""
    for task in range(len(instance.tasks)):
        packer.placings[task].floor = 0 if instance.tasks[task].started else genes[task].hold


@kernel
def _pack_from_holds(instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer) -> None:
    hold_to_genes(instance, packer, chromosome.genes)
    _pack_and_measure(instance, chromosome, schedule, packer)


@kernel
def _pack_and_measure(instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer) -> None:
    pack(instance, packer, chromosome, schedule.edges, FORWARD)
    for task in range(len(instance.tasks)):
        slot = schedule.slots[task]
        slot.mode = packer.placings[task].mode
        slot.latest = latest_start_of(instance, packer, schedule.edges, task)
        slot.end_draw = slot.first_draw
        slot.crew_before = NONE
    measure(instance, plan_in(schedule))


@kernel
def _pack_back(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer, scratch: Scratch
) -> None:
    """Against the end of each project and hammock, into `schedule.latest_edges`. Leaves the list in this order."""
    for task in range(len(instance.tasks)):
        row = instance.tasks[task]
        last = schedule.spans[row.project].last if row.project else schedule.totals[0].duration
        packer.placings[task].floor = -(schedule.edges[2 * task + 1] if row.started else last)
    for number in range(len(instance.hammocks)):
        hammock = instance.hammocks[number]
        _, closed = hammock_span(instance, schedule.edges, hammock)
        _raise_floors(instance, packer, hammock, 1, -closed)
    turn_round(instance, packer, chromosome, schedule.edges, BACKWARD, scratch)
    pack(packer.mirror, packer, chromosome, schedule.latest_edges, BACKWARD)


@inline
def _hold_back(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer, scratch: Scratch
) -> None:
    """Opens each project and hammock that is paid for as late as its end allows. All other work stays early.

    Nothing changes if odd links or a missed window bring a task forward.
    """
    copy_rows(chromosome.order, schedule.sequence, len(chromosome.order))
    copy = Chromosome(
        schedule.sequence, chromosome.genes, chromosome.levels, chromosome.route_bounds, chromosome.routes
    )
    _pack_back(instance, copy, schedule, packer, scratch)
    for task in range(len(instance.tasks)):
        if -schedule.latest_edges[2 * task + 1] < schedule.edges[2 * task]:
            return
    hold_to_genes(instance, packer, chromosome.genes)
    _hold_to_late_openings(instance, schedule, packer)
    # In the order of their late starts, no task is placed later than that.
    turn_round(instance, packer, copy, schedule.latest_edges, FORWARD, scratch)
    _pack_and_measure(instance, copy, schedule, packer)


@inline
def _hold_to_late_openings(instance: Instance, schedule: Schedule, packer: Packer) -> None:
    """Raises the floors of each project and hammock to its first start in the backward pass. It spoils the spans."""
    late = schedule.latest_edges
    for project in range(len(schedule.spans)):
        schedule.spans[project].first = NEVER
    for task in range(len(instance.tasks)):
        span = schedule.spans[instance.tasks[task].project]
        span.first = min(span.first, -late[2 * task + 1])
    for task in range(len(instance.tasks)):
        project = instance.tasks[task].project
        if instance.projects[project].indirect_cost and not instance.projects[project].under_way:
            packer.placings[task].floor = max(packer.placings[task].floor, schedule.spans[project].first)
    for number in range(len(instance.hammocks)):
        hammock = instance.hammocks[number]
        opened = NEVER
        for index in range(hammock.first_edge, hammock.end_edge):
            edge = instance.hammock_edges[index]
            if edge & 1 == 0:
                opened = min(opened, -late[edge + 1])
        _raise_floors(instance, packer, hammock, 0, opened)


@inline
def _raise_floors(instance: Instance, packer: Packer, hammock: Row, finishes: int, floor: int) -> None:
    """Of the tasks whose starts a hammock spans or, with `finishes`, of those whose finishes it does."""
    for index in range(hammock.first_edge, hammock.end_edge):
        edge = instance.hammock_edges[index]
        if edge & 1 == finishes:
            packer.placings[edge >> 1].floor = max(packer.placings[edge >> 1].floor, floor)


@kernel
def turn_round(
    instance: Instance, packer: Packer, chromosome: Chromosome, edges: Array, direction: int, scratch: Scratch
) -> None:
    """Sorts the list by finish, last first, which is by start for the next pass, in `direction`."""
    order = chromosome.order
    _sort_by_finish(order, edges, packer.tally, scratch)
    if packer.plain_links:
        return
    if direction == BACKWARD:  # `mend` reads a list in forward order.
        _reverse(order)
    mend(instance, chromosome, 0, len(order), direction, scratch)
    if direction == BACKWARD:
        _reverse(order)


@inline
def _sort_by_finish(order: Array, edges: Array, tally: Array, scratch: Scratch) -> None:
    """Last first, and of equals the one listed last. A counting sort by buckets of time does most or all of it."""
    first = NEVER
    last = -NEVER
    for task in range(len(order)):
        first = min(first, edges[2 * task + 1])
        last = max(last, edges[2 * task + 1])
    coarseness = 0
    while (last - first) >> coarseness >= len(tally) - 1:
        coarseness += 1
    buckets = ((last - first) >> coarseness) + 1
    for bucket in range(buckets + 1):
        tally[bucket] = 0
    before = scratch.tasks
    for position in range(len(order)):
        before[position] = order[position]
        tally[((last - edges[2 * order[position] + 1]) >> coarseness) + 1] += 1
    for bucket in range(buckets):
        tally[bucket + 1] += tally[bucket]
    for position in range(len(order) - 1, -1, -1):
        bucket = (last - edges[2 * before[position] + 1]) >> coarseness
        order[tally[bucket]] = before[position]
        tally[bucket] += 1
    if coarseness:
        for task in range(len(order)):
            scratch.keys[task] = -edges[2 * task + 1]
        sort_by_key(order, len(order), scratch.keys, scratch.tasks)


@inline
def _reverse(order: Array) -> None:
    for position in range(len(order) // 2):
        opposite = len(order) - 1 - position
        order[position], order[opposite] = order[opposite], order[position]
