"""A plan's key. Its id is its place on the front, and changes when the search goes on. Its key does not."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from islands.service.records import Job
from islands.service.standing import read_json
from islands.service.summary import Summary
from islands.storage.folder import FRONT

Entry = dict[str, Any]  # of front.json


class Shown(NamedTuple):
    """It `stands_in` for a plan that was asked for, and that the search has since bettered."""

    entry: Entry
    stands_in: bool = False


def key_of(entry: Entry) -> str:
    """It begins with the duration, so that a plan which is gone still tells which now serves in its place."""
    figures = json.dumps([entry.get(name) for name in ("duration", "cost", "steps", "measures")], sort_keys=True)
    return f"{entry['duration']:.4f}-{hashlib.sha256(figures.encode()).hexdigest()[:6]}"


def entries_in(results: Path) -> list[Entry]:
    return list(read_json(results / FRONT).get("plans", []))


def entry_with(entries: list[Entry], key: str | None) -> Entry | None:
    return next((entry for entry in entries if key_of(entry) == key), None)


def plan_to_show(job: Job, entries: list[Entry], summary: Summary | None, key: str | None = None) -> Shown:
    """The one that is asked for, or was chosen; or else the cheapest that keeps the target, or the suggested one."""
    if key := key or job.chosen:
        if entry := entry_with(entries, key):
            return Shown(entry)
        with suppress(ValueError):
            duration = float(key.partition("-")[0])
            in_time = [entry for entry in entries if round(entry["duration"], 4) <= duration]
            return Shown(in_time[-1] if in_time else entries[0], stands_in=True)
    if job.recipe.target:
        in_time = [entry for entry in entries if entry.get("finish_date", "") <= str(job.recipe.target)]
        return Shown(in_time[-1] if in_time else entries[0])
    return Shown(next((entry for entry in entries if summary and entry["id"] == summary.suggested), entries[0]))
