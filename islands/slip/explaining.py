"""From two versions of a job to their slip and its causes."""

from collections import defaultdict
from collections.abc import Mapping

from decoder.errors import InputError
from decoder.messages import Message, Option
from decoder.model.matching import bare_id, same_projects, same_tasks, with_gone
from decoder.model.network import Node
from decoder.model.validation.faults import hint, listed, shown
from islands.slip.causes import Cause, Share, Slip
from islands.slip.replay import Replay
from islands.slip.versions import Source, Version

Days = dict[tuple[str, Cause], float]  # by task and cause

_BOTH_WAYS = (Cause.CHOICES, Cause.LIMITS, Cause.STORED)  # as another order of the crews does


def explain(before: Source, after: Source, milestone: str | None = None) -> Slip:
    """The slip of the finish, or of the task with the id `milestone`."""
    ids = same_tasks(before.work.problem, after.work.problem)
    ids = with_gone(ids, (node.id for node in before.work.nodes), (node.id for node in after.work.nodes))
    old = Version(before, ids)
    new = Version(after, {})
    target = None if milestone is None else _find(milestone, old, new)

    def finish(finishes: Mapping[str, float]) -> float:
        return new.axis.day(max(finishes.values()) if target is None else finishes[target])

    is_stale = _was_not_scheduled_again(old, new)
    if is_stale:
        replayed = (old, new)
        told = (old.finishes, new.finishes)
    else:
        replayed = (old.held_to_stored_dates(), new.held_to_stored_dates())
        told = (old.stored_finishes, new.stored_finishes)
    first, last = map(finish, told)
    days = defaultdict(float, Replay(*replayed, target).days)

    # The replay does not put off work that is as late as possible, nor follow stored dates that break the logic.
    last_task = target or max(new.finishes, key=new.finishes.__getitem__)
    as_scheduled = finish(replayed[1].finishes) - finish(replayed[0].finishes)
    days[last_task, Cause.CHOICES if after.plan else Cause.CONSTRAINT] += as_scheduled - sum(days.values())
    days[last_task, Cause.STORED] += last - first - as_scheduled

    shares = [Share(_node(name, old, new), cause, round(own, 4)) for (name, cause), own in _netted(days).items()]
    return Slip(
        milestone=None if target is None else new.node(target),
        before=new.axis.day_text(first),
        after=new.axis.day_text(last),
        days=round(last - first, 4),
        shares=sorted((share for share in shares if share.days), key=lambda share: -abs(share.days)),
        has_dates=after.has_dates,
        is_of_plans=after.plan is not None,
        has_stale_dates=is_stale,
        late_projects={} if milestone or after.plan else _late_projects(old, new, *told),
    )


def _late_projects(old: Version, new: Version, was: Mapping[str, float], now: Mapping[str, float]) -> dict[str, float]:
    """The latest first. The last finish says nothing of the projects that end before it."""
    problem = new.work.problem
    if len(problem.projects) < 2:
        return {}
    ids = same_projects(old.work.problem, problem, {old.node(name).id: name for name in old.dates})
    before = {ids.get(project, project): day for project, day in _project_finishes(old, was).items()}
    after = _project_finishes(new, now)
    in_both = (project for project in problem.projects if project.id in before and project.id in after)
    late = {own.name or own.id: after[own.id] - before[own.id] for own in in_both if after[own.id] > before[own.id]}
    return dict(sorted(late.items(), key=lambda item: -item[1]))


def _project_finishes(version: Version, finishes: Mapping[str, float]) -> dict[str, float]:
    days: dict[str, float] = {}
    for name in sorted(finishes, key=finishes.__getitem__):
        if project := version.node(name).work.project:
            days[project] = version.axis.day(finishes[name])
    return days


def _was_not_scheduled_again(old: Version, new: Version) -> bool:
    """Whether the new file's logic has moved its tasks, and it still stores the old file's dates for most of them."""
    if old.source.stored is None or new.source.stored is None:
        return False
    still_open = (name for name, dates in new.dates.items() if name in old.dates and not dates.is_finished)
    moved = [name for name in still_open if old.finishes[name] != new.finishes[name]]
    unmoved = [name for name in moved if old.finish_in_file(name) == new.finish_in_file(name)]
    if 2 * len(unmoved) <= len(moved):
        return False
    # A levelled job that keeps to its plan looks the same. Its dates can be kept, and its status date has moved on.
    cannot_be_kept = any(new.stored_finishes[name] < new.finishes[name] for name in unmoved)
    was_levelled = any(old.stored_finishes[name] > old.finishes[name] for name in unmoved)
    return cannot_be_kept or not was_levelled or _status_date(old) == _status_date(new)


def _status_date(version: Version) -> float:
    return version.axis.start(version.work.timeline.as_of)


def _netted(days: Days) -> Days:
    """With one sum for each cause that moves tasks both ways, on the task that adds most to it."""
    netted = {key: own for key, own in days.items() if key[1] not in _BOTH_WAYS}
    for cause in _BOTH_WAYS:
        if steps := {key: own for key, own in days.items() if key[1] == cause}:
            net = sum(steps.values())
            largest = max if net > 0 else min
            netted[largest(steps, key=steps.__getitem__)] = net
    return netted


def _node(name: str, old: Version, new: Version) -> Node:
    return new.node(name) if name in new.dates else old.node(name)


def _find(milestone: str, old: Version, new: Version) -> str:
    """The task by its id in the later version, else in the earlier. `PROJECT:` may be left out."""
    place = Option("milestone", shown(milestone))
    found = _with_id(milestone, new) or _with_id(milestone, old)
    if not found:
        says = "no task has that id{ending}"
        raise InputError(Message("no-milestone", says, place=place, ending=hint(milestone, new.dates)))
    if len(found) > 1:
        says = "several projects have that id"
        raise InputError(Message("many-milestones", says, place=place, remedy="name one of {ids}", ids=listed(found)))
    if not (found[0] in old.dates and found[0] in new.dates):
        says = "only the {side} version has that task"
        side = "later" if found[0] in new.dates else "earlier"
        raise InputError(Message("lone-milestone", says, place=place, remedy="name one that both have", side=side))
    return found[0]


def _with_id(wanted: str, version: Version) -> list[str]:
    exact = [name for name in version.dates if version.node(name).id == wanted]
    return exact or [name for name in version.dates if bare_id(version.node(name)) == wanted]
