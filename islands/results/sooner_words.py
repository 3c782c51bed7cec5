"""A search for a sooner finish in words: what a plan gains and at what price, and what holds the soonest."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from decoder.formats.planners.sooner.site_work import SITE_WORK, UNCLEAR, UNREAD
from decoder.messages import Message
from decoder.model.finish import finish_of
from islands.results import wording
from islands.results.choice import ROUNDING, at_same_cost, at_same_finish, day_prices, on_target
from islands.results.records import Entry
from islands.results.saved import SavedRun
from islands.results.site import Site
from islands.results.study import Study

_WORTH_NAMING = 0.08  # of the driving chain
_ON_SITE = (SITE_WORK, UNREAD, "")
_OTHER_WORK = {UNCLEAR: "work that we did not take for site work", "general": "general or office work"}


def subject(saved: SavedRun) -> str:
    """What is to finish sooner."""
    milestone = saved.site.problem.milestone
    return "the work" if milestone is None else wording.task(saved.site.node(milestone))


def usual_finish(saved: SavedRun) -> float:
    """That of the file's own plan, or else of the plan that buys nothing."""
    return saved.site.earlier.duration if saved.site.earlier else saved.front[-1].duration


def days_sooner(saved: SavedRun, entry: Entry) -> float:
    return saved.site.days_later(entry.duration, usual_finish(saved))


def extra_spend(saved: SavedRun, entry: Entry) -> float:
    """Of the planner's own money, beyond the file's own plan."""
    earlier = saved.site.earlier
    usual = saved.front[-1].spend if earlier is None or earlier.spend is None else earlier.spend
    extra = round(entry.spend - usual, 2)
    return extra if abs(extra) > ROUNDING else 0


def price_words(saved: SavedRun, entry: Entry) -> str:
    site = saved.site
    parts = [f"{wording.money(site, entry.assumed)} at prices that we assumed"] if entry.assumed else []
    if extra := extra_spend(saved, entry):
        parts.insert(0, f"{wording.more_or_less(site, extra)} at your own rates")
    return ", and ".join(parts) or "nothing more"


def outline(saved: SavedRun, entry: Entry) -> str:
    site = saved.site
    against = site.earlier.label if site.earlier else "the cheapest plan"
    shift = wording.shift(site, usual_finish(saved), entry.duration)
    when = f"{shift} {'than' if days_sooner(saved, entry) else 'as'} {against}"
    return f"{subject(saved)} ends {wording.finish(site, entry.duration)}, {when}, for {price_words(saved, entry)}"


def like_for_like(site: Site, plan: Entry, front: Sequence[Entry]) -> Iterator[str]:
    """What a front offers in place of another run's plan: the price of its finish, and the finish at its price."""
    if in_time := at_same_finish(front, site.end_of_date(plan.duration)):
        extras = {
            "at your own rates": in_time.spend - plan.spend,
            "at prices that we assumed": in_time.assumed - plan.assumed,
        }
        parts = [
            f"{wording.more_or_less(site, extra)} {whose}" for whose, extra in extras.items() if abs(extra) > ROUNDING
        ]
        yield f"That finish costs {', and '.join(parts) or 'the same'} (plan {in_time.id})."
    else:
        yield wording.finish_not_kept(site, plan.duration, front[0])
    if affordable := at_same_cost(front, plan.price):
        shift = wording.shift(site, plan.duration, affordable.duration)
        yield f"For that price, with what is assumed, the work ends {shift} (plan {affordable.id})."


def front_rows(saved: SavedRun, shown: Sequence[Entry]) -> tuple[list[str], list[list[str]]]:
    """The headings, and a row for each of these plans. A column may be empty."""
    site = saved.site
    prices = dict(zip(saved.shown, day_prices(saved.shown), strict=True))
    has_extras = any(extra_spend(saved, entry) for entry in shown)
    has_assumed = any(entry.assumed for entry in shown)
    rows = [
        [
            entry.id,
            wording.finish(site, entry.duration),
            wording.figure(days_sooner(saved, entry)),
            wording.amount(extra_spend(saved, entry)) if has_extras else "",
            wording.amount(entry.assumed) if has_assumed else "",
            "" if prices[entry] is None else wording.amount(prices[entry] or 0),
        ]
        for entry in shown
    ]
    currency = f" ({site.problem.currency})" if site.problem.currency else ""
    return [
        "plan",
        "finish",
        "days sooner",
        f"your cost, more{currency}",
        f"assumed{currency}",
        "a day saved, in all",
    ], rows


