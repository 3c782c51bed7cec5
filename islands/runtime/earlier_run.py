"""The run or the plan that `--from` names, read once: to start from, to compare with, and to tell our own holds by."""

from collections import defaultdict
from contextlib import suppress
from datetime import datetime
from functools import cached_property

from decoder.errors import InfeasibleError, InputError
from decoder.formats.planners.opening import EarlierFile, Opened
from decoder.formats.planners.stays import Earlier
from decoder.messages import Message, Option
from decoder.model.assumed import AssumedPrices
from decoder.model.finish import finish_among
from decoder.model.identity import Identity, matched_ids
from decoder.model.matching import same_tasks, same_tasks_by_project, with_gone
from decoder.model.network import unlinked_nodes
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline
from islands.events import note
from islands.results.carrying import on_timeline, renamed
from islands.results.comparing import Rebased
from islands.results.records import EarlierPlan, EarlierTask, Entry
from islands.results.saved import SavedRun
from islands.results.write_back import kept_source
from islands.runtime.searched_on import what_if_keys
from islands.storage.documents import as_json, read_document
from islands.storage.folder import FRONT, WITHOUT
from islands.storage.stores import local_copy, open_store
from islands.urls import without_secrets


class EarlierRun:
    """`source` is a result folder, which stands for its suggested plan in comparisons, or a plan file."""

    def __init__(self, source: str) -> None:
        self._source = without_secrets(source)
        self._place = Option("from", self._source)
        self._saved: SavedRun | None = None
        self._entry: Entry | None = None
        if source.lower().endswith(".json"):
            with local_copy(source) as path:
                self._plans = [Plan.read(path)]
            self._find_its_run(source)
        else:
            if not (read_document(open_store(source), FRONT) or {}).get("plans"):
                remedy = "Name a folder that `islands solve` wrote, or a plan file."
                raise InputError(Message("no-earlier-plans", "no plans here.", place=self._place, remedy=remedy))
            self._saved = SavedRun(source)
            self._entry = self._saved.suggested
            self._plans = [self._saved.unchecked_plan(entry) for entry in self._saved.front]

    def _find_its_run(self, source: str) -> None:
        folder, _, name = source.replace("\\", "/").rpartition("plans/")
        with suppress(InputError, InfeasibleError, StopIteration):  # A plan file may stand alone.
            saved = SavedRun(folder or ".")
            entry = next(entry for entry in saved.front if entry.file == f"plans/{name}")
            saved.plan(entry)
            self._saved = saved
            self._entry = entry

    @cached_property
    def file(self) -> EarlierFile | None:
        """If it solved a P6 or MS Project file."""
        if not self._saved or not (kept := kept_source(self._saved)):
            return None
        starts = defaultdict[str, set[datetime]](set)
        for plan in self._plans:
            for task in plan.tasks:
                if task.start_at:
                    starts[task.id].add(task.start_at)
        return EarlierFile(kept.source, starts)

    def for_an_import(self) -> Earlier:
        return Earlier(self.file, self._starts_in)

    def _starts_in(self, problem: Problem) -> dict[str, datetime]:
        """Those of its plan that are still to come, if the problem is of a later month."""
        now = Timeline(problem)
        today = now.moment_of(now.as_of)
        if not self._saved or today <= self._saved.site.timeline.moment_of(self._saved.site.timeline.as_of):
            return {}
        starts = ((task.id, now.moment_of(now.round_up(task.start))) for task in self._plan_to_compare(problem).tasks)
        return {name: start for name, start in starts if start >= today}

    @cached_property
    def _identities(self) -> list[Identity]:
        tasks = self._plans[0].tasks
        if self.file and not any(task.key for task in tasks):  # Its version knew no keys, but its file has them.
            return [activity.identity for activity in Opened(self.file.source).stored.activities]
        names = {node.id: node.work.name for node in self._saved.site.nodes} if self._saved else {}
        return [Identity(task.id, task.key, names.get(task.id)) for task in tasks]

    def _present_ids(self, problem: Problem) -> dict[str, str]:
        """For each of its tasks. One that is gone gets an id that no present task has."""
        keys = {task.id: task.key for task in problem.tasks}
        present = [Identity(node.id, keys.get(node.id), node.work.name) for node in unlinked_nodes(problem)]
        ids = matched_ids(self._identities, present)
        if self._saved and (self._saved.sites or _has_sites(problem)):
            ids = same_tasks_by_project(self._saved.site.problem, problem)
        elif self._saved and not ids:  # A copy of a project has other keys, and its ids may have another prefix.
            ids = same_tasks(self._saved.site.problem, problem)
        earlier = (task.id for plan in self._plans for task in plan.tasks)
        return with_gone(ids, earlier, (task.id for task in present))

    def plans_for(self, problem: Problem) -> list[Plan]:
        """With the problem's ids, and their days counted as it counts them."""
        ids = self._present_ids(problem)
        present = {node.id for node in unlinked_nodes(problem)}
        known = sum(ids[task.id] in present for task in self._plans[0].tasks)
        if not known:
            remedy = "Name an earlier result of the same work."
            says = "none of its tasks is in this problem."
            raise InputError(Message("other-work", says, place=self._place, remedy=remedy))
        counts = f"Plans: {len(self._plans)}; tasks that they have: {known:,} of {len(present):,}."
        note("warm_start", f"Starting from {self._source}. {counts}")
        timeline = Timeline(problem)
        return [on_timeline(renamed(plan, ids), timeline) for plan in self._plans]

    @property
    def without(self) -> list[str]:
        """The changes that it ruled out."""
        data = read_document(self._saved.store, WITHOUT) if self._saved else None
        return [str(name) for name in (data or {}).get("changes", [])]

    def finish_in(self, problem: Problem) -> float:
        """That of its plan, as this problem counts days and judges plans."""
        tasks = self._plan_to_compare(problem).tasks
        return finish_among(problem, (PlannedTask(task.id, "", task.start, task.finish) for task in tasks))

    def comparison(self, problem: Problem, target: float | None = None) -> bytes:
        """earlier.json: the plan that the problem's own are compared with. Its finish is to be kept, or `target`."""
        plan = self._plan_to_compare(problem)
        data = plan.model_dump() | {"target": plan.duration if target is None else target}
        if self._saved and self._entry and Rebased(self._saved.site, problem).is_as_it_was:
            data |= what_if_keys(self._saved.site.problem, self._entry)
        return as_json(data)

    def _plan_to_compare(self, problem: Problem) -> EarlierPlan:
        now = Timeline(problem)
        ids = self._present_ids(problem)
        if not (self._saved and self._entry):
            plan = on_timeline(renamed(self._plans[0], ids), now)
            # Without its own problem, there is no telling how much of its cost has been spent since.
            cost = plan.cost if problem.as_of is None else None
            assumed = AssumedPrices(problem).of_plan(plan)
            tasks = [_earlier_task(task, *_whole_span(task)) for task in plan.tasks]
            return EarlierPlan(label=self._source, duration=plan.duration, cost=cost, assumed=assumed, tasks=tasks)
        return _of_run(self._saved, self._entry, problem, ids)


def _has_sites(problem: Problem) -> bool:
    """Whether it was read from several files, each of whose tasks has its project before its key."""
    return any(task.key and task.key.startswith(f"{task.project}:") for task in problem.tasks)


def _of_run(saved: SavedRun, entry: Entry, problem: Problem, ids: dict[str, str]) -> EarlierPlan:
    plan = saved.plan(entry)
    rebased = Rebased(saved.site, problem)
    front = [(rebased.duration(other.duration), other.cost) for other in saved.front]
    return EarlierPlan(
        label=f"plan {entry.id} of {saved.store.location.rstrip('/')}",
        duration=rebased.duration(plan.duration),
        cost=rebased.cost(plan),
        assumed=rebased.assumed(plan),
        front=front if rebased.is_as_it_was else [],
        tasks=[_earlier_task(task, *rebased.span(*_whole_span(task))) for task in renamed(plan, ids).tasks],
    )


def _whole_span(task: PlannedTask) -> tuple[float, float]:
    return task.start if task.actual_start is None else task.actual_start, task.finish


def _earlier_task(task: PlannedTask, start: float, finish: float) -> EarlierTask:
    return EarlierTask(id=task.id, mode=task.mode, start=start, finish=finish)
