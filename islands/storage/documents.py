"""The contents of the result folder's files."""

import csv
import functools
import io
import json
import math
from contextlib import suppress
from typing import Any

import msgspec

from decoder.errors import InputError
from decoder.messages import Message
from decoder.model.assumed import AssumedPrices
from decoder.model.finish import finish_of
from decoder.model.levels import flexible_limits
from decoder.model.plan import COST_PARTS, Plan, plan_data
from decoder.model.problem import Problem, Resource
from decoder.model.timeline import Timeline
from decoder.model.values import moment_text
from decoder.relaxation.bound import CostBound
from islands.storage.folder import PROBLEM
from islands.storage.stores import Store

FORMAT = 1
_MOST_SPANS = 2**16  # whose dates are remembered, as the plans of a front share most of them


class Documents:
    """Lays out one problem's plans, with dates where it has a calendar."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._timeline = Timeline(problem)
        self._assumed = AssumedPrices(problem)
        self._known_dates = functools.lru_cache(_MOST_SPANS)(self._dates)

    def entry(self, number: int, plan: Plan, file: str | None) -> dict[str, Any]:
        """A plan's line in front.json."""
        figures = {
            "duration": (finish := finish_of(self._problem, plan)),
            "cost": plan.cost,
            "assumed": self.assumed(plan),
            "steps": dict(plan.steps),
        }
        limits = flexible_limits(self._problem, plan.steps)
        return (
            {
                "id": plan_id(number),
                **figures,
                "limits": limits,
                **self._finish(finish),
                "file": file,
            }
            | self._measures(plan)
            | self._disturbance(plan)
        )

    def _disturbance(self, plan: Plan) -> dict[str, int]:
        """Where they have a price: the tasks that it moves, and the days by which it delays projects in all."""
        figures = {}
        if self._assumed.stays:
            figures["moved"] = len(self._assumed.moved(plan.tasks))
        if self._assumed.are_of_delays:
            figures["delay"] = sum(max(0, math.ceil(days - 1e-9)) for days in self._assumed.delays(plan.tasks).values())
        return figures

    def _measures(self, plan: Plan) -> dict[str, list[str]]:
        """Where there are any to take, also a plan that takes none says so."""
        return {"measures": list(plan.measures)} if self._problem.measures else {}

    def assumed(self, plan: Plan) -> float:
        return self._assumed.of_plan(plan)

    def front(
        self, entries: list[dict[str, Any]], run: dict[str, Any], step_fronts: list[Any], bound: CostBound | None = None
    ) -> dict[str, Any]:
        labels = {"name": self._problem.name, "currency": self._problem.currency}
        if self._problem.milestone is not None:  # Each plan's `duration` is then that task's finish.
            labels["milestone"] = self._problem.milestone
        kind = {"buys_days": True} if self._assumed.are_of_changes else {}
        status = {"as_of": self._timeline.as_of / self._timeline.ticks_per_day} if self._timeline.as_of else {}
        by_step = [{"steps": steps, "points": points} for steps, points in step_fronts]
        front = {"format": FORMAT, **labels, **kind, **status, "plans": entries, "run": run, "step_fronts": by_step}
        if bound and entries:
            front["plans"] = [own | {"cost_gap": round(bound.gap(own["duration"], own["cost"]), 6)} for own in entries]
            front["cost_lower_bounds"] = bound.reaching(entries[-1]["duration"])
        return front

    def plan_file(self, plan: Plan) -> bytes:
        if not (finish := self._finish(plan.duration)):
            return _in_rows(_plan_text(plan.to_data() | self._measures(plan)))
        tasks = []
        for task in plan.tasks:
            name, mode, start, end = task
            dates = self._known_dates(start, end)  # as text, in place of those among its details
            tasks.append({"id": name, "mode": mode, "start": start, "finish": end, **task.__dict__, **dates})
        return _in_rows(_plan_text(plan_data(plan, tasks) | finish | self._measures(plan)))

    def front_csv(self, entries: list[dict[str, Any]], plans: list[Plan]) -> bytes:
        """Scripts may count columns, so new ones go last."""
        flexible = list(dict.fromkeys(resource for plan in plans for resource in plan.steps))
        date, moment = (["finish_date"], ["finish_at"]) if self._problem.calendar else ([], [])
        text = io.StringIO()
        table = csv.writer(text, lineterminator="\n")
        steps_header = [f"step {resource}" for resource in flexible]
        limits_header = [f"limit {resource}" for resource in flexible_limits(self._problem, {})]
        assumed = ["assumed"] if self._assumed else []
        header = ["id", "duration", "cost", *date, *steps_header, *COST_PARTS, "file", *moment, *limits_header]
        table.writerow(header + assumed)
        for entry, plan in zip(entries, plans, strict=True):
            head = [entry["id"], f"{entry['duration']:.10g}", f"{plan.cost:.2f}", *(entry.get(key, "") for key in date)]
            steps = [plan.steps.get(resource, 0) for resource in flexible]
            tail = [entry["file"], *(entry.get(key, "") for key in moment), *entry["limits"].values()]
            tail += [f"{entry[key]:.2f}" for key in assumed]
            table.writerow([*head, *steps, *(f"{plan.costs[part]:.2f}" for part in COST_PARTS), *tail])
        return text.getvalue().encode(errors="replace")

    def _finish(self, day: float) -> dict[str, str]:
        if not self._timeline.has_dates(day):
            return {}
        dates = self._dates(0, day)
        return {key: dates[key] for key in ("finish_date", "finish_at")}

    def _dates(self, start: float, finish: float) -> dict[str, str]:
        dates = (*self._timeline.span_dates(start, finish), *self._timeline.span_at(start, finish))
        return dict(zip(("start_date", "finish_date", "start_at", "finish_at"), map(moment_text, dates), strict=True))


