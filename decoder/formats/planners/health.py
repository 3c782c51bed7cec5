"""A schedule's health, by those of the DCMA's 14 points that need no baseline. All count only unfinished work."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from decoder.formats.planners.link_marks import work_under
from decoder.formats.planners.opening import Opened
from decoder.model.problem import Task
from decoder.scheduling.critical_path import critical_path
from decoder.scheduling.remaining import RemainingWork

_LONG = 44  # working days: the DCMA's two months
_NOISE = 1e-6  # of a day


class Logic(NamedTuple):
    """Counts of the links into unfinished tasks, and of those tasks with an open end or a constraint.

    A *hard* constraint keeps a task from being late. A soft one only keeps it from being early.
    """

    links: int
    lags: int
    leads: int
    other_types: int  # than finish-to-start
    open_ends: int
    hard: int
    soft: int


class Point(NamedTuple):
    """So many of all the tasks or links. `most` is the share that the DCMA allows, where it sets one."""

    name: str
    number: int
    among: int | None = None
    most: float | None = None

    @property
    def fails(self) -> bool:
        return self.most is not None and self.number > self.most * (self.among or 0)

    @property
    def figure(self) -> str:
        return f"{self.number:,} ({self.number / self.among:.1%})" if self.number and self.among else f"{self.number:,}"

    @property
    def threshold(self) -> str:
        if self.most is None:
            return ""
        return f"at most {self.most:.0%}" if self.most else "none"


def logic_of_file(opened: Opened) -> Logic:
    """As the tool shows it. A summary's link counts once, and closes the ends of all the work under it."""
    editor = opened.editor
    work = work_under(editor, opened.stored)
    links = [link for key in work for link in editor.links_to(key)]
    unfinished = [one for one in opened.stored.activities if not one.actual_finish]
    led_to = {one for key in {link.later for link in links} for one in work[key]}
    leading = {one for key in {link.earlier for link in links} for one in work.get(key, ())}
    open_keys = {key for key, under in work.items() if not all(one.actual_finish for one in under)}
    hard = {one for one in unfinished if any(rule.not_after for rule in one.constraints)}
    return _logic(
        [(link.type, link.lag) for link in links if link.later in open_keys],
        open_ends=sum(one not in led_to or one not in leading for one in unfinished),
        hard=len(hard),
        soft=sum(bool(one.constraints) for one in unfinished if one not in hard),
    )


def logic_of_work(work: RemainingWork) -> Logic:
    """Of a problem that came from neither tool."""
    leading = {arc.earlier for node in work.nodes for arc in node.arcs}
    nodes = [task.node for task in work.tasks]
    own_work = [node.work for node in nodes]
    is_hard = [
        own.deadline is not None or bool(isinstance(own, Task) and own.pin and own.pin.start) for own in own_work
    ]
    return _logic(
        [(arc.type, arc.lag) for node in nodes for arc in node.arcs],
        open_ends=sum(not task.node.arcs or task.number not in leading for task in work.tasks),
        hard=sum(is_hard),
        soft=sum(bool(own.not_before) and not hard for own, hard in zip(own_work, is_hard, strict=True)),
    )


def _logic(links: Collection[tuple[str, float]], open_ends: int, hard: int, soft: int) -> Logic:
    """Each link is its type and its lag."""
    return Logic(
        links=len(links),
        lags=sum(lag > 0 for _, lag in links),
        leads=sum(lag < 0 for _, lag in links),
        other_types=sum(kind != "FS" for kind, _ in links),
        open_ends=open_ends,
        hard=hard,
        soft=soft,
    )


def health(logic: Logic, work: RemainingWork, like_p6: bool) -> list[Point]:
    """Floats are those of the critical path method, with no limits."""
    floats = [task.total_float for task in critical_path(work, like_p6).tasks if task.total_float is not None]
    days = (task.options[0].length / per_day for task, (_, per_day) in zip(work.tasks, work.working_days, strict=True))
    tasks = len(floats)
    return [
        Point("links", logic.links),
        Point("open ends", logic.open_ends, tasks, 0.05),
        Point("leads", logic.leads, logic.links, 0),
        Point("lags", logic.lags, logic.links, 0.05),
        Point("links other than finish-to-start", logic.other_types, logic.links, 0.1),
        Point("hard constraints", logic.hard, tasks, 0.05),
        Point("soft constraints", logic.soft, tasks),
        Point("critical tasks", sum(own <= _NOISE for own in floats), tasks),
        Point("negative float", sum(own < -_NOISE for own in floats), tasks, 0),
        Point(f"float over {_LONG} days", sum(own > _LONG + _NOISE for own in floats), tasks, 0.05),
        Point(f"duration over {_LONG} days", sum(own > _LONG + _NOISE for own in days), tasks, 0.05),
    ]


def health_of_file(opened: Opened) -> list[Point]:
    return health(logic_of_file(opened), opened.work, like_p6=True)


def health_lines(points: Iterable[Point]) -> list[str]:
    """For `check`."""
    return [
        f"{point.name}: {point.figure}" + (f"; the DCMA asks for {point.threshold}" if point.fails else "")
        for point in points
    ]


def health_in_a_line(points: Iterable[Point]) -> str:
    """Where there are several files to tell of. A star marks what the DCMA would query."""
    return ", ".join(f"{point.name} {point.figure}{'*' if point.fails else ''}" for point in points)


def health_changes(before: list[Point], after: list[Point]) -> list[str]:
    """What writing a plan has done to a file, a line for each point that differs and one for the rest."""
    pairs = list(zip(before, after, strict=True))
    lines = [
        f"  {new.name}: {old.figure} to {new.figure}{_verdict(old, new)}"
        for old, new in pairs
        if old.number != new.number
    ]
    same = [new for old, new in pairs if old.number == new.number]
    if not lines:
        return [f"Its health is as it was: {', '.join(f'{point.name} {point.number:,}' for point in same)}."]
    rest = [f"  as they were: {', '.join(f'{point.name} {point.number:,}' for point in same)}"] if same else []
    return ["Its health, before and after:", *lines, *rest]


def _verdict(old: Point, new: Point) -> str:
    if not new.fails:
        return "; it now meets the DCMA's threshold" if old.fails else ""
    return f"; the DCMA asks for {new.threshold}, which it {'missed before too' if old.fails else 'now misses'}"
