"""Other ways to work, by rule: each becomes a further mode of the tasks that it fits."""

from typing import Any

from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import matching
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.constraints import FINISH
from decoder.formats.planners.schedule import Activity, Schedule
from decoder.formats.planners.translation import Translation
from decoder.formats.sheets.book import Spot
from decoder.formats.sheets.table import Table
from decoder.model.validation.faults import listed, shown

_Resources = dict[str, dict[str, Any]]
_DAILY = ("labor_cost", "equipment_cost")
_MOST_FACTOR = 10


def add_modes(choices: Choices, schedule: Schedule, translation: Translation) -> None:
    book, resources = choices.book, {one["id"]: one for one in translation.data["resources"]}
    for table, row in choices.rows(layout.MODES):
        rule, spot = record(table, row, ("modes", row)), Spot(table.sheet, row)
        if not _is_sound(table, row, rule):
            continue
        fitting = [n for n in matching(schedule.activities, rule) if _is_to_do(schedule.activities[n])]
        fixed, free, dear = list[str](), list[str](), list[str]()
        for position in fitting:
            activity, task = schedule.activities[position], translation.data["tasks"][position]
            if activity.expected_finish or any(one.edge == FINISH and one.not_before for one in activity.constraints):
                fixed.append(activity.id)
                continue
            first, days = task["modes"][0], translation.days[activity]
            mode = _mode(first, activity.remaining, rule, resources)
            if "more_cost" in rule:
                free += [] if (before := _cost(first, days, resources)) else [activity.id]
                now = _cost(mode, days * mode["hours"] * 60 / activity.remaining, resources)
                mode["cost"] += before * (1 + rule["more_cost"]) - now
            mode["cost"] += rule.get("lump_sum", 0)
            dear += [activity.id] if mode["cost"] < -0.005 else []
            mode["cost"] = max(0, round(mode["cost"], 6))
            task["modes"] = [one for one in task["modes"] if one.get("id") != mode["id"]] + [mode]
        if not fitting:
            book.note(spot, f"the mode {shown(rule['id'])} fits no task that is still to start, so it was left out")
        if fixed:
            book.note(spot, f"is not open to {listed(fixed)}, whose finish the file sets")
        if free and rule["more_cost"] and not rule.get("lump_sum"):
            book.note(spot, f"costs no more for {listed(free)}, which have no cost; give rates, or a lump sum")
        if dear:
            book.note(spot, f"costs more than it says for {listed(dear)}, as the rates alone come to more")


def _is_to_do(activity: Activity) -> bool:
    return activity.remaining > 0 and not activity.actual_start


def _is_sound(table: Table, row: int, rule: dict[str, Any]) -> bool:
    faults = len(table.book.draft.faults)
    for key, least in (("time", 0), ("crew", 0), ("more_cost", -1)):
        if not least < rule.get(key, 1) < _MOST_FACTOR:
            wanted = f"above {least:.0%} and below {_MOST_FACTOR:.0%}"
            message = f"{shown(rule[key])} is {rule[key]:.0%}, and must be {wanted}; type a share with its sign, as 80%"
            table.book.fault(table.spot(row, layout.MODES.column(key)), message)
    if rule.get("id") == "1":
        table.book.fault(Spot(table.sheet, row), "'1' is the mode that the file has; give this one another name")
    elif rule.keys().isdisjoint(("time", "crew")):
        table.book.fault(Spot(table.sheet, row), "changes neither the time nor the crew; fill in one of them")
    return "id" in rule and faults == len(table.book.draft.faults)


def _mode(first: dict[str, Any], minutes: int, rule: dict[str, Any], resources: _Resources) -> dict[str, Any]:
    crew = rule.get("crew", 1)
    shortened = max(1, round(minutes * rule.get("time", 1)))
    during = {
        name: [{key: days * shortened / minutes for key, days in stint.items()} for stint in stints]
        for name, stints in first.get("during", {}).items()
    }
    return {
        "id": rule["id"],
        "hours": shortened / 60,
        "during": during,
        "demand": {k: n * (crew if resources[k].get("renewable", True) else 1) for k, n in first["demand"].items()},
        "cost": first.get("cost", 0),
        **{key: first[key] * crew for key in _DAILY if key in first},
    }


def _cost(mode: dict[str, Any], days: float, resources: _Resources) -> float:
    stint_days = {name: sum(stint["days"] for stint in stints) for name, stints in mode.get("during", {}).items()}
    rates = 0.0
    for name, units in mode["demand"].items():
        paid_for = stint_days.get(name, days) if resources[name].get("renewable", True) else 1
        rates += units * resources[name]["rate"] * paid_for
    return rates + days * sum(mode.get(key, 0) for key in _DAILY) + mode.get("cost", 0)
