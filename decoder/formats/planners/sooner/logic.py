"""What a schedule's links imply, and the links that keep the part of it which matters when others are dropped."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple

from decoder.model.problem import Link, Problem

Pair = tuple[str, str]  # the ids of a link's earlier and its later task
Edge = tuple[str, str]  # a task's id, and S for its start or F for its finish


class _Step(NamedTuple):
    """An edge comes no sooner than this `earlier` one: by a link, or with none as a finish follows its start."""

    earlier: Edge
    link: Link | None


class Logic:
    """The order of a problem's one-off tasks. A set of edges is a number with a bit for each.

    Work that no links join is numbered apart, so the sets of a portfolio are no larger than those of one job.
    """

    def __init__(self, problem: Problem) -> None:
        self.links_to = {task.id: task.after for task in problem.tasks}
        self.links_between = defaultdict[Pair, list[Link]](list)
        for later, links in self.links_to.items():
            for link in links:
                if link.id in self.links_to:
                    self.links_between[link.id, later].append(link)

        self._steps: dict[Edge, list[_Step]] = {}
        for name in self.links_to:
            self._steps[name, "S"] = []
            self._steps[name, "F"] = [_Step((name, "S"), None)]
        for (earlier, later), links in self.links_between.items():
            for link in links:
                if link.lag >= 0 and link.type != "SF":  # A lead implies no order, nor does pulling in a delivery.
                    self._steps[later, link.type[1]].append(_Step((earlier, link.type[0]), link))

        self.networks = self._networks()
        self._network_of = {name: number for number, edges in enumerate(self.networks) for name, _ in edges}
        self._bits = {edge: 1 << place for edges in self.networks for place, edge in enumerate(edges)}
        self._before: dict[Edge, int] = {}
        for edges in self.networks:
            for edge in edges:
                self._before[edge] = self._implied(edge, self._before, ())

    def _networks(self) -> list[list[Edge]]:
        """The edges of each set of tasks that links join, each after those that it follows."""
        neighbours = defaultdict[str, list[str]](list)
        for earlier, later in self.links_between:
            neighbours[earlier].append(later)
            neighbours[later].append(earlier)
        first_of: dict[str, str] = {}
        for first in self.links_to:
            unseen = [first]
            while unseen:
                if (name := unseen.pop()) not in first_of:
                    first_of[name] = first
                    unseen += neighbours[name]

        graph = {
            later: [link.id for link in links if link.id in self.links_to] for later, links in self.links_to.items()
        }
        networks = defaultdict[str, list[Edge]](list)
        for name in TopologicalSorter(graph).static_order():
            networks[first_of[name]] += [(name, "S"), (name, "F")]
        return list(networks.values())

    def _implied(self, edge: Edge, known: Mapping[Edge, int], dropped: Collection[Pair]) -> int:
        before = 0
        for earlier, link in self._steps[edge]:
            if not (link and (earlier[0], edge[0]) in dropped):
                before |= known[earlier] | self._bits[earlier]
        return before

    def leads_to(self, earlier: str, later: str) -> bool:
        """Whether the links keep the later task from finishing until the earlier has started."""
        is_joined = self._network_of[earlier] == self._network_of[later]
        return is_joined and bool(self._before[later, "F"] & self._bits[earlier, "S"])

    def passed_on(self, finished: Collection[str]) -> set[Pair]:
        """The open tasks that are linked by way of finished work. P6 keeps that order, and we change no such link."""
        sources: dict[str, set[str]] = {}  # by finished task: the open ones that lead to it so
        pairs = set()
        for name in (name for edges in self.networks for name, end in edges if end == "S"):
            linked = {link.id for link in self.links_to[name]}
            by_finished_work = set[str]().union(*(sources.get(earlier, ()) for earlier in linked))
            if name in finished:
                sources[name] = by_finished_work | {earlier for earlier in linked if earlier not in finished}
            else:
                pairs |= {(earlier, name) for earlier in by_finished_work}
        return pairs

    def edges_of(self, name: str) -> int:
        return self._bits[name, "S"] | self._bits[name, "F"]

    def mending(
        self, network: list[Edge], dropped: Collection[Pair], must_follow: Callable[[str], int]
    ) -> Iterator[tuple[str, Link, list[Pair]]]:
        """The links by which each task still follows the edges that it must, if it did so with no link `dropped`.

        Each comes with its later task, and with the dropped links on one old path between its ends. It is needed
        where any of those is dropped. The old links imply it, so it closes no cycle and forbids no old plan.
        """
        kept: dict[Edge, int] = {}
        for edge in network:
            later, end = edge
            kept[edge] = self._implied(edge, kept, dropped)
            while lost := self._before[edge] & ~kept[edge] & must_follow(later):
                earlier = network[lost.bit_length() - 1]
                kept[edge] |= kept[earlier] | self._bits[earlier]
                first, cuts = self._old_path(earlier, edge, dropped)
                lag = {"lag": first.lag, "calendar": first.calendar} if first else {}
                yield later, Link.model_validate({"id": earlier[0], "type": earlier[1] + end, **lag}), cuts

    def _old_path(self, source: Edge, edge: Edge, dropped: Collection[Pair]) -> tuple[Link | None, list[Pair]]:
        """Its first link, and those of its links that are dropped. It keeps to the others where it can."""
        cuts = []
        link = None
        while edge != source:
            steps = self._steps[edge]
            on_the_way = (
                own for own in steps if own.earlier == source or self._before[own.earlier] & self._bits[source]
            )
            earlier, link = min(
                on_the_way, key=lambda own: (own.earlier != source, (own.earlier[0], edge[0]) in dropped)
            )
            if link and (earlier[0], edge[0]) in dropped:
                cuts.append((earlier[0], edge[0]))
            edge = earlier
        return link, cuts
