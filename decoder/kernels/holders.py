"""Who holds the units of a resource, and taking them."""

from decoder.kernels.jit import inline
from decoder.kernels.layout import NONE, Instance, Row
from decoder.kernels.schedule import Schedule
from decoder.kernels.travel import trip


@inline
def trip_to(instance: Instance, resource: int, holder: Row, task: Row) -> tuple[int, float]:
    if holder.task == task.advances_from and holder.task != NONE:
        return 0, 0.0
    return trip(instance, resource, holder.location, task.location)


@inline
def find_holder(schedule: Schedule, resource: int, task: int) -> int:
    holder, stock = schedule.holder_of[task, resource], schedule.stocks[resource]
    still_there = stock.first_holder < holder < stock.end_holder and schedule.holders[holder].task == task
    return holder if still_there else NONE


@inline
def take(schedule: Schedule, resource: int, holder: int, travel: int, fare: float) -> int:
    """Draws as much of what is missing as the holder has, and returns when it arrives."""
    source, stock, totals = schedule.holders[holder], schedule.stocks[resource], schedule.totals[0]
    units = min(source.units, stock.missing)
    draw = schedule.draws[totals.draws]
    draw.units, draw.travel, draw.fare, draw.resource, draw.source = units, travel, fare, resource, source.task
    totals.draws += 1
    source.units -= units
    stock.missing -= units
    return source.free + travel


@inline
def add_offer(schedule: Schedule, count: int, holder: int, rank: float, travel: int, fare: float) -> int:
    offer = schedule.offers[count]
    offer.rank, offer.travel, offer.fare, offer.holder = rank, travel, fare, holder
    return count + 1


@inline
def pop_offer(schedule: Schedule, count: int) -> Row:
    """Moves the offer of lowest rank, ties by fare, to the end of the first `count`, and returns it."""
    offers, best = schedule.offers, 0
    for index in range(1, count):
        this, that = offers[index], offers[best]
        if this.rank < that.rank or (this.rank == that.rank and this.fare < that.fare):
            best = index
    a, b = offers[best], offers[count - 1]
    a.rank, a.travel, a.fare, a.holder, b.rank, b.travel, b.fare, b.holder = (
        b.rank, b.travel, b.fare, b.holder, a.rank, a.travel, a.fare, a.holder,
    )  # fmt: skip
    return b


@inline
def take_offers(schedule: Schedule, resource: int, count: int) -> int:
    """Draws by rank until nothing is missing, and returns when the last units arrive."""
    arrival = 0
    while schedule.stocks[resource].missing:
        offer = pop_offer(schedule, count)
        count -= 1
        arrival = max(arrival, take(schedule, resource, offer.holder, offer.travel, offer.fare))
    return arrival


@inline
def hand_over(instance: Instance, schedule: Schedule, task: int) -> None:
    """Drops the holders that a placed task has emptied, and makes it one."""
    slot = schedule.slots[task]
    for index in range(slot.first_draw, slot.end_draw):
        draw = schedule.draws[index]
        if draw.source != NONE:
            holder = schedule.holder_of[draw.source, draw.resource]
            if schedule.holders[holder].units == 0:
                stock = schedule.stocks[draw.resource]
                stock.end_holder -= 1
                schedule.holders[holder] = schedule.holders[stock.end_holder]
                schedule.holder_of[schedule.holders[holder].task, draw.resource] = holder
    mode = instance.modes[slot.mode]
    for index in range(mode.first_need, mode.end_need):
        need = instance.needs[index]
        stock = schedule.stocks[need.resource]
        new = schedule.holders[stock.end_holder]
        new.free, new.units = schedule.edges[2 * task + 1], need.units
        new.task, new.location = task, instance.tasks[task].location
        schedule.holder_of[task, need.resource] = stock.end_holder
        stock.end_holder += 1
