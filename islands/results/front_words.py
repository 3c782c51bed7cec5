"""A front in words and as rows of text, for the terminal and the service alike."""

from collections.abc import Iterator, Sequence

from decoder.formats.planners.limits import is_much_later
from decoder.messages import Message
from islands.results import fleets, sooner_words, wording
from islands.results.choice import day_prices, money_savers, on_target, trades_fleet_alone
from islands.results.crew_tables import waiting_words
from islands.results.missed_dates import missed_dates, project_slips
from islands.results.records import Entry
from islands.results.saved import SavedRun
from islands.results.sites import pooling
from islands.shares import share_at_most

LEAST_DELAY = "with the least delay in all, weighed by any late costs or priorities"
_WIDEST_TELLING_GAP = 0.5  # Beyond it, the bound is what is far off.


def alarm(saved: SavedRun) -> list[str]:
    """What must be read before the front: limits that make every plan much later, and dates that are missed."""
    missed = missed_dates(saved.site, saved.suggested_plan)
    if missed and len(saved.shown) > 1:
        missed[0] = f"Plan {saved.suggested.id}, the suggested one, does not keep every date. {missed[0]}"
    return [*harm_of_limits(saved), *missed]


def harm_of_limits(saved: SavedRun) -> list[str]:
    """Nothing, unless the limits make every plan much later."""
    delay = _delay_by_limits(saved)
    return [delay, *wording.overloads(saved.site)] if delay else []


def findings(saved: SavedRun) -> list[str]:
    """A line that begins with spaces belongs to the one above it."""
    if saved.seeks_sooner:
        return [*sooner_words.findings(saved), *_pooling(saved)]
    return [
        *verdict(saved),
        *compared(saved),
        *_suggestion(saved),
        *([] if _delay_by_limits(saved) else wording.overloads(saved.site)),
        *wording.assumed_apart(saved.site, saved.suggested),
        *_price_within_costs(saved),
        *_horizon(saved),
        *_bounds(saved),
    ]


def verdict(saved: SavedRun) -> list[str]:
    """What the planner of a P6 or MS Project file has asked first: about the fleet, the waiting, and the sites."""
    if not saved.is_imported:
        return fleets.smallest_fleet(saved)
    entry = saved.suggested
    pays_waiting = any(map(saved.site.fleet.idle_rate, saved.site.crews))
    waiting = waiting_words(saved.site, saved.suggested_study.crews, entry.id) if pays_waiting else []
    lines = [*fleets.smallest_fleet(saved), *waiting, *_pooling(saved)]
    if lines and saved.site.earlier:
        study = saved.suggested_study
        moved = sum(map(study.has_moved, saved.site.work.names))
        lines.append(f"Plan {entry.id} moves {moved:,} of {len(saved.site.work.names):,} open tasks to other days.")
    return lines


def _pooling(saved: SavedRun) -> list[str]:
    return pooling(saved.suggested_study, saved.alone, saved.suggested.id) if saved.sites else []


def compared(saved: SavedRun) -> list[str]:
    """The front against the earlier plan."""
    if saved.seeks_sooner:
        return []  # Each of its plans is told against that.
    has_slips = bool(project_slips(saved.site, saved.suggested_plan))
    return wording.compared(saved.site, saved.shown, saved.suggested, has_slips)


def front_rows(saved: SavedRun, shown: Sequence[Entry]) -> tuple[list[str], list[list[str]]]:
    """The headings, and a row for each of these plans. A column may be empty."""
    if saved.seeks_sooner:
        return sooner_words.front_rows(saved, shown)
    site = saved.site
    prices = dict(zip(saved.shown, day_prices(saved.shown), strict=True))
    has_costs = any(entry.spend for entry in shown)
    has_totals = fleets.is_named_by_differences(site)
    rows = []
    for entry, fleet in zip(shown, fleets.fleet_names(saved, list(shown)), strict=True):
        time = [str(site.finish_date(entry.duration) or ""), wording.figure(site.days_to_go(entry.duration))]
        price = prices[entry]
        money = [wording.amount(entry.spend) if has_costs else "", "" if price is None else wording.amount(price)]
        total = wording.figure(fleets.fleet_size(saved, entry), 2) if has_totals else ""
        disturbance = ["" if count is None else wording.figure(count) for count in (entry.delay, entry.moved)]
        rows.append([entry.id, *time, *money, *disturbance, total, fleet])
    days, cost = ("days to go", "still to spend") if site.timeline.as_of else ("days", "cost")
    cost += f" ({site.problem.currency})" if site.problem.currency else ""
    return [
        "plan",
        "finish",
        days,
        cost,
        "a day saved",
        "days of delay",
        "tasks moved",
        fleets.size_heading(site),
        "limits",
    ], rows


