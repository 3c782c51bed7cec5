"""How P6 schedules around actual dates, put as plain links and earliest dates.

P6 gives started and finished work an inner date: the data date, or later where retained logic holds it back.
A link counts from that date, with the part of its lag that had not run out by the data date.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.p6.projects import Rules
from decoder.formats.planners.remainders import wake_links
from decoder.formats.planners.schedule import Link, Project, Schedule


def apply_progress_rules(schedule: Schedule, rules: Mapping[Project, Rules]) -> None:
    _free_started_work(schedule, rules)
    links = schedule.links + list(_through_finished_work(schedule.links, rules))
    links += _from_held_remainders(schedule, links, rules)
    schedule.count("links added for P6's rules on started and finished work", len(links) - len(schedule.links))
    schedule.links = [
        link for link in links if _settle_actual(link, rules[link.earlier.project], rules[link.later.project])
    ]
    schedule.count(
        "links from an actual date that P6 does not follow (they delay nothing)", len(links) - len(schedule.links)
    )


def _free_started_work(schedule: Schedule, rules: Mapping[Project, Rules]) -> None:
    """A start does not put a link to the finish out of sequence, so that one stays unless the file's dates break it."""
    holding = [link for link in schedule.links if link.holds_started_work]
    overridden = (link for link in holding if rules[link.later.project].overrides_logic)
    freed = {link for link in overridden if link.edges[1] == START or link.is_broken_in_file()}
    if all(own.overrides_logic for own in rules.values()) and freed.issuperset(holding):
        schedule.override = True
    else:
        schedule.links = [link for link in schedule.links if link not in freed]
        schedule.count("links into started work, under progress override (left out)", len(freed))


def _lag_left(link: Link, rules: Rules) -> int:
    actual = link.earlier.actual(link.edges[0])
    assert actual
    return max(0, link.lag - max(0, link.calendar.between(actual, rules.data_date))) if link.lag > 0 else 0


def _through_finished_work(links: list[Link], rules: Mapping[Project, Rules]) -> Iterator[Link]:
    onward = defaultdict(list)
    for link in links:
        if link.earlier.actual_finish and rules[link.earlier.project].retains_logic:
            onward[link.earlier].append(link)
    known = {link[:4] for link in links}
    for first in links:
        if first.earlier.actual_finish or first.later not in onward:
            continue
        lags, pending = {first.later: first.lag}, [first.later]
        while pending:
            for link in onward.get(pending.pop(), ()):
                lag = lags[link.earlier] + _lag_left(link, rules[link.earlier.project])
                new = Link(first.earlier, link.later, first.type[0] + link.type[1], lag, first.calendar)
                if link.later.actual_finish:
                    if link.later not in lags:
                        pending.append(link.later)
                    lags[link.later] = max(lag, lags.get(link.later, lag))
                elif new[:4] not in known and link.later is not first.earlier:
                    known.add(new[:4])
                    yield new


def _from_held_remainders(schedule: Schedule, links: list[Link], rules: Mapping[Project, Rules]) -> list[Link]:
    """Links from the start of work under way that may be held back, with what is left of their lags."""
    held = {link.later for link in links if link.holds_started_work}
    waiting = [link for link in links if _leaves_started_work(link, rules[link.earlier.project])]
    held.update(link.earlier for link in waiting if link.earlier.earliest > rules[link.earlier.project].data_date)
    schedule.dormant_links = [
        link._replace(lag=_lag_left(link, rules[link.earlier.project]), from_remainder=True) for link in waiting
    ]
    return wake_links(schedule, held)


def _leaves_started_work(link: Link, rules: Rules) -> bool:
    is_open = not link.earlier.actual_finish and not link.later.actual_finish
    applies = rules.lags_from_early_start and not rules.overrides_logic
    return link.edges[0] != FINISH and bool(link.earlier.actual_start) and is_open and applies


def _settle_actual(link: Link, earlier: Rules, later: Rules) -> bool:
    """Makes the later work wait where the link alone would not. False where the link would hold it for too long."""
    _, target = link.edges
    if not (actual := link.actual) or link.later.actual_finish:
        return True
    follows_actual_dates = not earlier.retains_logic and not earlier.overrides_logic
    moment = actual if follows_actual_dates else min(actual, earlier.data_date)
    if link.later.actual_start:
        asked = link.calendar.after(moment, link.lag)
        is_obeyed = not later.overrides_logic and not link.later.is_dated_before(target, asked)
        if asked > later.data_date and is_obeyed:
            link.later.wait_until(target, asked)
        may_bind = target == FINISH and link.calendar.after(actual, link.lag) > later.data_date
        return not may_bind or (is_obeyed and moment == actual)
    if moment < actual:
        link.later.wait_until(target, link.calendar.after(moment, link.lag))
        return False
    return True
