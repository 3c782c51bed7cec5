"""A front in words and as rows of text, for the terminal and the service alike."""

import math
from collections.abc import Iterator, Sequence

from decoder.formats.planners.limits import UNIT_DAYS, is_much_later
from islands.results import wording
from islands.results.choice import day_prices, on_target
from islands.results.records import Entry
from islands.results.saved import SavedRun
from islands.results.site import name_of
from islands.shares import share_at_most

_MOST_LIMITS = 4  # More are added up.
_WIDEST_TELLING_GAP = 0.5  # Beyond it, the bound is what is far off.


def alarm(saved: SavedRun) -> list[str]:
    """What must be read before the front: that a file's limits make every plan much later than its own."""
    delay = _delay_by_limits(saved)
    return [delay, *wording.overloads(saved.site)] if delay else []


def findings(saved: SavedRun) -> list[str]:
    """A line that begins with spaces belongs to the one above it."""
    return [
        *wording.compared(saved.site, saved.shown, saved.suggested),
        *_suggestion(saved),
        *([] if _delay_by_limits(saved) else wording.overloads(saved.site)),
        *_smallest_fleet(saved),
        *_bounds(saved),
    ]


def front_rows(saved: SavedRun, shown: Sequence[Entry]) -> tuple[list[str], list[list[str]]]:
    """The headings, and a row for each of these plans. A column may be empty."""
    site = saved.site
    prices = dict(zip(saved.shown, day_prices(saved.shown), strict=True))
    has_costs = any(entry.cost for entry in shown)
    rows = []
    for entry in shown:
        limits = saved.limits[entry.id]
        named = ", ".join(f"{name_of(site.resources[key])} {wording.figure(units, 2)}" for key, units in limits.items())
        fleet = [_fleet(limits), ""] if len(limits) > _MOST_LIMITS else ["", named]
        time = [str(site.finish_date(entry.duration) or ""), wording.figure(site.days_to_go(entry.duration))]
        price = prices[entry]
        money = [wording.amount(entry.cost) if has_costs else "", "" if price is None else wording.amount(price)]
        rows.append([entry.id, *time, *money, *fleet])
    days, cost = ("days to go", "still to spend") if site.timeline.as_of else ("days", "cost")
    cost += f" ({site.problem.currency})" if site.problem.currency else ""
    return ["plan", "finish", days, cost, "a day saved", "fleet (units)", "limits"], rows


def _suggestion(saved: SavedRun) -> list[str]:
    if len(saved.shown) == 1:
        return []
    if on_target(saved.shown, saved.site.target):
        return [f"Suggested: plan {saved.suggested.id}, the cheapest that keeps that finish."]
    return [f"Suggested: plan {saved.suggested.id}. Go faster while a day saved costs less than it is worth."]


def _delay_by_limits(saved: SavedRun) -> str:
    site = saved.site
    if not (site.earlier and site.earlier.overloads):
        return ""
    later = site.days_later(site.earlier.duration, saved.front[0].duration)
    if not is_much_later(later, site.days_to_go(site.earlier.duration)):
        return ""
    return f"Within the limits, the fastest plan ends {later:,.0f} days after the file's own."


def _fleet(limits: dict[str, float]) -> str:
    return wording.figure(math.fsum(limits.values()), 2)


def _smallest_fleet(saved: SavedRun) -> list[str]:
    """Where a file's limits are flexible: the first thing that its planner asks."""
    earlier = saved.site.earlier
    if not (earlier and (peaks := math.fsum(earlier.limits.values()))):
        return []
    in_time = [entry for entry in saved.shown if entry.duration <= saved.site.end_of_date(earlier.duration)]
    fleets = {entry.id: math.fsum(saved.limits[entry.id].values()) for entry in in_time}
    if not fleets:
        return []
    best = min(fleets, key=fleets.__getitem__)
    if _fleet(saved.limits[best]) == _fleet(earlier.limits):
        return ["No smaller fleet than the file's own was found that keeps its finish.", _what_the_costs_are(saved)]
    return [
        f"Plan {best} keeps the file's own finish with a fleet of {_fleet(saved.limits[best])} units, "
        f"which is {fleets[best] / peaks:.0%} of the {_fleet(earlier.limits)} that the file's own plan needs.",
        _what_the_costs_are(saved),
    ]


def _what_the_costs_are(saved: SavedRun) -> str:
    if saved.site.problem.currency == UNIT_DAYS:
        return "The file has no rates, so the cost counts the days for which units above the smallest fleet are held."
    return "The costs include a daily price for holding each unit of the fleet, which the choices can set."


def _bounds(saved: SavedRun) -> Iterator[str]:
    """What no search, however long, could beat."""
    site = saved.site
    if (bound := saved.search.duration_lower_bound) is not None:
        if site.days_later(bound, saved.front[0].duration) <= 0:
            yield "No plan can finish sooner than the fastest."
        else:
            yield f"A longer search may find a faster plan, but none that ends before {wording.finish(site, bound)}."
    if room := room_to_save(saved):
        yield room


def room_to_save(saved: SavedRun) -> str:
    """What the bound on cost says of the suggested plan. Empty where it says nothing of use."""
    gap = saved.cost_gaps.get(saved.suggested.id)
    if gap is None or gap > _WIDEST_TELLING_GAP or not saved.suggested.cost:
        return ""
    which = "the plan" if len(saved.shown) == 1 else "the suggested plan"
    if not gap:
        return f"No search can make {which} cheaper."
    return f"A longer search could make {which} at most {share_at_most(gap)} cheaper."