def _suggestion(saved: SavedRun) -> list[str]:
    if len(saved.shown) == 1:
        return []
    suggested = f"Suggested: plan {saved.suggested.id}"
    if saved.shares_a_delay:
        return [f"{suggested}, {LEAST_DELAY}."]
    if on_target(saved.shown, saved.site.target):
        return [f"{suggested}, {best_words(saved, saved.suggested)} that keeps that finish."]
    if trades_fleet_alone(saved.shown):
        return [f"{suggested}. A later plan {later_gain(saved)}, and saves no money."]
    return [f"{suggested}. Go faster while a day saved costs less than it is worth."]


def later_gain(saved: SavedRun) -> str:
    """Where it is not money."""
    return "has a smaller fleet" if saved.site.work.assumed.are_of_fleets else "moves fewer tasks"


def best_words(saved: SavedRun, entry: Entry) -> str:
    """In what a plan is the best of those that end no later."""
    if saved.seeks_sooner or not saved.site.has_assumed_prices:
        return "the cheapest"
    in_time = [other for other in saved.front if other.duration <= entry.duration]
    if len(money_savers(in_time)) == 1:
        return f"the best mix of {_steered_by(saved)}" if " and " in _steered_by(saved) else f"the {entry.virtue}"
    return f"the best mix of cost and {_steered_by(saved)}"


def _steered_by(saved: SavedRun) -> str:
    assumed = saved.site.work.assumed
    things = {"fleet": assumed.are_of_fleets, "delay": assumed.are_of_delays, "tasks moved": assumed.stays}
    return " and ".join(name for name, has_price in things.items() if has_price)


def _delay_by_limits(saved: SavedRun) -> str:
    site = saved.site
    if not (site.earlier and site.earlier.overloads):
        return ""
    later = site.days_later(site.earlier.duration, saved.front[0].duration)
    if not is_much_later(later, site.days_to_go(site.earlier.duration)):
        return ""
    return f"Within the limits, the fastest plan ends {later:,.0f} days after {wording.the_files(site)} own."


def _price_within_costs(saved: SavedRun) -> list[str]:
    """Before format 4, a file's flexible limits did not say that their price was assumed."""
    earlier = saved.site.earlier
    if earlier and earlier.limits and "assumed" not in earlier.model_fields_set:
        return ["These costs may include a price that we assumed for holding the fleet. Solve again to set it apart."]
    return []


def _horizon(saved: SavedRun) -> list[str]:
    """Only where a later plan could be of use."""
    if saved.search.horizon is None or not (saved.site.flexible or len(saved.front) > 1):
        return []
    date = wording.finish(saved.site, saved.search.horizon)
    remedy = "For later ones, raise {--horizon}: 1 allows twice the time."
    return [Message("horizon", "No plan that ends after {date} was sought.", remedy=remedy, date=date)]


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
    """What the bound on cost says of the suggested plan. Empty where it says nothing of use.

    It is a bound on the whole cost, so it says nothing of the planner's money where a part of that is assumed.
    """
    gap = saved.cost_gaps.get(saved.suggested.id)
    if gap is None or gap > _WIDEST_TELLING_GAP or not saved.suggested.cost or saved.site.has_assumed_prices:
        return ""
    which = "the plan" if len(saved.shown) == 1 else "the suggested plan"
    if not gap:
        return f"No search can make {which} cheaper."
    return f"A longer search could make {which} at most {share_at_most(gap)} cheaper."
