"""Other ways to work, by rule: each becomes a further mode of the tasks that it fits."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from decoder.formats.changes import Change, Data
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import matching
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.constraints import FINISH
from decoder.formats.planners.schedule import Activity, Schedule
from decoder.formats.planners.translation import Translation, scaled_stints
from decoder.formats.sheets.book import Spot
from decoder.formats.sheets.table import Table
from decoder.model.problem import Mode, Resource
from decoder.model.validation.faults import listed, shown
from decoder.scheduling.pricing import by_direct_part, mode_prices

_Resources = dict[str, Resource]
_HALF_CENT = 0.005
_DAILY = ("labor_cost", "equipment_cost")
_MOST_FACTOR = 10


def mode_changes(
    choices: Choices, schedule: Schedule, translation: Translation, data: Data, begun_our_way: Collection[str]
) -> list[Change]:
    """`begun_our_way` has the keys of the activities that are under way in a mode that we wrote into the file."""
    resources = {own["id"]: Resource.model_construct(**own) for own in data["resources"]}
    modes = {task["id"]: task["modes"] for task in data["tasks"]}
    changes = []
    for table, row in choices.rows(layout.MODES):
        rule = record(table, row, ("modes", row))
        if not _is_sound(table, row, rule):
            continue
        fitting = [schedule.activities[position] for position in matching(schedule.activities, rule)]
        fitting = [one for one in fitting if _is_to_do(one, modes[one.id][0])]
        remarks = defaultdict[str, list[str]](list)
        tasks = {}
        progress = {}
        for activity in fitting:
            if activity.key in begun_our_way:
                remarks["is not open to {}, already under way in a mode of ours"].append(activity.id)
                continue
            mode, own_remarks = _mode_by_rule(modes[activity.id][0], activity, translation, rule, resources)
            for remark in own_remarks:
                remarks[remark].append(activity.id)
            if mode:
                modes[activity.id] = [one for one in modes[activity.id] if one.get("id") != mode["id"]] + [mode]
                tasks[activity.id] = {"modes": modes[activity.id]}
                if activity.actual_start:
                    progress[activity.id] = {"may_change_mode": True}
        changes.append(Change({"tasks": tasks} | ({"progress": progress} if progress else {})))
        spot = Spot(table.sheet, row)
        if not fitting:
            message = f"the mode {shown(rule['id'])} fits no task that has work left, so it was left out"
            choices.book.note(spot, message)
        for remark, names in remarks.items():
            choices.book.note(spot, remark.format(listed(names)))
    return changes


def _mode_by_rule(
    first: Data, activity: Activity, translation: Translation, rule: Data, resources: _Resources
) -> tuple[Data | None, list[str]]:
    """The mode, and what to tell the planner, each remark with a place for the tasks that it is true of."""
    if finish_is_set(activity):
        return None, ["is not open to {}, whose finish the file sets"]
    days_before = first["duration"] if "duration" in first else first["hours"] * 60 / translation.day_minutes(activity)
    minutes = max(1, round(days_before * translation.day_minutes(activity)))
    mode = scaled_mode(first, minutes, rule, resources)
    days = days_before * mode["hours"] * 60 / minutes
    before = _costs(first, days_before, resources)
    now = _costs(mode, days, resources)
    remarks = []
    if "premium" in rule:
        for part in ("labor", "equipment"):
            mode[f"{part}_cost"] = (
                mode.get(f"{part}_cost", 0) + (before[part] * (1 + rule["premium"]) - now[part]) / days
            )
        is_free = rule["premium"] and not before["labor"] + before["equipment"]
    elif "more_cost" in rule:
        dearer = sum(before.values()) * (1 + rule["more_cost"]) - sum(now.values())
        mode["cost"] += dearer * (translation.days[activity] / days_before if activity.actual_start else 1)
        is_free = rule["more_cost"] and not any(before.values())
        if rule["more_cost"] and before["material"]:
            remarks.append(
                "'more cost' is charged on the material of {} too; for crews and machines alone, use 'premium'"
            )
    else:
        is_free = False
    mode["cost"] += rule.get("lump_sum", 0)
    if is_free and not rule.get("lump_sum"):
        remarks.append("costs no more for {}, which have no cost; give rates, or a lump sum")
    prices = [key for key in ("cost", *_DAILY) if key in mode]
    if any(mode[key] < -_HALF_CENT for key in prices):
        remarks.append("costs more than it says for {}, as the rates alone come to more")
    mode["cost"] = round(mode["cost"], 6)
    mode |= {key: max(0, mode[key]) for key in prices}
    return mode, remarks


def finish_is_set(activity: Activity) -> bool:
    """Then no mode can make it finish sooner."""
    return bool(activity.expected_finish) or any(one.edge == FINISH and one.not_before for one in activity.constraints)


def _is_to_do(activity: Activity, first: Data) -> bool:
    is_over = activity.actual_start and not activity.remaining
    return bool(first.get("duration") or first.get("hours")) and not is_over


def _is_sound(table: Table, row: int, rule: dict[str, Any]) -> bool:
    faults = len(table.book.draft.faults)
    for key, least in (("time", 0), ("crew", 0), ("premium", -1), ("more_cost", -1)):
        if not least < rule.get(key, 1) < _MOST_FACTOR:
            wanted = f"above {least:.0%} and below {_MOST_FACTOR:.0%}"
            message = f"{shown(rule[key])} is {rule[key]:.0%}, and must be {wanted}; type a share with its sign, as 80%"
            table.book.fault(table.spot(row, layout.MODES.column(key)), message)
    if rule.get("id") == "1":
        table.book.fault(Spot(table.sheet, row), "'1' is the mode that the file has; give this one another name")
    elif "premium" in rule and "more_cost" in rule:
        table.book.fault(Spot(table.sheet, row), "has both a premium and more cost; fill in one of them")
    elif rule.keys().isdisjoint(("time", "crew")):
        table.book.fault(Spot(table.sheet, row), "changes neither the time nor the crew; fill in one of them")
    return "id" in rule and faults == len(table.book.draft.faults)


def scaled_mode(first: Data, minutes: int, rule: Data, resources: _Resources) -> Data:
    """A mode that takes so many minutes, with the rule's shares of its `time` and its `crew`."""
    crew = rule.get("crew", 1)
    shortened = max(1, round(minutes * rule.get("time", 1)))
    return {
        "id": rule["id"],
        "hours": shortened / 60,
        "during": scaled_stints(first, shortened / minutes),
        "demand": {k: n * (crew if resources[k].renewable else 1) for k, n in first["demand"].items()},
        "cost": first.get("cost", 0),
        **{key: first[key] * crew for key in _DAILY if key in first},
    }


def _costs(mode: Data, days: float, resources: _Resources) -> dict[str, float]:
    stint_days = {name: sum(stint["days"] for stint in stints) for name, stints in mode.get("during", {}).items()}
    return by_direct_part(mode_prices(Mode.model_construct(**mode), resources, days, stint_days, 0, started=False))
