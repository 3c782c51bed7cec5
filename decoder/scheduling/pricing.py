"""What a plan costs. The rules stand here alone, but for the checker's own reading of them.

A plan's totals are an account: it is opened, each task and each draw is added, and closing it adds the overheads.
"""

import math

from decoder.compiling.jit import also_inline, entry, inline, kernel
from decoder.scheduling.instance import NEVER, Array, Instance, Row, level_to_hire
from decoder.scheduling.schedule import DIRECT, POOL, FlatPlan
from decoder.scheduling.time import Table, work_between
from decoder.scheduling.waiting import add_waiting
from decoder.scheduling.windows import add_violation

DIRECT_PARTS = ("labor", "equipment", "material", "fixed")
OVERHEAD_PARTS = ("transfer", "idle", "indirect", "flex", "lateness")
# Even where waiting is free, the units freed last are taken first, which leaves the others for earlier work.
LEAST_IDLE_RATE = 1e-9

Price = tuple[str, str | None, float]  # one of `DIRECT_PARTS`, the resource that is paid if any, and the amount


def mode_prices(
    mode: Row, resources: Row, days: float, stint_days: dict[str, float], material: float, started: bool
) -> list[Price]:
    """A problem's mode, worked for so many days. What is paid at the start is spent once started.

    `stint_days` has the days of the resources that it needs for only a part of that time.
    """
    prices: list[Price] = [("labor", None, days * mode.labor_cost), ("equipment", None, days * mode.equipment_cost)]
    if not started:
        prices += [("material", None, material), ("fixed", None, mode.cost)]
    for name, units in mode.demand.items():
        resource = resources[name]
        if resource.renewable:
            prices.append((resource.kind, name, stint_days.get(name, days) * units * resource.rate))
        elif not started:
            prices.append(("material", name, units * resource.rate))
    return prices


def by_direct_part(prices: list[Price]) -> dict[str, float]:
    costs = dict.fromkeys(DIRECT_PARTS, 0.0)
    for part, _, amount in prices:
        costs[part] += amount
    return costs


_NOISE = 1e-9  # of a day


@inline
def paid_ticks(instance: Instance, edges: Array, draw: Row) -> int:
    """The idle ticks of a draw: all between its two tasks or, by way of the pool, only those of travel."""
    if draw.way != DIRECT:
        return draw.travel
    calendar = instance.resources[draw.resource].calendar
    return work_between(instance.calendars, calendar, edges[2 * draw.source + 1], edges[2 * draw.to])


@inline
def move_cost(resource: Row, fare: float, paid: int) -> float:
    """What it costs to move one unit: its fare, and its idle rate for the `paid` ticks."""
    return fare + resource.idle_rate * paid


@also_inline
def lateness_rate(project: Row, is_late: bool) -> float:
    """What a project pays for ending a tick later: its late cost, or the bonus that it loses."""
    return project["late_cost"] if is_late else project["early_bonus"]


@also_inline
def paid_delay(ticks: float, whole_day: int) -> float:
    """With a `whole_day`, each day late that is begun counts, and only those days early that are complete."""
    return math.ceil(ticks / whole_day - _NOISE) * float(whole_day) if whole_day else ticks


@also_inline
def paid_span(begin: int, end: float, whole_day: int) -> float:
    """The ticks for which the overheads are paid. With a `whole_day`, they are those of each day that is touched."""
    if whole_day and end > begin:
        return math.ceil(end / whole_day - _NOISE) * float(whole_day) - begin // whole_day * whole_day
    return end - begin


@inline
def hammock_span(instance: Instance, edges: Array, hammock: Row) -> tuple[int, int]:
    """From when to when a hammock is paid."""
    opened = NEVER
    closed = hammock.done
    for index in range(hammock.first_edge, hammock.end_edge):
        edge = instance.hammock_edges[index]
        if edge & 1:
            closed = max(closed, edges[edge])
        else:
            opened = min(opened, edges[edge])
    return instance.as_of if opened == NEVER else opened, closed


