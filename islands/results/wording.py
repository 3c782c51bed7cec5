"""A plan's figures in words."""

import datetime
import math
from collections.abc import Iterator, Sequence

from decoder.formats.planners.limits import LIMITS_REMEDY
from decoder.messages import Message
from decoder.model.network import Node
from decoder.model.problem import Activity
from islands.results.choice import ROUNDING, at_same_cost, at_same_finish, money_savers
from islands.results.records import EarlierPlan, Entry
from islands.results.site import Site, name_of

_MOST_OVERLOADS = 5
_CENTS_BELOW = 100


def figure(number: float, digits: int = 3) -> str:
    """With more digits where it would otherwise read as nothing."""
    text = f"{number:,.{digits if abs(number) >= 10**-digits else 5}f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def days(number: float, digits: int = 3) -> str:
    return f"{figure(number, digits)} day" + ("" if figure(number, digits) == "1" else "s")


def unit_months(count: int) -> str:
    return f"{count:,} unit-month" + ("" if count == 1 else "s")


def the_files(site: Site) -> str:
    """Whose the planner's own plan is."""
    return "the files'" if site.site_of_project else "the file's"


def amount(money: float) -> str:
    """With cents only where it is small."""
    return f"{money:,.2f}".removesuffix(".00") if abs(money) < _CENTS_BELOW else f"{money:,.0f}"


def some(parts: Sequence[str], most: int, separator: str = ", ") -> str:
    """The first of a list, and how many more there are."""
    rest = [f"and {len(parts) - most:,} more"] if len(parts) > most else []
    return separator.join([*parts[:most], *rest])


def money(site: Site, number: float) -> str:
    return f"{amount(number)} {site.problem.currency}".strip()


def shift(site: Site, before: float, after: float) -> str:
    """From one duration to another."""
    gap = site.days_later(before, after)
    if not gap:
        return "on the same day" if site.has_dates and round(after - before, 4) else "at the same time"
    return f"{days(abs(gap), 2)} {'later' if gap > 0 else 'sooner'}"


def more_or_less(site: Site, extra: float) -> str:
    return f"{money(site, abs(extra))} {'more' if extra > 0 else 'less'}"


def against(site: Site, earlier: EarlierPlan, entry: Entry, has_slips: bool) -> str:
    """With `has_slips`, some project ends later than it did."""
    extra = 0 if earlier.spend is None else round(entry.spend - earlier.spend, 2)
    difference = more_or_less(site, extra)
    cost = f", and leaves {difference} to spend" if site.timeline.as_of else f", and costs {difference}"
    when = f"ends {shift(site, earlier.duration, entry.duration)}"
    if has_slips and not site.days_later(earlier.duration, entry.duration):
        when = "keeps the last finish, but not that of every project"
    return f"Against {earlier.label}, plan {entry.id} {when}{cost if abs(extra) > ROUNDING else ''}."


def finish_not_kept(site: Site, duration: float, fastest: Entry) -> str:
    return f"No plan keeps that finish. The fastest ends {shift(site, duration, fastest.duration)} (plan {fastest.id})."


def like_for_like(site: Site, duration: float, spend: float | None, front: Sequence[Entry]) -> Iterator[str]:
    """What a front offers in place of one plan: the cost at its finish, and the finish at its cost."""
    fastest = front[0]
    in_time = at_same_finish(front, site.end_of_date(duration))
    if in_time is None:
        yield finish_not_kept(site, duration, fastest)
    elif not spend:
        yield f"That finish can be kept. The fastest plan ends {shift(site, duration, fastest.duration)}."
    elif abs(extra := round(in_time.spend - spend, 2)) > ROUNDING:
        yield f"That finish costs {more_or_less(site, extra)} (plan {in_time.id})."
    else:
        yield f"That finish costs the same (plan {in_time.id})."
    if not spend or (site.has_assumed_prices and in_time == fastest and in_time.spend <= spend + ROUNDING):
        return
    if affordable := at_same_cost(front, spend):
        yield f"For that cost, the work ends {shift(site, duration, affordable.duration)} (plan {affordable.id})."
    else:
        cheapest = money_savers(front)[-1]
        extra = cheapest.spend - spend
        yield f"No plan is as cheap. The cheapest costs {more_or_less(site, extra)} (plan {cheapest.id})."


def compared(site: Site, front: Sequence[Entry], entry: Entry, has_slips: bool) -> list[str]:
    """A front with the earlier plan. Where it has several plans, no one of them is fair to set beside that."""
    if not (earlier := site.earlier):
        return []
    if not earlier.searched_on:
        return _compared(site, earlier, front, entry, has_slips)
    improved = as_improved(earlier)
    lines = _compared(site, improved, front, entry, has_slips)
    return [*lines, *_gained_by_searching(site, earlier, improved)]


def as_improved(earlier: EarlierPlan) -> EarlierPlan:
    """With what searching on has gained, which is no effect of any change."""
    if not earlier.searched_on:
        return earlier
    return earlier.model_copy(update=earlier.searched_on.model_dump() | {"label": f"{earlier.label} as improved"})


