"""The front as a table, at the end of a run."""

import math
from collections.abc import Sequence
from typing import Any

from rich.table import Table

from decoder.formats.planners.limits import is_much_later
from islands.console.progress import STOP_REASONS, days, tried
from islands.console.tables import table
from islands.console.text import counted, out, plain, share_at_most
from islands.results.choice import day_prices, hull, suggested
from islands.results.records import EarlierPlan, Entry
from islands.results.saved import read_extra
from islands.results.site import name_of
from islands.results.wording import against, overloads, unexplained
from islands.spacing import spread
from islands.storage.documents import read_document, read_resources
from islands.storage.folder import EARLIER, FRONT, FRONT_CSV, REPORTS
from islands.storage.stores import open_store

_MOST_ROWS = 24
_MOST_LIMITS = 4  # More are added up.


def show_front(folder: str) -> None:
    store, console = open_store(folder), out()
    front = read_document(store, FRONT)
    if not front:
        return
    plans, run = {Entry(**plan): plan for plan in front["plans"]}, front["run"]
    names = {key: name_of(resource) for key, resource in read_resources(store).items()}
    entries = list(plans)
    earlier = read_extra(store, EARLIER, EarlierPlan, [])
    first_choice = suggested(entries, earlier)
    rows = sampled(entries, earlier)
    excess = overloads(earlier, names) if earlier else []
    if (
        earlier
        and excess
        and is_much_later(entries[0].duration - earlier.duration, earlier.duration - front.get("as_of", 0))
    ):
        later = entries[0].duration - earlier.duration
        console.print(
            f"\nWithin the limits, the fastest plan ends {later:,.0f} days after the file's own.", style="bold"
        )
        _say(excess)
        excess = []
    shown = f", of which {len(rows)} are shown" if len(rows) < len(plans) else ""
    console.print(f"\n{plain(front['name']) or 'The front'}: {counted(len(plans), 'plan')}{shown}\n", style="bold")
    console.print(_table(plans, rows, front["currency"], names), soft_wrap=False)
    console.print()
    if "as_of" in front and any(entry.cost for entry in entries):
        console.print("Costs are what is still to be spent. Days count from day 0.")
    if len(entries) > 1:
        console.print(f"Suggested: plan {first_choice.id}. Go faster while a day saved costs less than it is worth.")
    if earlier:
        _say([against(earlier, first_choice, front["currency"], "as_of" in front)])
        _say([*unexplained(earlier, first_choice), *excess, *_smallest_fleet(earlier, plans)])
    console.print(_bound(entries[0].duration, run["duration_lower_bound"]))
    if "cost_lower_bounds" in front:
        console.print(_cost_bound([plan["cost_gap"] for plan in front["plans"]]))
    console.print(
        f"{tried(run['evaluations'])} in {run['search_seconds']:,.1f} s of search, "
        f"after {run['startup_seconds']:,.1f} s of start-up; {STOP_REASONS.get(run['stopped_by'], 'running again')}."
    )
    written = [name for name in (*REPORTS, FRONT_CSV, FRONT) if name in store.names()]
    console.print(f"In {plain(folder)}: {', '.join(written)} and plans/.")


def _say(lines: Sequence[str]) -> None:
    for line in lines:
        out().print(plain(line))


def _fleet(limits: dict[str, float]) -> str:
    return f"{math.fsum(limits.values()):,.2f}".removesuffix(".00")


def _smallest_fleet(earlier: EarlierPlan, plans: dict[Entry, dict[str, Any]]) -> list[str]:
    """Where a file's limits are flexible: the first thing that its planner asks."""
    peaks = math.fsum(earlier.limits.values())
    fleets = {entry: math.fsum(plan["limits"].values()) for entry, plan in plans.items()}
    in_time = [entry for entry in plans if entry.duration <= earlier.duration + 1e-9]
    if not (peaks and in_time):
        return []
    best = min(in_time, key=fleets.__getitem__)
    return [
        f"Plan {best.id} keeps the file's own finish with a fleet of {_fleet(plans[best]['limits'])} units, "
        f"which is {fleets[best] / peaks:.0%} of the {_fleet(earlier.limits)} that the file's own plan needs."
    ]


def sampled(front: Sequence[Entry], earlier: EarlierPlan | None = None) -> list[Entry]:
    """As many plans as suit a screen. Of a long front: the suggested one, the hull, and a spread of the others."""
    if len(front) <= _MOST_ROWS:
        return list(front)
    kept = {suggested(front, earlier), *spread(hull(front), _MOST_ROWS - 1)}
    kept.update(spread(list(front), _MOST_ROWS - len(kept)))
    return [entry for entry in front if entry in kept]


def _table(plans: dict[Entry, dict[str, Any]], shown: Sequence[Entry], currency: str, names: dict[str, str]) -> Table:
    prices, rows = dict(zip(plans, day_prices(list(plans)), strict=True)), []
    for entry in shown:
        plan, price = plans[entry], prices[entry]
        figures = [days(entry.duration), plan.get("finish_date", ""), f"{entry.cost:,.2f}"]
        limits = plan.get("limits", {})
        named = ", ".join(f"{names.get(key, key)} {days(units)}" for key, units in limits.items())
        fleet = [_fleet(limits), ""] if len(limits) > _MOST_LIMITS else ["", named]
        rows.append([entry.id, *figures, "" if price is None else f"{price:,.{2 if price < 100 else 0}f}", *fleet])
    cost = f"cost ({currency})" if currency else "cost"
    return table(["plan", "days", "finish", cost, "a day saved", "fleet (units)", "limits"], rows, words=["limits"])


def _bound(fastest: float, bound: float) -> str:
    if fastest <= bound + 1e-9:
        return f"Lower bound on duration: {days(bound)} days. No plan can be faster than the first."
    gap = f" The fastest plan is {fastest / bound - 1:.1%} above it." if bound > 0 else ""
    return f"Lower bound on duration: {days(bound)} days.{gap}"


def _cost_bound(gaps: list[float]) -> str:
    if not any(gaps):
        return "Lower bound on cost: met. Nothing as fast as a plan of the front can be cheaper."
    least, most = share_at_most(min(gaps)), share_at_most(max(gaps))
    span = most if least == most else f"{least} to {most}"
    return f"Lower bound on cost: nothing as fast as a plan of the front can be more than {span} cheaper."
