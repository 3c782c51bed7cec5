"""A plan as a P6 or MS Project file in which it holds when the planner reschedules without levelling."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from decoder.formats.planners.differences import Differences
from decoder.formats.planners.holding import CrewMove
from decoder.formats.planners.limits import rounded_up
from decoder.formats.planners.msproject.writing import new_msproject
from decoder.formats.planners.opening import Opened, unmarked
from decoder.formats.planners.outgoing import schedule_of
from decoder.formats.planners.own_plan import OwnPlan
from decoder.formats.planners.p6.writing import new_xer
from decoder.formats.planners.project_finishes import project_finishes
from decoder.formats.planners.refusals import refuse_other_work
from decoder.formats.planners.source import Source
from decoder.formats.planners.writing import Export, Writing
from decoder.model.plan import PlannedTask
from decoder.model.problem import Problem
from decoder.model.validation.faults import listed
from decoder.scheduling.critical_path import critical_path
from decoder.scheduling.remaining import RemainingWork


def _work_of(solved: Problem | RemainingWork) -> RemainingWork:
    """A plan that takes measures comes with its own work, which has the links that then hold."""
    return solved if isinstance(solved, RemainingWork) else RemainingWork(solved)


def patched(
    source: Source, solved: Problem | RemainingWork, tasks: Sequence[PlannedTask], moves: Sequence[CrewMove] = ()
) -> Export:
    """A copy of the file that what was `solved` was read from. The crews' `moves`, if given, become links.

    InputError if the tool would not schedule the copy to the plan's dates.
    """
    file = unmarked(source)
    base = file.base
    work = _work_of(solved)
    refuse_other_work(base, work, tasks)
    differences = Differences(base, work)
    changes = differences.changes(tasks)
    own_plan = OwnPlan(base.schedule, base.work, file.plan)
    open_work = (one for one in base.schedule.activities if not one.actual_finish)
    writing = Writing(base, {one.key: changes[one.id].dates for one in open_work})
    moved = writing.move_work(changes, {key: found.dates for key, found in file.plan.items()})
    if moved or file.peaks:
        peaks = {key: rounded_up(max(own_plan.peak(key), file.peaks.get(key, 0))) for key in base.work.resources}
        writing.remember_peaks({key: peak for key, peak in peaks.items() if peak})
    if (moved or file.finishes) and len(base.work.problem.projects) > 1:
        writing.remember_finishes(file.own_finishes(project_finishes(base.work, own_plan.edges)))
    writing.relink(differences)
    export = writing.held(moves)
    in_file = {activity.id for activity in base.schedule.activities}
    if added := [name for name in changes if name not in in_file]:
        export.warnings.append(
            f"The file lacks {listed(added)}, which a what-if added. Only its effect on the others is written."
        )
    return export


def new_file(
    target: Path,
    solved: Problem | RemainingWork,
    tasks: Iterable[PlannedTask],
    steps: dict[str, int],
    moves: Sequence[CrewMove] = (),
) -> Export:
    """An XER file, or MS Project XML."""
    work = _work_of(solved)
    schedule, warnings = schedule_of(work.problem, work.nodes, tasks, steps)
    source = (new_xer if target.suffix.lower() == ".xer" else new_msproject)(str(target), schedule)
    warnings += [f"{kind[0].upper()}{kind[1:]}: {count:,}." for kind, count in schedule.changes.items()]
    if source.suffix == ".xer" and source.encoding != "cp1252":
        warnings.append(f"For its names it is written in {source.encoding}, which P6 must be set to read.")
    base = Opened(source)
    planned = {one.key: one.planned for one in schedule.activities if one.planned and not one.actual_finish}
    keys = {node.id: one.key for node, one in zip(work.nodes, schedule.activities, strict=True)}
    ids = {one.key: one.id for one in base.stored.activities}
    renamed = [CrewMove(ids[keys[earlier]], ids[keys[later]], ready) for earlier, later, ready in moves]
    export = Writing(base, planned).held(renamed)
    return export._replace(warnings=warnings + export.warnings)


def at_early_dates(target: Path, problem: Problem) -> Export:
    work = RemainingWork(problem)
    path = critical_path(work)
    return new_file(target, work, (PlannedTask(*task[:4]) for task in path.tasks), {})
