"""The marks of the links that we add and drop, and undoing them. Each stands on the link's later activity."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product

from decoder.formats.planners.editor import Editor, StoredLink
from decoder.formats.planners.fields import decimal
from decoder.formats.planners.marks import SET, WAS, Entry, mark_text
from decoder.formats.planners.schedule import Activity, Link, Schedule

_TYPES = ("FS", "SS", "FF", "SF")


def crew_links_mark(editor: Editor, links: Iterable[Link]) -> str:
    return mark_text((editor.link_name(link.earlier.key), str(link.lag)) for link in links)


def added_entry(editor: Editor, link: StoredLink) -> Entry:
    return SET, editor.link_name(link.earlier), link.type, decimal(link.lag)


def dropped_entry(editor: Editor, activity: Activity, link: StoredLink) -> Entry:
    """It ends with the link's place among the others, and the summary that it led to, if any."""
    position = editor.links_to(link.later).index(link)
    summary = "" if link.later == activity.key else editor.link_name(link.later)
    return WAS, editor.link_name(link.earlier), link.type, decimal(link.lag), link.lag_format, str(position), summary


def work_under(editor: Editor, schedule: Schedule) -> dict[str, list[Activity]]:
    """By key: the activities that an end of a link stands for."""
    work: dict[str, list[Activity]] = {}
    for activity in schedule.activities:
        for key in (*editor.summaries_above(activity), activity.key):
            work.setdefault(key, []).append(activity)
    return work


class LinkUndoing:
    """Our links go as their marks are read. The planner's come back at the end, when it is known which are left."""

    def __init__(self, editor: Editor, schedule: Schedule) -> None:
        self._editor = editor
        self._schedule = schedule
        self._removed: set[StoredLink] = set()
        self._dropped: dict[StoredLink, int] = {}  # with the place that each had

    def undo_crew_links(self, activity: Activity, entries: Sequence[Entry]) -> None:
        for name, lag in [(name, int(lag)) for name, lag in entries]:
            self._remove(activity, name, "FS", lag)

    def undo_logic(self, activity: Activity, entries: Sequence[Entry]) -> None:
        """If the planner has changed a link of ours, the one that it replaced stays out."""
        ours = [(name, kind, float(lag)) for _, name, kind, lag in (one for one in entries if one[0] == SET)]
        theirs = [(entry[1], self._read_dropped(activity, entry)) for entry in entries if entry[0] == WAS]
        changed = {name for name, kind, lag in ours if not self._remove(activity, name, kind, lag)}
        for name, dropped in theirs:
            if name not in changed:
                self._dropped |= dropped

    def _read_dropped(self, activity: Activity, entry: Entry) -> dict[StoredLink, int]:
        """The link with its place. There is none if one of its ends has been deleted."""
        _, name, kind, lag, lag_format, position, summary = entry
        if kind not in _TYPES or not abs(float(lag)) < 1e9:
            raise ValueError(entry)
        earlier = self._editor.keys_named(name, activity)
        later = self._editor.keys_named(summary, activity) if summary else [activity.key]
        if not earlier or not later:
            return {}
        return {StoredLink(earlier[0], later[0], kind, float(lag), lag_format): int(position)}

    def _remove(self, activity: Activity, name: str, kind: str, lag: float) -> bool:
        """False if the link is no longer as we wrote it."""
        links = self._left(activity.key)
        for key, link in product(self._editor.keys_named(name, activity), links):
            if link.is_like(StoredLink(key, activity.key, kind, lag)):
                self._editor.remove_link(link)
                self._removed.add(link)
                return True
        return False

    def _left(self, key: str) -> list[StoredLink]:
        return [link for link in self._editor.links_to(key) if link not in self._removed]

    def put_back(self) -> None:
        """All but those against which the planner has since drawn a link."""
        if not self._dropped:
            return
        by_later = defaultdict[str, list[StoredLink]](list)
        for link in self._without_loops([link for link in self._dropped if self._has_room(link)]):
            by_later[link.later].append(link)
        for later, links in by_later.items():
            left = self._left(later)
            for count, link in enumerate(sorted(links, key=self._dropped.__getitem__)):
                following = left[max(0, self._dropped[link] - count) :]
                self._editor.add_link(link, before=following[0] if following else None)

    def _has_room(self, link: StoredLink) -> bool:
        others = (other for other in self._left(link.later) if other.earlier == link.earlier)
        return all(self._editor.allows_both(link.type, other.type) for other in others)

    def _without_loops(self, links: list[StoredLink]) -> list[StoredLink]:
        work = work_under(self._editor, self._schedule)
        present = [link for key in work for link in self._left(key)]

        def pairs(link: StoredLink) -> Iterable[tuple[Activity, Activity]]:
            return product(work.get(link.earlier, []), work.get(link.later, []))

        while True:
            graph = TopologicalSorter[Activity]()
            for link in present + links:
                for earlier, later in pairs(link):
                    if earlier is not later:
                        graph.add(later, earlier)
            try:
                graph.prepare()
            except CycleError as error:
                loop = set(pairwise(error.args[1]))
                if in_loop := [link for link in links if not loop.isdisjoint(pairs(link))]:
                    links = [link for link in links if link not in in_loop]
                    continue
            return links
