"""Gives a file the links of the problem that was solved, where those differ from its own."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product

from decoder.formats.planners import link_marks
from decoder.formats.planners.calendars import ELAPSED
from decoder.formats.planners.constraints import START
from decoder.formats.planners.differences import Differences
from decoder.formats.planners.editor import StoredLink
from decoder.formats.planners.fitting import longest_lag
from decoder.formats.planners.marks import Entry
from decoder.formats.planners.opening import Opened
from decoder.formats.planners.schedule import Activity, Dates, Link
from decoder.formats.planners.solved import Solved
from decoder.model.network import Arc

Joint = tuple[str, str, str]  # the ids of a link's earlier and later activity, and its type


def joint_of(link: Link) -> Joint:
    return link.earlier.id, link.later.id, link.type


def breaks(planned: Mapping[str, Dates], link: Link) -> bool:
    """Whether the link would put its later activity off. `planned` has the open activities' dates, by key."""
    source, target = link.edges
    if link.later.actual_finish or (link.actual and link.later.actual_start and target == START):
        return False
    asked = link.calendar.after(link.actual or planned[link.earlier.key][source], link.lag)
    return link.later.calendar.between(planned[link.later.key][target], asked) > 0


class Relinking:
    """Edits the links into open work. The `opened` file already has the plan's dates, durations and calendars.

    `entries` are for the marks, by activity key. `unwritten` has the changes that the tool has no link for.
    """

    def __init__(self, differences: Differences, opened: Opened, planned: Mapping[str, Dates]) -> None:
        self._differences = differences
        self._schedule = opened.stored
        self._editor = opened.editor
        self._planned = planned
        self._activities = {activity.id: activity for activity in opened.stored.activities}
        overrides = differences.base.schedule.override
        self._before = _arcs(Solved.of(differences.base.work), overrides and differences.solved.site is not None)
        self._solved = _arcs(differences.solved, overrides and differences.solved.site is not None)
        self.dropped: set[StoredLink] = set()
        self.added = defaultdict[str, list[StoredLink]](list)  # by later key
        self.entries = defaultdict[str, list[Entry]](list)
        self.unwritten: list[Joint] = []

    def write(self) -> None:
        changed = self._changed()
        if not changed:
            return
        work = link_marks.work_under(self._editor, self._schedule)
        to_link = dict.fromkeys(changed)
        for joint in changed:
            for link in self._links_behind(joint):
                if link not in self.dropped and link not in self._wanted(joint):
                    self._drop(link, work[link.later])
                    # A summary's link stands for many. The others get links of their own.
                    pairs = product(work[link.earlier], work[link.later])
                    to_link |= dict.fromkeys((earlier.id, later.id, link.type) for earlier, later in pairs)
        for joint in to_link:
            for link in self._wanted(joint):
                self._add(link, joint)

    def gone(self) -> set[Joint]:
        """The links of the file's own problem that the solved one lacks."""
        return self._before.keys() - self._solved.keys()

    def _changed(self) -> list[Joint]:
        """Also those whose lags the tool would count otherwise, and so put work off: on another calendar, say."""
        joints = [key for key in self._before | self._solved if _lags(self._before, key) != _lags(self._solved, key)]
        for link in self._schedule.links:
            is_lagged = link.lag and not link.from_remainder
            if is_lagged and joint_of(link) in self._solved and breaks(self._planned, link):
                joints.append(joint_of(link))
        return [joint for joint in dict.fromkeys(joints) if {joint[0], joint[1]} <= self._activities.keys()]

    def _links_behind(self, joint: Joint) -> list[StoredLink]:
        """The file's links that join these two, or the summaries above them."""
        earlier, later = (self._activities[name] for name in joint[:2])
        sources = {*self._editor.summaries_above(earlier), earlier.key}
        targets = (*self._editor.summaries_above(later), later.key)
        links = (link for key in targets for link in self._editor.links_to(key))
        return [link for link in links if link.earlier in sources and link.type == joint[2]]

    def _wanted(self, joint: Joint) -> list[StoredLink]:
        """The solved problem's links between these two, as the file would have them. The longest lag is first."""
        links = [self._editor.stored_link(self._link(joint, arc)) for arc in self._solved.get(joint, [])]
        return sorted(links, key=lambda link: -link.lag)

    def _link(self, joint: Joint, arc: Arc) -> Link:
        """If the tool counts the lag on another calendar, it is one that runs out no later at the planned dates."""
        earlier, later = (self._activities[name] for name in joint[:2])
        link = Link(earlier, later, arc.type, arc.lag, self._differences.calendar(arc.calendar))
        if link.lag and link.calendar is ELAPSED and self._editor.has_elapsed_lags:
            return link
        calendar = self._schedule.lag_calendar(earlier, later)
        if not link.lag or calendar.works_like(link.calendar):
            return link._replace(calendar=calendar)
        since = link.actual or self._planned[earlier.key][link.edges[0]]
        return link._replace(lag=longest_lag(calendar, since, link.calendar.after(since, link.lag)), calendar=calendar)

    def _drop(self, link: StoredLink, reached: list[Activity]) -> None:
        self._editor.remove_link(link)
        self.dropped.add(link)
        for activity in reached:
            if not activity.actual_finish:
                self.entries[activity.key].append(link_marks.dropped_entry(self._editor, activity, link))

    def _add(self, link: StoredLink, joint: Joint) -> None:
        present = [other for other in self._editor.links_to(link.later) if other not in self.dropped]
        beside = [other for other in present + self.added[link.later] if other.earlier == link.earlier]
        if any(link.is_like(other) for other in beside):
            return
        if not all(self._editor.allows_both(link.type, other.type) for other in beside):
            self.unwritten.append(joint)
            return
        self._editor.add_link(link)
        self.added[link.later].append(link)
        self.entries[link.later].append(link_marks.added_entry(self._editor, link))


def _arcs(solved: Solved, but_into_started_work: bool) -> dict[Joint, list[Arc]]:
    """The links into open work. One from a remainder only stands for the tool's way with a link from a start.

    Under progress override, a portfolio may lack the links into started work, which hold nothing.
    """
    arcs: dict[Joint, list[Arc]] = {}
    for name, task in solved.open_tasks.items():
        for arc in () if task.started and but_into_started_work else task.node.arcs:
            earlier = solved.names.get(solved.work.nodes[arc.earlier].id)
            if earlier is not None and not arc.from_remainder:
                arcs.setdefault((earlier, name, arc.type), []).append(arc)
    return arcs


def _lags(arcs: Mapping[Joint, list[Arc]], joint: Joint) -> set[tuple[int, bool]]:
    """Each in minutes, and whether those are elapsed."""
    return {(arc.lag, bool(arc.lag) and arc.calendar == ELAPSED.name) for arc in arcs.get(joint, [])}
