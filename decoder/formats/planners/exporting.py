"""A plan as a P6 or MS Project file in which it holds when the planner reschedules without levelling."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from decoder.formats.planners import marks
from decoder.formats.planners.differences import Differences
from decoder.formats.planners.health import health_of_file
from decoder.formats.planners.holding import BY_CONSTRAINTS, Holding
from decoder.formats.planners.limits import rounded_up
from decoder.formats.planners.msproject.writing import new_msproject
from decoder.formats.planners.opening import Opened, unmarked
from decoder.formats.planners.outgoing import schedule_of
from decoder.formats.planners.own_plan import OwnPlan
from decoder.formats.planners.p6.writing import new_xer
from decoder.formats.planners.portfolio.records import SiteRecord
from decoder.formats.planners.project_finishes import project_finishes
from decoder.formats.planners.refusals import refuse_other_work
from decoder.formats.planners.solved import Solved
from decoder.formats.planners.source import Source
from decoder.formats.planners.writing import Export, Writing
from decoder.model.plan import PlannedTask
from decoder.model.problem import Problem
from decoder.model.validation.faults import listed
from decoder.scheduling.critical_path import critical_path
from decoder.scheduling.remaining import RemainingWork


def patched(
    source: Source,
    work: RemainingWork,
    tasks: Sequence[PlannedTask],
    holding: Holding = BY_CONSTRAINTS,
    site: SiteRecord | None = None,
    shared_peaks: Mapping[str, float] | None = None,
) -> Export:
    """A copy of the file that the solved `work` was read from; or of one `site` of a portfolio, with that one's peaks.

    InputError if the tool would not schedule the copy to the plan's dates.
    """
    file = unmarked(source)
    base = file.base
    solved = Solved.of_site(work, base.schedule, site) if site else Solved.of(work)
    tasks = solved.rows(tasks)
    refuse_other_work(base, solved, tasks)
    before = health_of_file(file.found)
    differences = Differences(base, solved)
    changes = differences.changes(tasks)
    own_plan = OwnPlan(base.schedule, base.work, file.plan)
    open_work = (one for one in base.schedule.activities if not one.actual_finish)
    writing = Writing(base, {one.key: changes[one.id].dates for one in open_work})
    moved = writing.move_work(changes, {key: found.dates for key, found in file.plan.items()})
    remembered = file.remembered
    if moved or remembered.peaks:
        peaks = {key: rounded_up(max(own_plan.peak(key), remembered.peaks.get(key, 0))) for key in base.work.resources}
        writing.remember_peaks(marks.PEAKS, peaks)
    if site and shared_peaks:
        writing.remember_peaks(
            marks.SHARED_PEAKS, {own: shared_peaks.get(key, 0) for own, key in site.resources.items()}
        )
    if (moved or remembered.finishes) and (site or len(base.work.problem.projects) > 1):
        writing.remember_finishes(remembered.own_finishes(project_finishes(base.work, own_plan.edges)))
    writing.relink(differences)
    export = writing.held(holding.renamed(solved.names), before)
    in_file = {activity.id for activity in base.schedule.activities}
    if added := [name for name in changes if name not in in_file]:
        export.warnings.append(
            f"The file lacks {listed(added)}, which a what-if added. Only its effect on the others is written."
        )
    return export


def new_file(
    target: Path,
    work: RemainingWork,
    tasks: Iterable[PlannedTask],
    steps: dict[str, int],
    holding: Holding = BY_CONSTRAINTS,
) -> Export:
    """An XER file, or MS Project XML."""
    schedule, warnings = schedule_of(work.problem, work.nodes, tasks, steps)
    source = (new_xer if target.suffix.lower() == ".xer" else new_msproject)(str(target), schedule)
    warnings += [f"{kind[0].upper()}{kind[1:]}: {count:,}." for kind, count in schedule.changes.items()]
    if source.suffix == ".xer" and source.encoding != "cp1252":
        warnings.append(f"For its names it is written in {source.encoding}, which P6 must be set to read.")
    base = Opened(source)
    planned = {one.key: one.planned for one in schedule.activities if one.planned and not one.actual_finish}
    keys = {node.id: one.key for node, one in zip(work.nodes, schedule.activities, strict=True)}
    ids = {one.key: one.id for one in base.stored.activities}
    export = Writing(base, planned).held(holding.renamed({name: ids[key] for name, key in keys.items()}))
    return export._replace(warnings=warnings + export.warnings)


def at_early_dates(target: Path, problem: Problem) -> Export:
    work = RemainingWork(problem)
    path = critical_path(work)
    return new_file(target, work, (PlannedTask(*task[:4]) for task in path.tasks), {})
