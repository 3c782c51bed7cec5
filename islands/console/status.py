"""The `status` command."""

import json
import time
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from decoder.errors import InputError
from decoder.model.levels import limit_at
from decoder.model.problem import Resource
from islands.console.progress import STOP_REASONS, days, name_of_last, point, time_span, tried
from islands.console.tables import table
from islands.console.text import counted, out, plain
from islands.shares import share_at_most
from islands.storage.documents import FORMAT, read_document, read_resources
from islands.storage.folder import STATUS, ResultFolder
from islands.system import quoted


def show_status(location: str, as_json: bool, details: bool = False) -> None:
    status, console = read_status(location), out()
    if as_json:
        console.print(json.dumps(status))
    elif "evaluations" not in status:
        console.print(f"{plain(location)}: {_headline(status, location)}")
    else:
        console.print(f"{plain(status['name'] or location)}: {_headline(status, location)}", style="bold")
        for label, text in _facts(status):
            console.print(f"{label + ':':<16}{text}")
        if details:
            _show_details(status, location)


def read_status(location: str) -> dict[str, Any]:
    """status.json, with the state "lost" where a run that did not end has no coordinator."""
    folder = ResultFolder(location)
    is_live = folder.is_in_use()  # Asked first: a run may end between this and the reading.
    status = read_document(folder.store, STATUS)
    if status is None and not is_live and not folder.checkpoints.exist():
        raise InputError(f"{location} holds no run. Name a folder that `islands solve` wrote.")
    status = status or {"format": FORMAT, "state": "starting"}
    return status if is_live or status["state"] == "ended" else status | {"state": "lost"}


def _headline(status: dict[str, Any], location: str) -> str:
    carry_on = f" Carry on with: islands resume {plain(quoted(location))}"
    match status["state"]:
        case "lost":
            return f"not running: it was killed, lost its machine or could not save.{carry_on}"
        case "ended":
            is_unfinished = status["stopped_by"] in ("signal", "error")
            return f"ended; {STOP_REASONS[status['stopped_by']]}.{carry_on if is_unfinished else ''}"
        case "searching":
            left = "" if status["seconds_left"] is None else f", at most {time_span(status['seconds_left'])} left"
            return f"running; {status['share_done']:.0%} done{left}."
    return f"running; {status['state']}."


def _facts(status: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if status["error"]:
        yield "Error", plain(status["error"])
    restarts = f"; {counted(status['restarts'], 'restart')}" if status["restarts"] else ""
    yield "Search", f"{time_span(status['search_seconds'])}; {tried(status['evaluations'])}{restarts}"
    yield "Front", counted(status["front_size"], "plan")
    if status["front_size"]:
        yield "Fastest", f"{point(*status['fastest'])} (lower bound {days(status['duration_lower_bound'])} days)"
        yield name_of_last(status).capitalize(), point(*status["cheapest"])
    if (gap := status.get("cost_gap")) is not None:
        yield "Cost gap", f"at most {share_at_most(gap)}"
    for label, key in (("Improved", "improvement_time"), ("Checkpoint", "checkpoint_time"), ("Updated", "update_time")):
        if status[key] is not None:
            yield label, f"{time_span(max(0, time.time() - status[key]))} ago"


def _show_details(status: dict[str, Any], location: str) -> None:
    console, resources = out(), read_resources(ResultFolder(location).store)
    console.print(f"{'Epochs:':<16}{status['epochs']:,}")
    if status["hypervolume"] is not None:
        console.print(f"{'Hypervolume:':<16}{status['hypervolume']:,.6g}")
    rows = []
    for island in status["islands"]:
        limits = ", ".join(_limits(resources[key], steps) for key, steps in island["steps"].items() if key in resources)
        migrants = (f"{island[key]:,}" for key in ("migrants_sent", "migrants_accepted"))
        rows.append(
            [str(island["island"]), limits, f"{island['evaluations']:,}", f"{island['front_share']:.0%}", *migrants]
        )
    headings = ["island", "limits", "plans tried", "share of front", "migrants sent", "accepted"]
    console.print()
    console.print(table(headings, rows, words=["limits"]), soft_wrap=False)
    _show_operators(status.get("operators", []))


def _show_operators(operators: list[dict[str, Any]]) -> None:
    """Those that apply, with what they have earned; then the others, with the reasons."""
    console = out()
    in_use = [own for own in operators if not own["off"]]
    rows = [[own["name"], f"{own['evaluations']:,}", f"{own['plans']:,}", f"{own['gain']:.3f}"] for own in in_use]
    if rows:
        console.print()
        console.print(
            table(["operator", "plans tried", "better plans", "gain"], rows, words=["operator"]), soft_wrap=False
        )
    names_by_reason = defaultdict(list)
    for own in operators:
        names_by_reason[own["off"]].append(own["name"])
    for reason, names in names_by_reason.items():
        if reason:
            console.print(f"No {' or '.join(names)}: {reason}.")


def _limits(resource: Resource, steps: list[int]) -> str:
    ends = dict.fromkeys(days(limit_at(resource, step) or 0) for step in steps)
    return f"{resource.name or resource.id} {' to '.join(ends)}"
