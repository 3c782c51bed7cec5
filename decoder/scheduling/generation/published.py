"""The `paper` and `adjacent` methods: draw the units that arrive first."""

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.holders import drop_emptied, place, shortlist, take_offers, trip_to
from decoder.scheduling.instance import FORWARD, NONE, Instance
from decoder.scheduling.pricing import measure, price
from decoder.scheduling.schedule import Schedule, choose_lane, clear, open_slot, plan_in, start_by_links
from decoder.scheduling.travel import arrival

# Ranks a predecessor before any other holder, and still leaves room in a float for the arrival.
_PREDECESSOR_FIRST = 2.0**50


@kernel
def decode_as_published(instance: Instance, chromosome: Chromosome, schedule: Schedule, adjacent: bool) -> None:
    """Places the tasks in list order, each as early as it can go, and prices the plan.

    With `adjacent`, a task draws from its direct predecessors before any other source.
    """
    clear(instance, schedule)
    for position in range(len(chromosome.order)):
        task = chromosome.order[position]
        mode = open_slot(instance, chromosome, schedule, task)
        activity = instance.activities[instance.tasks[task].activity]
        start = start_by_links(instance, schedule.edges, FORWARD, task, mode, mode.earliest)
        for index in range(mode.first_need, mode.end_need):
            resource = instance.needs[index].resource
            schedule.stocks[resource].missing = instance.needs[index].units
            count = _rank_by_arrival(instance, schedule, resource, task, adjacent)
            start = max(start, take_offers(instance, schedule, resource, count))
        if activity.first_lane < activity.end_lane and mode.length:
            lane = choose_lane(schedule, activity, start)
            if schedule.lanes[lane] != NONE:
                start = max(start, schedule.edges[2 * schedule.lanes[lane] + 1])
            schedule.lanes[lane] = task
        drop_emptied(schedule, task)
        place(instance, schedule, task, start)
    measure(instance, plan_in(schedule))
    price(instance, plan_in(schedule))


@inline
def _rank_by_arrival(instance: Instance, schedule: Schedule, resource: int, task: int, adjacent: bool) -> int:
    """Shortlists the holders whose units arrive first, and returns their count."""
    stock = schedule.stocks[resource]
    count = 0
    short = stock.missing
    for index in range(stock.first_holder, stock.end_holder):
        holder = schedule.holders[index]
        if holder.units:
            travel, fare = trip_to(instance, resource, holder, instance.tasks[task])
            rank = float(arrival(instance, resource, holder.free, travel))
            if adjacent and _precedes(instance, holder.task, task):
                rank -= _PREDECESSOR_FIRST
            count, short, _ = shortlist(schedule, count, short, index, rank, travel, fare)
    return count


@inline
def _precedes(instance: Instance, earlier: int, task: int) -> bool:
    """Whether a task has a link from `earlier`."""
    linked = False
    for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
        linked |= instance.links[FORWARD, index].edge >> 1 == earlier
    return linked
