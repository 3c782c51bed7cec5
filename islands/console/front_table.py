"""The front as a table, at the end of a run."""

import math
from collections.abc import Iterator, Sequence

from rich.table import Table

from decoder.errors import InfeasibleError
from decoder.formats.planners.limits import is_much_later
from islands.console.progress import STOP_REASONS, tried
from islands.console.tables import table
from islands.console.text import counted, out, plain, say, share_at_most
from islands.results import wording
from islands.results.choice import day_prices, hull, on_target
from islands.results.records import Entry
from islands.results.saved import SavedRun
from islands.results.site import name_of
from islands.spacing import spread
from islands.storage.folder import FRONT, FRONT_CSV, REPORTS
from islands.storage.stores import open_store

_MOST_ROWS = 24
_MOST_LIMITS = 4  # More are added up.


def show_front(folder: str) -> None:
    if FRONT not in open_store(folder).names():
        return
    try:
        saved = SavedRun(folder)
    except InfeasibleError:
        return
    site = saved.site
    console = out()
    excess = wording.overloads(site)
    if delay := _delay_by_limits(saved):
        console.print(f"\n{delay}", style="bold")
        say(*excess)
    rows = sampled(saved)
    console.print(f"\n{plain(site.problem.name) or 'The front'}: {_count(saved, rows)}\n", style="bold")
    console.print(_table(saved, rows), soft_wrap=False)
    console.print()
    say(*wording.compared(site, saved.shown, saved.suggested), *_suggestion(saved))
    say(*([] if delay else excess), *_smallest_fleet(saved), *_bounds(saved))
    search = saved.search
    ending = STOP_REASONS.get(search.stopped_by or "", "running again")
    say(f"{tried(search.evaluations)} in {search.search_seconds:,.1f} s; {ending}.")
    written = [name for name in (*REPORTS, FRONT_CSV, FRONT) if name in saved.store.names()]
    say(f"In {folder}: {', '.join(written)} and plans/.")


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


def _count(saved: SavedRun, rows: Sequence[Entry]) -> str:
    text = counted(len(saved.shown), "plan")
    if len(saved.shown) < len(saved.front):
        text += ", the cheapest for each finish date"
    return text + (f"; {len(rows)} are shown" if len(rows) < len(saved.shown) else "")


def sampled(saved: SavedRun) -> list[Entry]:
    """As many plans as suit a screen. Of a long front: the suggested one, the hull, and a spread of the others."""
    front = saved.shown
    if len(front) <= _MOST_ROWS:
        return front
    kept = {saved.suggested, *spread(hull(front), _MOST_ROWS - 1)}
    kept.update(spread([entry for entry in front if entry not in kept], _MOST_ROWS - len(kept)))
    return [entry for entry in front if entry in kept]


def _table(saved: SavedRun, shown: Sequence[Entry]) -> Table:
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
    return table(["plan", "finish", days, cost, "a day saved", "fleet (units)", "limits"], rows, words=["limits"])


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
    return [
        f"Plan {best} keeps the file's own finish with a fleet of {_fleet(saved.limits[best])} units, "
        f"which is {fleets[best] / peaks:.0%} of the {_fleet(earlier.limits)} that the file's own plan needs."
    ]


def _bounds(saved: SavedRun) -> Iterator[str]:
    """What no search, however long, could beat."""
    site = saved.site
    if (bound := saved.search.duration_lower_bound) is not None:
        if site.days_later(bound, saved.front[0].duration) <= 0:
            yield "No plan can finish sooner than the fastest."
        else:
            yield f"A longer search may find a faster plan, but none that ends before {wording.finish(site, bound)}."
    gap = saved.cost_gaps.get(saved.suggested.id)
    if gap is not None and saved.suggested.cost:
        which = "it" if len(saved.shown) == 1 else "the suggested plan"
        if gap:
            yield f"A longer search could make {which} at most {share_at_most(gap)} cheaper."
        else:
            yield f"No search can make {which} cheaper."
