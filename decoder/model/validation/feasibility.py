"""Reasons why a well-formed problem can have no plan, even with every limit at its highest step.

Facts are never such a reason. Whether deadlines, pinned starts and maximal lags can be kept is for the search to say.
"""

from collections import defaultdict
from collections.abc import Iterator
from operator import add, le, mul
from typing import NamedTuple

from decoder.errors import InfeasibleError
from decoder.model import limits
from decoder.model.network import Node, mode_id, unlinked_nodes
from decoder.model.problem import Activity, Mode, Problem, Progress
from decoder.model.timeline import Timeline
from decoder.model.validation.faults import Fault, each_work, in_words, listed, shown
from decoder.model.validation.progress import actual_mode
from decoder.model.validation.resources import highest_limit, passes

# Meeting several non-renewable limits at once is NP-hard. Past this effort the question is left to the search.
_MOST_PARTIAL_CHOICES = 300_000

_Use = tuple[float, ...]


class _Choice(NamedTuple):
    """Unstarted tasks that take one mode together, and the modes that they may take, by position."""

    nodes: list[Node]
    modes: dict[int, Mode]


def require_feasible(problem: Problem) -> None:
    """Raise InfeasibleError, with all the reasons, where a valid problem provably has no plan."""
    if faults := list(feasibility_faults(problem)):
        raise InfeasibleError("\n".join(in_words(faults, lambda _: "")))


def feasibility_faults(problem: Problem) -> Iterator[Fault]:
    highest = {r.id: highest_limit(r) for r in problem.resources if r.capacity is not None}
    stocks = {r.id: highest[r.id] for r in problem.resources if not r.renewable and r.id in highest}
    paths = {work.id: path for path, work in each_work(problem)}
    nodes, facts = unlinked_nodes(problem), {row.task: row for row in problem.progress}
    uses: list[set[_Use]] = []
    for choice in _choices(nodes, facts):
        shortages = {
            n: shortage(mode, any(node.lengths[n] for node in choice.nodes), highest, stocks)
            for n, mode in choice.modes.items()
        }
        if all(shortages.values()):
            if path := paths.pop(choice.nodes[0].work.id, None):
                yield Fault((*path, "modes"), _no_mode_fits(choice, shortages, highest))
        elif stocks:
            fitting = (mode for n, mode in choice.modes.items() if not shortages[n])
            uses.append({tuple(len(choice.nodes) * mode.demand.get(name, 0) for name in stocks) for mode in fitting})
    begun = [actual_mode(node, facts[node.id]) for node in nodes if node.id in facts]
    spent = {name: min(limit, sum(mode.demand.get(name, 0) for mode in begun)) for name, limit in stocks.items()}
    yield from _stock_faults(problem, stocks, spent, uses)
    yield from _lags_between_steps(problem, nodes)


def _lags_between_steps(problem: Problem, nodes: list[Node]) -> Iterator[Fault]:
    """Links that still bind, with no whole step from their lag to their maximal lag."""
    timeline = Timeline(problem)
    calendars = {name: node.calendar for node in nodes for name in (node.id, node.work.id)}
    begun = {row.task for row in problem.progress}
    touched = begun | {node.work.id for node in nodes if node.id in begun}
    droppable = {(pair.from_, pair.to) for measure in problem.measures for pair in measure.drop}
    for path, work in each_work(problem):
        for position, link in enumerate(work.after):
            if (link.id, work.id) in droppable:
                continue
            if link.max_lag is None or link.max_lag < link.lag or not touched.isdisjoint((work.id, link.id)):
                continue
            calendar = link.calendar or calendars.get(link.id)
            if timeline.whole_work_ticks(link.max_lag, calendar) < timeline.work_ticks(link.lag, calendar):
                step, remedy = ("minute", "") if timeline.dated else ("step", ", or raise steps_per_day")
                yield Fault(
                    (*path, "after", position, "max_lag"),
                    f"no whole {step} lies from the lag of {link.lag:.6g} days to the maximal lag of "
                    f"{link.max_lag:.6g}; widen that range{remedy}",
                )


def shortage(mode: Mode, takes_time: bool, highest: dict[str, float], stocks: dict[str, float]) -> str:
    """A resource of which the mode needs more than there can be."""
    for name, units in mode.demand.items():
        if units > highest.get(name, units) and passes(units, highest[name]) and (takes_time or name in stocks):
            return name
    return ""