def plan_id(number: int) -> str:
    return f"{number:03}"


def as_json(data: object) -> bytes:
    """JSON with a line for each row. The library's own indenting is many times slower on a large plan."""
    return _in_rows(json.dumps(data).encode())


def _plan_text(data: dict[str, Any]) -> bytes:
    """As `json.dumps`. msgspec is several times quicker, but does not escape letters beyond ASCII."""
    with suppress(TypeError, UnicodeError):  # a number of numpy's, or half a letter
        if (text := msgspec.json.encode(data)).isascii():
            return msgspec.json.format(text, indent=0)
    return json.dumps(data).encode()


def _in_rows(text: bytes) -> bytes:
    for opening in (b'{"id": ', b'{"resource": ', b'{"steps": '):  # Quotes in a name are escaped, so none can match.
        text = text.replace(opening, b"\n " + opening)
    return text + b"\n"


def read_document(store: Store, name: str, newest: int = FORMAT) -> dict[str, Any] | None:
    """One of our JSON files, or None if it is absent. `newest` is the last format of its kind."""
    content = store.read(name)
    if content is None:
        return None
    try:
        data = json.loads(content)
        is_newer = data["format"] > newest
    except (ValueError, TypeError, KeyError):
        remedy = "`islands resume` writes it again."
        fault = Message("results-damaged", "{file} is damaged.", remedy=remedy, file=f"{store.location}/{name}")
        raise InputError(fault) from None
    if is_newer:
        raise InputError(f"{store.location}/{name} was written by a newer version. Upgrade frc-islands to read it.")
    return data


def read_resources(store: Store) -> dict[str, Resource]:
    """By id, for their names and limits: much quicker than the whole problem. Empty if the file cannot be read."""
    try:
        rows = json.loads(store.read(PROBLEM) or "{}").get("resources", [])
        return {resource.id: resource for resource in map(Resource.model_validate, rows)}
    except (ValueError, AttributeError, TypeError):
        return {}
