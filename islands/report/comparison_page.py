"""Several runs on one page: their fronts on one chart, what differs in their inputs, and what that does."""

from typing import Any

from islands.report.packing import pack
from islands.report.page import render
from islands.report.page_data import time_data
from islands.results.comparing import Case, Comparison
from islands.results.comparison_tables import OTHER_STATUS_DATES, effect_lines

_MOST_DIFFERENCES = 200
_SCRIPTS = ("data", "format", "elements", "charts", "comparison")


def comparison_page(comparison: Comparison) -> bytes:
    longest = max(case.front[-1].duration for case in comparison.cases)
    fronts = [{"label": case.label, "front": [entry.model_dump() for entry in case.front]} for case in comparison.cases]
    has_costs = any(entry.cost for case in comparison.cases for entry in case.front)
    return render(
        "comparison.html.j2",
        _SCRIPTS,
        name=comparison.site.problem.name,
        notices=[OTHER_STATUS_DATES] * comparison.has_other_status_dates,
        blocks={"run": pack(time_data(comparison.site, longest) | {"cases": fronts, "hasCosts": has_costs})},
        first=comparison.cases[0].label,
        cases=[_case_data(comparison, case) for case in comparison.cases[1:]],
    )


def _case_data(comparison: Comparison, case: Case) -> dict[str, Any]:
    differences = comparison.differences(case)
    return {
        "label": case.label,
        "differences": differences[:_MOST_DIFFERENCES],
        "more": max(0, len(differences) - _MOST_DIFFERENCES),
        "effects": [list(effect_lines(comparison, case, effect)) for effect in comparison.effects(case)],
    }
