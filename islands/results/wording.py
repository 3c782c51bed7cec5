"""A plan's figures in words."""

import datetime
from collections.abc import Mapping

from decoder.formats.planners.limits import LIMITS_REMEDY
from decoder.model.network import Node
from decoder.model.problem import Activity
from islands.results.records import EarlierPlan, Entry
from islands.results.site import Site

_MOST_OVERLOADS = 5


def figure(number: float, digits: int = 3) -> str:
    """With more digits where it would otherwise read as nothing."""
    text = f"{number:,.{digits if abs(number) >= 10**-digits else 5}f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def days(number: float, digits: int = 3) -> str:
    return f"{figure(number, digits)} day" + ("" if figure(number, digits) == "1" else "s")


def money(site: Site, amount: float) -> str:
    return _in_currency(amount, site.problem.currency)


def _in_currency(amount: float, currency: str) -> str:
    return f"{f'{amount:,.2f}'.removesuffix('.00')} {currency}".strip()


def against(earlier: EarlierPlan, entry: Entry, currency: str, is_under_way: bool) -> str:
    gap = round(entry.duration - earlier.duration, 4)
    end = f"{days(abs(gap), 2)} {'later' if gap > 0 else 'sooner'}" if gap else "at the same time"
    extra = 0 if earlier.cost is None else round(entry.cost - earlier.cost, 2)
    amount = f"{_in_currency(abs(extra), currency)} {'more' if extra > 0 else 'less'}"
    cost = f", and leaves {amount} to spend" if is_under_way else f", and costs {amount}"
    return f"Against {earlier.label}, plan {entry.id} ends {end}{cost if extra else ''}."


def overloads(earlier: EarlierPlan, names: Mapping[str, str]) -> list[str]:
    """What it exceeds and what to do about that, or nothing. `names` are those of the resources."""
    rows = [
        f"{names.get(row.resource, row.resource)} needs {figure(row.peak)} of {figure(row.limit)}"
        for row in earlier.overloads
    ]
    if len(rows) > _MOST_OVERLOADS:
        rows[_MOST_OVERLOADS:] = [f"and {len(rows) - _MOST_OVERLOADS} more"]
    if not rows:
        return []
    has_default = any(row.limit == 1 for row in earlier.overloads)
    tool = "P6" if "P6" in earlier.label else "MS Project"
    default = f" A limit of 1 is {tool}'s default." if has_default else ""
    return [f"The file's own plan exceeds its limits: {'; '.join(rows)}.{default}", LIMITS_REMEDY]


def unexplained(earlier: EarlierPlan, entry: Entry) -> list[str]:
    """A sentence where a plan seems to gain days that are only something in the file that we do not follow."""
    doubtful = min(earlier.unexplained, earlier.duration - entry.duration)
    if doubtful <= 0:
        return []
    return [
        f"Do not count {days(doubtful, 2)} of that as a gain: the file's early dates end later than its links and "
        "constraints ask for. `islands check` lists the dates that differ, and what was left out."
    ]


def percent(share: float) -> str:
    """Never rounded to a certainty."""
    return f"{share if share in (0, 1) else min(max(share, 0.01), 0.99):.0%}"


def date(moment: datetime.date) -> str:
    return moment.isoformat(" ", "minutes") if isinstance(moment, datetime.datetime) else moment.isoformat()


def start(site: Site, day: float) -> str:
    return date(moment).removesuffix(" 00:00") if (moment := site.start(day)) else f"day {figure(day)}"


def finish(site: Site, day: float) -> str:
    return date(moment) if (moment := site.finish(day)) else f"day {figure(day)}"


def task(node: Node) -> str:
    if not node.work.name:
        return node.id
    return (
        f"{node.work.name} at {node.location}" if isinstance(node.work, Activity) else f"{node.work.name} ({node.id})"
    )


def outline(site: Site, duration: float, cost: float) -> str:
    end = f", finishing {finish(site, duration)}" if site.finish(duration) else ""
    price = f", for {money(site, cost)}" if cost else ""
    return days(duration) + end + price + (" still to spend" if cost and site.timeline.as_of else "")
