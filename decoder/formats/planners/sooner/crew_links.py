"""The links that only pass a crew along. A plan that cannot be built is worse than none, so any doubt keeps a link."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping
from itertools import pairwise
from typing import NamedTuple

from decoder.formats.planners.schedule import Activity
from decoder.formats.planners.sooner import words
from decoder.formats.planners.sooner.logic import Logic, Pair
from decoder.formats.planners.sooner.places import BESIDE, ONWARD, Place, Spot, differences, how_apart, on_plan
from decoder.formats.planners.sooner.site_work import SiteWork
from decoder.model.problem import Link

# Why a link between like work is kept
_NO_PLACE = "their places could not be told apart"
_STACKED = "structure goes floor on floor, and lift on lift"
_ADVANCING = "each place may be reached through the one before"
_UNTOLD = "nothing says whether the work is structure"
_TIMED = "the link has a lag, or more links join the two"
_UNANCHORED = "the link may be all that keeps the work from starting before its place is ready"


class Chain(NamedTuple):
    """One crew's `tasks` in its order, and the `links` among them that it need not follow."""

    tasks: list[str]
    links: list[Pair]


class CrewLinks:
    """`chains` pass a crew between like work. Each of `sequences` passes it from the end of some steps in one place
    to their beginning in the next. `kept` counts the other links between like work, by the reason.

    `is_vouched_for` says of an activity whether the planner has asked for these measures on it.
    """

    def __init__(
        self,
        logic: Logic,
        activities: Mapping[str, Activity],
        spots: Mapping[Activity, Spot],
        site_work: SiteWork,
        begun: Collection[str],
        finished: Collection[str],
        is_vouched_for: Callable[[Activity], bool],
    ) -> None:
        self._logic = logic
        self._activities = activities
        self._spots = {name: spots[one] for name, one in activities.items()}
        self._site_work = site_work
        self._is_vouched_for = is_vouched_for
        self._at = defaultdict[tuple[str, str, Place], list[str]](list)  # by project, trade and place on plan
        for name, spot in self._spots.items():
            self._at[activities[name].project.id, spot.trade, on_plan(spot.place)].append(name)
        self.kept = Counter[str]()

        pairs = [pair for pair, links in logic.links_between.items() if self._may_pass_a_crew(pair, links)]
        fixed = logic.passed_on(finished)
        is_open = {pair: pair[0] not in finished and pair[1] not in begun and pair not in fixed for pair in pairs}
        like = [pair for pair in pairs if self._spots[pair[0]].trade == self._spots[pair[1]].trade]
        self.chains = []
        for path in _paths(like, lambda pair: pair[0], lambda pair: pair[1]):
            if links := [pair for pair in path if is_open[pair] and self._is_only_a_crew(pair)]:
                self.chains.append(Chain([path[0][0], *(later for _, later in path)], links))
        self.sequences = self._sequences([pair for pair in pairs if is_open[pair] and self._begins_again(pair)])

    def _may_pass_a_crew(self, pair: Pair, links: list[Link]) -> bool:
        if not all(name in self._activities for name in pair):
            return False
        ends = [self._activities[name] for name in pair]
        are_site_work = all(
            one.duration and (self._site_work.is_on_site(one) or self._is_vouched_for(one)) for one in ends
        )
        return are_site_work and any(link.type == "FS" and link.lag >= 0 for link in links)

    def _is_only_a_crew(self, pair: Pair) -> bool:
        """Of a link between like work."""
        if reason := self._reason_to_keep(pair):
            self.kept[reason] += 1
        return not reason

    def _reason_to_keep(self, pair: Pair) -> str | None:
        earlier, later = pair
        first, *others = self._logic.links_between[pair]
        apart = how_apart(self._spots[earlier].place, self._spots[later].place)
        if apart is None:
            return _NO_PLACE
        if others or first.lag or first.max_lag is not None:
            return _TIMED
        if not self._is_vouched_for(self._activities[later]) and (reason := self._why_physical(pair, apart)):
            return reason

        is_anchored = self._is_anchored(later, earlier)
        if apart == BESIDE:  # The first work in each place has nothing there to wait for.
            is_anchored |= not self._is_anchored(earlier, later)
        return None if is_anchored and self._waits_as_its_twin(later, earlier) else _UNANCHORED

    def _why_physical(self, pair: Pair, apart: str) -> str | None:
        activity = self._activities[pair[1]]
        if apart == ONWARD or self._advances(pair):
            return _ADVANCING
        is_structure = self._site_work.is_structure(activity)
        if apart == BESIDE or is_structure is False:
            return None
        if is_structure:
            return _STACKED
        return None if self._share_a_crew(pair) and self._has_own_stacking(pair) else _UNTOLD

    def _advances(self, pair: Pair) -> bool:
        return any(words.ADVANCING.search(self._spots[name].trade) for name in pair)

    def _share_a_crew(self, pair: Pair) -> bool:
        earlier, later = (self._activities[name].assignments for name in pair)
        crews = {one.resource for one in earlier if one.resource.kind != "material"}
        return any(one.resource in crews for one in later)

    def _has_own_stacking(self, pair: Pair) -> bool:
        """Whether other work carries the later place: it leads up from the earlier one, and has done so before this."""
        earlier, later = pair
        here = self._spots[later].place
        unseen = [later]
        seen = set(unseen)
        while unseen:
            name = unseen.pop()
            for other in self._predecessors(name):
                spot = self._spots[other]
                if spot.place == here and other not in seen:
                    seen.add(other)
                    unseen.append(other)
                is_below = spot.place == self._spots[earlier].place and spot.trade != self._spots[name].trade
                if is_below and name != later and other != earlier and self._logic.leads_to(other, earlier):
                    return True
        return False

    def _predecessors(self, name: str) -> list[str]:
        return [link.id for link in self._logic.links_to[name] if link.id in self._spots]

    def _is_anchored(self, name: str, neighbour: str) -> bool:
        """Whether it is linked to other work in its own place, and so would not start there too soon."""
        spot = self._spots[name]
        elsewhere = self._spots[neighbour].place
        for other in map(self._spots.__getitem__, self._predecessors(name)):
            is_here = not differences(spot.place, other.place) and differences(elsewhere, other.place)
            if is_here and other.trade != spot.trade:
                return True
        return False

    def _waits_as_its_twin(self, name: str, twin: str) -> bool:
        """Whether it follows, in its own place, each trade that its twin is linked to in the twin's place."""
        here = self._spots[name].place
        there = self._spots[twin].place
        moved = differences(here, there)
        for other in self._predecessors(twin):
            spot = self._spots[other]
            is_there = (
                spot.place and not moved & differences(there, spot.place) and spot.trade != self._spots[name].trade
            )
            if not is_there:
                continue
            place = frozenset(pair for pair in spot.place if pair[0] not in moved) | {
                own for own in here if own[0] in moved
            }
            alike = [own for own in self._same_trade(other, place) if self._spots[own].place == place]
            if alike and not any(self._logic.leads_to(own, name) for own in alike):
                return False
        return True

    def _same_trade(self, name: str, place: Place) -> list[str]:
        """The tasks of its trade that lie there when seen from above."""
        return self._at.get((self._activities[name].project.id, self._spots[name].trade, on_plan(place)), [])

    def _begins_again(self, pair: Pair) -> bool:
        """Whether it leads from a late step of a sequence to an early step of the same, in a place beside."""
        earlier, later = pair
        there, here = (self._spots[name] for name in pair)
        if there.trade == here.trade or how_apart(there.place, here.place) != BESIDE or self._advances(pair):
            return False
        first, *others = self._logic.links_between[pair]
        if others or first.max_lag is not None:
            return False
        twins = [own for own in self._same_trade(later, there.place) if self._logic.leads_to(own, earlier)]
        if not twins or not any(self._logic.leads_to(later, own) for own in self._same_trade(earlier, here.place)):
            return False
        twin = min(twins, key=lambda own: len(differences(self._spots[own].place, here.place)))
        return self._waits_as_its_twin(later, twin)

    def _sequences(self, pairs: list[Pair]) -> list[list[Pair]]:
        """Links follow one another where they join the same two trades, and one begins where the other ends."""

        def at(pair: Pair, end: int) -> object:
            trades = tuple(self._spots[name].trade for name in pair)
            return self._activities[pair[end]].project.id, trades, self._spots[pair[end]].place

        sequences: list[list[Pair]] = []
        for path in _paths(pairs, lambda pair: at(pair, 0), lambda pair: at(pair, 1), keeps_all=True):
            sequences.append([path[0]])
            for before, pair in pairwise(path):
                if not self._logic.leads_to(before[1], pair[0]):
                    sequences.append([])
                sequences[-1].append(pair)
        return sequences


def _paths(
    pairs: list[Pair], tail: Callable[[Pair], object], head: Callable[[Pair], object], keeps_all: bool = False
) -> list[list[Pair]]:
    """Runs of links, of which each begins where the one before ends.

    Where two leave or reach the same point, the crew can take only the first. With `keeps_all`, the other stands alone.
    """
    leaving: dict[object, Pair] = {}
    reached = set()
    alone = []
    for pair in pairs:
        if tail(pair) in leaving or head(pair) in reached:
            alone.append([pair])
        else:
            leaving[tail(pair)] = pair
            reached.add(head(pair))

    paths = []
    for point in [point for point in leaving if point not in reached]:
        path = [leaving[point]]
        while head(path[-1]) in leaving:
            path.append(leaving[head(path[-1])])
        paths.append(path)
    return paths + alone if keeps_all else paths
