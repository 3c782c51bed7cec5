"""A comparison on one page: why it slipped, the runs' fronts on one chart, and what differs in the inputs."""

from collections.abc import Sequence
from typing import Any

from islands.report.packing import pack
from islands.report.page import render
from islands.report.page_data import time_data
from islands.results import slip_words, wording
from islands.results.changes import Change
from islands.results.comparing import Comparison
from islands.results.comparison_tables import SAME_INPUTS, effect_lines, notices, price_heading

_MOST_DIFFERENCES = 200
_SCRIPTS = ("data", "format", "elements", "charts", "comparison")


def comparison_page(changes: Sequence[Change], comparison: Comparison | None) -> bytes:
    """There is no `comparison` of files, as they have no fronts."""
    cases = [_change_data(change) for change in changes]
    if comparison is None:
        return _render("Schedules", [], {}, changes[0].against, cases)
    for data, case in zip(cases, comparison.cases[1:], strict=True):
        data["effects"] = [list(effect_lines(comparison, case, effect)) for effect in comparison.effects(case)]
    blocks = {"run": pack(_chart_data(comparison))}
    return _render(comparison.site.problem.name or "Runs", notices(comparison), blocks, changes[0].against, cases)


def _render(name: str, notices: list[str], blocks: dict[str, str], first: str, cases: list[dict[str, Any]]) -> bytes:
    values = {"name": name, "notices": notices, "blocks": blocks, "first": first, "cases": cases}
    return render("comparison.html.j2", _SCRIPTS, same_inputs=SAME_INPUTS, **values)


def _chart_data(comparison: Comparison) -> dict[str, Any]:
    longest = max(case.front[-1].duration for case in comparison.cases)
    fronts = [
        {"label": case.label, "front": [entry.model_dump() | {"cost": entry.price} for entry in case.front]}
        for case in comparison.cases
    ]
    has_costs = any(entry.price for case in comparison.cases for entry in case.front)
    return time_data(comparison.site, longest) | {
        "cases": fronts,
        "hasCosts": has_costs,
        "priceHeading": price_heading(comparison),
    }


def _change_data(change: Change) -> dict[str, Any]:
    shares = [(wording.task(share.task), share.cause, slip_words.signed(share.days)) for share in change.slip.shares]
    return {
        "label": change.label,
        "headline": slip_words.headline(change.slip),
        "causes": slip_words.cause_rows(change.slip),
        "caveats": slip_words.caveats(change.slip),
        "shares": shares,
        "differences": change.differences[:_MOST_DIFFERENCES],
        "count": len(change.differences),
        "effects": [],
    }