def _choices(nodes: list[Node], facts: dict[str, Progress]) -> Iterator[_Choice]:
    together: dict[str, list[Node]] = defaultdict(list)
    for node in nodes:
        if isinstance(node.work, Activity) and node.work.same_mode:
            together[node.work.id].append(node)
        elif node.id not in facts:
            yield _Choice([node], _pinned([node]) or dict(enumerate(node.work.modes)))
    for units in together.values():
        modes, taken = units[0].work.modes, [actual_mode(node, facts[node.id]) for node in units if node.id in facts]
        agreed = {n: mode for n, mode in enumerate(modes) if taken and all(mode is other for other in taken)}
        if unstarted := [node for node in units if node.id not in facts]:
            yield _Choice(unstarted, _pinned(unstarted) or agreed or dict(enumerate(modes)))


def _pinned(nodes: list[Node]) -> dict[int, Mode]:
    names = {node.pin.mode for node in nodes if node.pin}
    return {n: mode for n, mode in enumerate(nodes[0].work.modes) if mode_id(mode, n) in names} if names else {}


def _no_mode_fits(choice: _Choice, shortages: dict[int, str], highest: dict[str, float]) -> str:
    work = choice.nodes[0].work
    needs = "; ".join(
        f"mode {shown(mode_id(work.modes[n], n))} needs {work.modes[n].demand[name]:,.10g} of {shown(name)}, "
        f"whose limit is at most {highest[name]:,.10g}"
        for n, name in list(shortages.items())[:5]
    )
    if len(choice.modes) < len(work.modes):
        remedy = "raise the capacity, or free it of its pin or same_mode"
        return f"{shown(work.id)} is held to a mode that fits at no step ({needs}); {remedy}"
    return f"{shown(work.id)} has no mode that fits at any step ({needs}); raise the capacity or lower the demand"


def _stock_faults(
    problem: Problem, stocks: dict[str, float], spent: dict[str, float], uses: list[set[_Use]]
) -> Iterator[Fault]:
    paths = {resource.id: ("resources", n, "capacity") for n, resource in enumerate(problem.resources)}
    least = [tuple(map(min, zip(*options, strict=True))) for options in uses]
    spare = {}
    for axis, (name, limit) in enumerate(stocks.items()):
        needed = sum(use[axis] for use in least)
        is_whole = not (limit % 1 or spent[name] % 1 or any(use[axis] % 1 for options in uses for use in options))
        spare[name] = (limit if is_whole else limit * (1 + limits.FRACTION_TOLERANCE)) - spent[name] - needed
        if spare[name] < 0:
            so_far = f" and of which {spent[name]:,.10g} is used already" if spent[name] else ""
            yield Fault(
                paths[name],
                f"the thriftiest modes use {needed:,.10g} of the non-renewable {shown(name)}, whose limit is at most "
                f"{limit:,.10g}{so_far}; raise the capacity or add modes that use less",
            )
    if len(stocks) < 2 or min(spare.values()) < 0:
        return
    extras = [
        {tuple(units - floor for units, floor in zip(use, floors, strict=True)) for use in options}
        for options, floors in zip(uses, least, strict=True)
        if floors not in options
    ]
    if _cannot_fit(extras, tuple(spare.values())):
        yield Fault(
            paths[next(iter(stocks))],
            f"no choice of modes meets the limits of the non-renewable {listed(list(stocks))} together; "
            "raise a capacity or add modes that use less",
        )


def _cannot_fit(choices: list[set[_Use]], spare: _Use) -> bool:
    """True only where it is proved that no option of each choice keeps the total within `spare`."""
    weights = [10**12 // (units + 1) for units in spare]

    def weight(use: _Use) -> float:
        return sum(map(mul, use, weights))

    lightest = [min(sorted(options), key=weight) for options in choices]
    total = tuple(map(sum, zip(*lightest, strict=True)))
    if all(map(le, total, spare)):
        return False
    return weight(total) > weight(spare) or _every_total_exceeds(choices, spare)


def _every_total_exceeds(choices: list[set[_Use]], spare: _Use) -> bool:
    totals: list[_Use] = [(0,) * len(spare)]
    effort = 0
    for options in choices:
        effort += len(totals) * len(options)
        if effort > _MOST_PARTIAL_CHOICES:
            return False
        # Of totals that differ only in the last resource, the lowest is enough.
        lowest: dict[_Use, _Use] = {}
        for total in (tuple(map(add, before, use)) for before in totals for use in options):
            if all(map(le, total, spare)) and total <= lowest.get(total[:-1], total):
                lowest[total[:-1]] = total
        totals = list(lowest.values())
    return not totals