def _gained_by_searching(site: Site, earlier: EarlierPlan, improved: EarlierPlan) -> list[str]:
    gains = []
    if earlier.spend and improved.spend and earlier.spend - improved.spend > ROUNDING:
        gains.append(money(site, earlier.spend - improved.spend))
    if sooner := site.days_later(improved.duration, earlier.duration):
        gains.append(days(sooner, 2))
    if not gains:
        return []
    return [f"Searching on improved {earlier.label} by {' and '.join(gains)}. That is no effect of any change."]


def _compared(site: Site, earlier: EarlierPlan, front: Sequence[Entry], entry: Entry, has_slips: bool) -> list[str]:
    if len(front) == 1:
        return [against(site, earlier, entry, has_slips), *unexplained(earlier, entry)]
    ends = "whose last project ends" if len(site.projects) > 1 else "which ends"
    heading = f"Against {earlier.label}, {ends} on {finish(site, earlier.duration)}:"
    lines = like_for_like(site, earlier.duration, earlier.spend, front)
    return [heading, *(f"  {line}" for line in lines), *unexplained(earlier, front[0])]


def overloads(site: Site) -> list[str]:
    """What the file's own plan exceeds and what to do about that, or nothing."""
    if not (site.earlier and (exceeded := site.earlier.overloads)):
        return []
    names = {key: name_of(resource) for key, resource in site.resources.items()}
    rows = [
        f"{names.get(row.resource, row.resource)} needs {figure(row.peak, 2)} of {figure(row.limit, 2)}"
        for row in exceeded
    ]
    needs = some(rows, _MOST_OVERLOADS, "; ")
    own_plan = "Taken together, the files' own plan" if site.site_of_project else "The file's own plan"
    if all(row.is_chosen for row in exceeded):
        return [f"{own_plan} exceeds the limits that you have set: {needs}."]
    tool = max(row.default_of for row in exceeded)
    default = f" A limit of 1 is {tool}'s default." if tool else ""
    return [f"{own_plan} exceeds its limits: {needs}.{default}", LIMITS_REMEDY]


def assumed(site: Site, amount_assumed: float) -> str:
    """The assumed part of a plan's cost. With no rates to go by, we have only counted units."""
    has_rates = any(resource.rate for resource in site.resources.values() if resource.renewable)
    return (
        money(site, amount_assumed)
        if has_rates or not site.work.assumed.are_of_fleets
        else f"{amount(amount_assumed)} unit-days"
    )


def assumed_apart(site: Site, entry: Entry) -> list[str]:
    if not entry.assumed:
        return []
    if entry.buys_days:
        amount_assumed = money(site, entry.assumed)
        return [f"Its changes add {amount_assumed} at prices that we assumed. That is in no cost or cash flow here."]
    prices = site.work.assumed
    things = {"holding units": prices.are_of_fleets, "moving tasks": prices.stays, "delay": prices.are_of_delays}
    priced = " and ".join(name for name, has_price in things.items() if has_price)
    return [
        f"To rank {'plans' if prices.are_of_dates else 'fleets'}, the search assumed a price for {priced}: "
        f"{assumed(site, entry.assumed)} in plan {entry.id}. That is not your money, and is in no cost, saving or cash "
        "flow here."
    ]


def unexplained(earlier: EarlierPlan, entry: Entry) -> list[str]:
    """A sentence where a plan seems to gain days that are only something in the file that we do not follow."""
    doubtful = min(earlier.unexplained, earlier.duration - entry.duration)
    if doubtful <= 0:
        return []
    says = "Do not count {days} as a gain: the file's early dates end later than its links and constraints ask for."
    remedy = "`islands check` lists the dates that differ, and what was left out."
    return [Message("unexplained-days", says, remedy=remedy, days=days(math.ceil(doubtful)))]


def percent(share: float) -> str:
    """Never rounded to a certainty."""
    return f"{share if share in (0, 1) else min(max(share, 0.01), 0.99):.0%}"


def date(moment: datetime.date) -> str:
    return moment.isoformat(" ", "minutes") if isinstance(moment, datetime.datetime) else moment.isoformat()


def start(site: Site, day: float) -> str:
    return date(moment).removesuffix(" 00:00") if (moment := site.start(day)) else f"day {figure(day)}"


def finish(site: Site, day: float) -> str:
    """With no time of day."""
    return str(site.finish_date(day) or f"day {figure(day, 2)}")


def task(node: Node) -> str:
    if not node.work.name:
        return node.id
    if isinstance(node.work, Activity):
        return f"{node.work.name} at {node.location}"
    return f"{node.work.name} ({node.id})"


def to_go(site: Site, duration: float) -> str:
    return days(site.days_to_go(duration)) + (" to go" if site.timeline.as_of else "")


def outline(site: Site, duration: float, cost: float) -> str:
    time = (
        f"ends {finish(site, duration)} ({to_go(site, duration)})" if site.finish(duration) else to_go(site, duration)
    )
    if not cost:
        return time
    return f"{time}, for {money(site, cost)}" + (" still to spend" if site.timeline.as_of else "")
