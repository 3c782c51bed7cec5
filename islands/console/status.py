"""The `status` command."""

import json
import shlex
import time
from collections.abc import Iterator
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from decoder.errors import InputError
from islands.console.progress import STOP_REASONS, days, point, time_span
from islands.console.text import counted, out, plain
from islands.storage.documents import FORMAT, read_document
from islands.storage.folder import STATUS, ResultFolder


def show_status(location: str, as_json: bool) -> None:
    status, console = read_status(location), out()
    if as_json:
        console.print(json.dumps(status))
    elif "evaluations" not in status:
        console.print(f"{plain(location)}: {_headline(status, location)}")
    else:
        console.print(f"{plain(status['name'] or location)}: {_headline(status, location)}", style="bold")
        for label, text in _facts(status):
            console.print(f"{label + ':':<14}{text}")
        console.print(_islands(status["islands"]), soft_wrap=False)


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
    carry_on = f" Carry on with: islands resume {plain(shlex.quote(location))}"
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
    effort = (counted(status[f"{noun}s"], noun) for noun in ("evaluation", "epoch", "restart"))
    yield "Search", f"{time_span(status['search_seconds'])}; {', '.join(effort)}"
    yield "Front", counted(status["front_size"], "plan")
    if status["front_size"]:
        yield "Fastest", f"{point(*status['fastest'])} (lower bound {days(status['duration_lower_bound'])} days)"
        yield "Cheapest", point(*status["cheapest"])
    for label, key in (("Improved", "improvement_time"), ("Checkpoint", "checkpoint_time"), ("Updated", "update_time")):
        if status[key] is not None:
            yield label, f"{time_span(max(0, time.time() - status[key]))} ago"


def _islands(islands: list[dict[str, Any]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for title in ("island", "steps", "evaluations", "share of front", "migrants sent", "accepted"):
        table.add_column(title, justify="left" if title == "steps" else "right")
    for island in islands:
        steps = (
            f"{plain(resource)} {lowest}" + (f" to {highest}" if highest != lowest else "")
            for resource, (lowest, highest) in island["steps"].items()
        )
        migrants = (f"{island[key]:,}" for key in ("migrants_sent", "migrants_accepted"))
        figures = (f"{island['evaluations']:,}", f"{island['front_share']:.0%}", *migrants)
        table.add_row(str(island["island"]), Text(", ".join(steps)), *figures)
    return table
