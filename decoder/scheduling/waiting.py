"""What a crew is paid for waiting, from its units at work alone.

When the units at work fall, those that are freed wait. When they rise again, the ones freed last go first, which is
the cheapest way. Each is paid for its wait or, if that is less, the fee for sending it off hire and back.
"""

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.instance import Array, Instance, Row
from decoder.scheduling.schedule import FlatPlan
from decoder.scheduling.time import span_of_part, work_between


@kernel
def add_waiting(instance: Instance, plan: FlatPlan, of_pooled: bool) -> None:
    """Adds to the totals the idle cost and the fees of the pooled resources, or else of the others."""
    for resource in range(len(instance.resources)):
        row = instance.resources[resource]
        if row.idle_rate > 0 and row.pooled == of_pooled:
            count = _list_changes(instance, plan, resource)
            _sort(plan.changes, count)
            _pay_waits(instance, plan, row, count)


@inline
def _list_changes(instance: Instance, plan: FlatPlan, resource: int) -> int:
    """Fills `plan.changes` with each rise and fall of the resource's units at work, and returns how many there are."""
    count = 0
    for task in range(len(instance.tasks)):
        mode = instance.modes[plan.slots[task].mode]
        for index in range(mode.first_pooled, mode.end_need):
            need = instance.needs[index]
            if need.resource != resource:
                continue
            begin = plan.edges[2 * task]
            end = plan.edges[2 * task + 1]
            if need.length:
                last = need.offset + need.length
                begin, end = span_of_part(instance.calendars, mode.calendar, begin, need.offset, last)
            _set(plan.changes[count], begin, need.units)
            _set(plan.changes[count + 1], end, -need.units)
            count += 2
    return count


@inline
def _set(change: Row, moment: int, units: int) -> None:
    change.moment = moment
    change.units = units


@inline
def _pay_waits(instance: Instance, plan: FlatPlan, resource: Row, count: int) -> None:
    """The lots of units that wait are stacked in the rows that have been read."""
    totals = plan.totals[0]
    changes = plan.changes
    lots = 0
    for index in range(count):
        moment = changes[index].moment
        wanted = changes[index].units
        if wanted < 0:
            _set(changes[lots], moment, -wanted)
            lots += 1
        while wanted > 0 and lots > 0:
            lot = changes[lots - 1]
            units = min(wanted, lot.units)
            pay = resource.idle_rate * work_between(instance.calendars, resource.calendar, lot.moment, moment)
            if 0 <= resource.off_hire < pay:
                totals.transfer += units * resource.off_hire
            else:
                totals.idle += units * pay
            wanted -= units
            lot.units -= units
            lots -= lot.units == 0


@inline
def _is_before(one: Row, other: Row) -> bool:
    """At the same moment, units are freed before they are taken."""
    return bool(one.moment < other.moment or (one.moment == other.moment and one.units < other.units))


@inline
def _sort(changes: Array, count: int) -> None:
    """A heapsort, which needs no second array."""
    for top in range(count // 2 - 1, -1, -1):
        _sift_down(changes, top, count)
    for last in range(count - 1, 0, -1):
        _swap(changes[0], changes[last])
        _sift_down(changes, 0, last)


@kernel
def _sift_down(changes: Array, place: int, count: int) -> None:
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and _is_before(changes[child], changes[child + 1]):
            child += 1
        if not _is_before(changes[place], changes[child]):
            return
        _swap(changes[place], changes[child])
        place = child


@inline
def _swap(one: Row, other: Row) -> None:
    moment = one.moment
    units = one.units
    _set(one, other.moment, other.units)
    _set(other, moment, units)