def findings(saved: SavedRun) -> list[str]:
    """A line that begins with spaces belongs to the one above it."""
    lines = verdict(saved)
    if len(saved.shown) > 1:
        remedy = "For the changes that a date needs: islands pick {folder} {--deadline DATE}"
        lines.append(Message("pick-a-date", "", remedy=remedy, folder=saved.store.location))
    return lines


def verdict(saved: SavedRun) -> list[str]:
    """The soonest finish and what holds it, the way to keep an earlier date, and whose the prices are."""
    site = saved.site
    fastest = saved.front[0]
    lines = [f"At the soonest, {outline(saved, fastest)} (plan {fastest.id})."]
    if site.earlier:
        lines += wording.unexplained(site.earlier, fastest)
    lines += (f"  {line}" for line in what_holds(saved))

    if site.target is not None and (on_time := on_target(saved.shown, site.target)):
        date = wording.finish(site, site.target)
        lines.append(f"The cheapest way to keep {date} is plan {on_time.id}, for {price_words(saved, on_time)}.")
    elif site.target is not None:
        lines.append(f"No plan that was found keeps {wording.finish(site, site.target)}.")
    if any(entry.assumed for entry in saved.front):
        lines.append(assumed_words(saved))
    return lines


def assumed_words(saved: SavedRun) -> str:
    basis = f" They are {saved.price_basis}." if saved.price_basis else ""
    return f"Assumed prices are not your money, and are in no cost or cash flow.{basis}"


def what_holds(saved: SavedRun) -> list[str]:
    """What the chain that no change can shorten is made of, and what the planner could do about that."""
    site = saved.site
    study = Study(site, saved.utmost_plan)
    if not study.chain:
        return []
    lines = _beginning(saved, study)
    spans = _days_by_kind(saved, study)
    totals = {kind: sum(tasks.values()) for kind, tasks in spans.items()}
    for kind in sorted(totals, key=totals.__getitem__, reverse=True):
        if totals[kind] < max(0.5, _WORTH_NAMING * sum(totals.values())):
            break
        longest = max(spans[kind], key=spans[kind].__getitem__)
        others = f", and {len(spans[kind]) - 1:,} more" if len(spans[kind]) > 1 else ""
        why = ", hastened wherever that is offered" if kind == SITE_WORK else ", which we do not shorten"
        name = wording.task(site.work.tasks[longest].node)
        lines.append(f"It is held by {wording.days(round(totals[kind]))} of {kind}{why}: {name}{others}.")
    if (sooner := site.days_later(finish_of(site.problem, study.plan), saved.front[0].duration)) >= 1:
        lines.append(f"A longer search can gain at least {wording.days(sooner)} more.")
    return lines


def _days_by_kind(saved: SavedRun, study: Study) -> dict[str, dict[int, float]]:
    """By the kind of work, and then by task: the days by which it moves the driving chain on."""
    site = saved.site
    edges = study.network.edges
    spans = defaultdict[str, dict[int, float]](dict)
    reached = edges[study.chain[0]][0]
    for task, following in zip_longest(study.chain, study.chain[1:]):
        kind = saved.change_lists.trade(site.work.names[task]).kind
        start, finish = edges[task]
        if following is not None:  # The chain may leave it by its start.
            finish = min(finish, edges[following][0])
        if (days := site.days(finish - max(start, reached))) > 0:
            spans[SITE_WORK if kind in _ON_SITE else _OTHER_WORK.get(kind, kind)][task] = days
        reached = max(reached, finish)
    return spans


def _beginning(saved: SavedRun, study: Study) -> list[str]:
    site = saved.site
    first = study.chain[0]
    kind, reason = study.reason(first)
    is_own_date = site.work.tasks[first].node.work.not_before or reason.startswith("its pinned")
    if kind != "constraint" or not is_own_date:
        return []
    task = wording.task(site.work.tasks[first].node)
    remedy = "If that date only stands in for a link, put the link in its place; if it can give way, change it."
    return [f"It is held by a date: {task} waits for {reason.partition(';')[0]}. {remedy}"]