@inline
def covering_level(resource: Row, stock: Row) -> int:
    """The lowest level whose limit covers what the plan draws."""
    if resource.level_units == 0:
        return resource.lowest_level
    # The pool holds only what the stations do not, so to draw on it the limit must cover all of those too.
    used = stock.used + resource.stationed if stock.used else stock.from_stations
    needed = max(used, stock.reserved)
    level = -((resource.capacity - needed) // resource.level_units)  # rounded up
    return level_to_hire(resource, max(resource.lowest_level, level))


@inline
def open_account(instance: Instance, plan: FlatPlan) -> None:
    """Empties the totals and the projects' spans. A project that is under way is paid for from `as_of`."""
    totals = plan.totals[0]
    totals.direct = totals.transfer = totals.idle = 0.0
    for project in range(len(plan.spans)):
        row = instance.projects[project]
        span = plan.spans[project]
        span.first = instance.as_of if row.under_way else NEVER
        span.last = row.done
    for resource in range(len(plan.stocks)):
        plan.stocks[resource].used = 0


@inline
def add_task(instance: Instance, plan: FlatPlan, task: int) -> None:
    """Adds a task to its project's span, the direct costs and the use of non-renewables."""
    mode = instance.modes[plan.slots[task].mode]
    span = plan.spans[instance.tasks[task].project]
    span.first = min(span.first, plan.edges[2 * task])
    span.last = max(span.last, plan.edges[2 * task + 1])
    plan.totals[0].direct += mode.cost
    for index in range(mode.end_need, mode.end_use):
        plan.stocks[instance.needs[index].resource].used += instance.needs[index].units


@inline
def add_draw(instance: Instance, plan: FlatPlan, draw: Row) -> None:
    """Adds a draw's fares and idle cost, and counts its units if they are new to the plan."""
    totals = plan.totals[0]
    paid = paid_ticks(instance, plan.edges, draw)
    totals.transfer += draw.units * draw.fare
    totals.idle += draw.units * instance.resources[draw.resource].idle_rate * paid
    if draw.source == POOL:
        plan.stocks[draw.resource].used += draw.units
    elif draw.source < POOL:
        plan.stocks[draw.resource].from_stations += draw.units


@inline
def note_duration(plan: FlatPlan) -> None:
    """Sets the duration to the last finish of any project."""
    duration = 0
    for project in range(len(plan.spans)):
        duration = max(duration, plan.spans[project].last)
    plan.totals[0].duration = duration


@kernel
def measure(instance: Instance, plan: FlatPlan) -> None:
    """Opens the account, and adds every task."""
    open_account(instance, plan)
    for task in range(len(instance.tasks)):
        add_task(instance, plan, task)
    note_duration(plan)


@inline
def close_account(instance: Instance, plan: FlatPlan) -> None:
    """Fills in the rest of the totals, and the levels that the plan is priced at."""
    totals = plan.totals[0]
    _add_overheads(instance, plan)
    _price_stays(instance, plan)
    _add_waiting_without_draws(instance.calendars, instance, plan, True)
    totals.cost = totals.direct + totals.transfer + totals.idle + totals.indirect + totals.flex + totals.lateness
    totals.cost += totals.moved
    add_violation(instance, plan)


@inline
def add_draws(instance: Instance, plan: FlatPlan) -> None:
    for resource in range(len(plan.stocks)):
        plan.stocks[resource].from_stations = 0
    for index in range(plan.totals[0].draws):
        add_draw(instance, plan, plan.draws[index])


@inline
def price(instance: Instance, plan: FlatPlan) -> None:
    """Adds the draws of a plan that was just measured, and closes its account."""
    add_draws(instance, plan)
    close_account(instance, plan)


@inline
def price_at_limits(instance: Instance, plan: FlatPlan) -> None:
    """As `price`, with no draws, and so with no fares. All of each renewable limit is taken to be used."""
    _add_waiting_without_draws(instance.calendars, instance, plan, False)
    for resource in range(len(plan.stocks)):
        if instance.resources[resource].renewable:
            plan.stocks[resource].used = plan.stocks[resource].limit
            plan.stocks[resource].reserved = 0
    close_account(instance, plan)


@entry
def reprice(instance: Instance, plan: FlatPlan) -> None:
    """Works out all of a plan's totals afresh."""
    measure(instance, plan)
    price(instance, plan)


@inline
def _add_waiting_without_draws(table: Table, instance: Instance, plan: FlatPlan, of_pooled: bool) -> None:
    """A plain problem has none, and its kernels leave out the code for it."""
    if table is None:
        return
    if len(plan.changes) and (of_pooled or instance.is_schedule):
        add_waiting(instance, plan, of_pooled)


@inline
def _price_stays(instance: Instance, plan: FlatPlan) -> None:
    moved = 0.0
    for index in range(len(instance.stays)):
        stay = instance.stays[index]
        if not stay.first <= plan.edges[2 * stay.task] < stay.end:
            moved += stay.cost
    plan.totals[0].moved = moved


@inline
def _add_overheads(instance: Instance, plan: FlatPlan) -> None:
    """Sets the levels, and the costs that go by time: flex, indirect and lateness."""
    totals = plan.totals[0]
    flex_rate = 0.0
    for resource in range(len(instance.resources)):
        stock = plan.stocks[resource]
        stock.level = covering_level(instance.resources[resource], stock)
        flex_rate += instance.resources[resource].level_cost * stock.level
    end = float(max(totals.duration, instance.as_of))
    for index in range(len(instance.projects)):
        end = max(end, instance.projects[index].done + instance.projects[index].done_part)
    to_go = end - instance.as_of
    indirect = instance.indirect_cost * paid_span(instance.as_of, end, instance.whole_day)
    lateness = 0.0
    for index in range(1, len(instance.projects)):  # Row 0 is for the tasks of no project.
        project = instance.projects[index]
        span = plan.spans[index]
        if span.first != NEVER:
            last = span.last + project.done_part * (span.last == project.done)
            indirect += project.indirect_cost * max(0.0, last - span.first)
            lateness += paid_delay(last - project.due, instance.whole_day) * lateness_rate(project, last > project.due)
    for index in range(len(instance.hammocks)):
        hammock = instance.hammocks[index]
        opened, closed = hammock_span(instance, plan.edges, hammock)
        ticks = work_between(instance.calendars, hammock.calendar, opened, closed)
        indirect += hammock.rate * max(0.0, ticks + hammock.done_part * (closed == hammock.done))
    totals.flex = flex_rate * to_go
    totals.indirect = indirect
    totals.lateness = lateness
