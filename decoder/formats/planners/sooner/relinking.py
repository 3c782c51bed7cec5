"""The measures that change links: any order, another gang, and overlap.

Dropping a link also drops what it implied. So each measure adds the links that keep this much of the old order:
within a place, everything; and for all work, what it had to do with work of no place, and with the structure around it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise

from decoder.formats.changes import Data
from decoder.formats.planners.schedule import Activity
from decoder.formats.planners.sooner.crew_links import Chain, CrewLinks
from decoder.formats.planners.sooner.job import Job
from decoder.formats.planners.sooner.logic import Edge, Logic, Pair
from decoder.formats.planners.sooner.places import differences, on_plan
from decoder.formats.planners.sooner.terms import ANOTHER_GANG, ANY_ORDER, OVERLAP
from decoder.model.problem import Link

_SECOND_SET = 2  # It costs so many times another gang: a sequence has several trades, and their equipment.
_LONGEST_NAME = 200


class LinkMeasures:
    """`measures` has their data. `links` tells what was found, and what was kept."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._logic = logic = Logic(job.problem)
        self.links = CrewLinks(
            logic, job.activities, job.spots, job.site_work, job.begun, job.finished, self._is_vouched_for
        )
        self.measures: list[Data] = []
        self._droppers = defaultdict[Pair, list[Data]](list)
        for chain in self.links.chains:
            self._free_crew(chain, ANY_ORDER, at_once=1)
            self._free_crew(chain, ANOTHER_GANG, at_once=2)
        for sequence in self.links.sequences:
            self._second_set(sequence)
        for network in logic.networks:
            self._mend(network)
        self._overlaps()

    def _is_vouched_for(self, activity: Activity) -> bool:
        return any(self._job.offer.terms(kind, activity).is_offered for kind in (ANY_ORDER, ANOTHER_GANG))

    def _add(self, kind: str, key: str, name: str, tasks: list[str], dropped: list[Pair], factor: int = 1) -> Data:
        job = self._job
        terms = job.offer.terms(kind, job.activities[dropped[0][1]])
        price = job.prices.of(terms, (task for task in tasks if task not in job.finished))
        measure = {
            "id": f"{kind}:{key}",
            "name": name[:_LONGEST_NAME],
            "cost": price.amount * (1 if terms.is_priced else factor),
            "assumed": price.is_assumed,
            "drop": [{"from": earlier, "to": later} for earlier, later in dropped],
            "add": [],
        }
        self.measures.append(measure)
        return measure

    def _open_to(self, kind: str, pairs: Iterable[Pair]) -> list[Pair]:
        return [pair for pair in pairs if all(self._job.is_offered(kind, name) for name in pair)]

    def _free_crew(self, chain: Chain, kind: str, at_once: int) -> None:
        """The crew's other tasks count too, or it could be in two places at once."""
        if not (dropped := self._open_to(kind, chain.links)):
            return
        trade = self._job.trade(chain.tasks[0])
        what = f"The crew for {trade} takes its places in any order" if at_once == 1 else f"A second gang for {trade}"
        freed = list(dict.fromkeys(name for pair in dropped for name in pair))
        measure = self._add(kind, chain.tasks[0], what, freed, dropped)
        measure["at_most"] = {
            "tasks": [name for name in chain.tasks if name not in self._job.finished],
            "at_once": at_once,
        }
        for pair in dropped:
            self._droppers[pair].append(measure)

    def _second_set(self, sequence: list[Pair]) -> None:
        """Each place then waits for the one two before it."""
        if self._open_to(ANOTHER_GANG, sequence) != sequence:
            return
        last_step, first_step = sequence[0]
        steps = f"{self._job.trade(first_step)} to {self._job.trade(last_step)}"
        what = f"A second gang and its equipment, for the steps from {steps}"
        tasks = [name for pair in sequence for name in pair]
        measure = self._add(ANOTHER_GANG, f"{last_step}:{first_step}", what, tasks, sequence, _SECOND_SET)
        for pair, (_, next_but_one) in pairwise(sequence):
            measure["add"].append(_added(self._logic.links_between[pair][0], next_but_one))
        for pair in sequence:
            self._droppers[pair].append(measure)

    def _mend(self, network: list[Edge]) -> None:
        names = [name for name, end in network if end == "S"]
        musts = _Musts(self._job, self._logic, names, self._droppers.keys())
        for later, link, cuts in self._logic.mending(network, self._droppers.keys(), musts.of):
            for measure in {own["id"]: own for pair in cuts for own in self._droppers[pair]}.values():
                measure["add"].append(_added(link, later))

    def _overlaps(self) -> None:
        """Only the planner offers these. The later task still neither starts nor finishes before the earlier does."""
        job = self._job
        fixed = self._logic.passed_on(job.finished)
        for (earlier, later), (link, *others) in self._logic.links_between.items():
            is_open = later in job.activities and later not in job.begun and earlier not in job.finished
            is_plain = link.type == "FS" and not others and (earlier, later) not in fixed
            if not (is_open and is_plain and job.is_offered(OVERLAP, later)):
                continue
            if earlier not in job.activities or not job.site_work.is_on_site(job.activities[earlier]):
                continue  # An approval, a delivery or curing must be over.
            wanted = job.offer.terms(OVERLAP, job.activities[later]).days or 0
            if days := min(wanted, job.crew_costs[earlier].days, job.crew_costs[later].days):
                what = f"{job.trade(later)} starts {days:.3g} days sooner after {job.trade(earlier)}"
                measure = self._add(OVERLAP, f"{earlier}:{later}", what, [later], [(earlier, later)])
                measure["add"].append(_added(link.model_copy(update={"lag": link.lag - days}), later))


def _added(link: Link, later: str) -> Data:
    keys = link.model_dump(include={"type", "lag", "calendar"}, exclude_defaults=True)
    return {"from": link.id, "to": later, **keys}


class _Musts:
    """For the tasks of one network: the edges that each must go on following, if it did."""

    def __init__(self, job: Job, logic: Logic, names: list[str], dropped: Collection[Pair]) -> None:
        self._job = job
        self._places = {name: job.spots[job.activities[name]].place for name in names if name in job.activities}
        self._all = 0
        self._named = defaultdict[str, int](int)  # by the kind of place: the tasks that have one
        self._at = defaultdict[tuple[str, str], int](int)
        self._structure = 0
        for name in names:
            edges = 0 if name in job.finished else logic.edges_of(name)
            self._all |= edges
            for kind, value in self._places.get(name, ()):
                self._named[kind] |= edges
                self._at[kind, value] |= edges
            if name in job.activities and self._may_bear_load(job.activities[name]):
                self._structure |= edges

        # Work that is done once and awaited elsewhere, as a roof is by the floors below, concerns all places.
        trades = Counter(job.spots[job.activities[name]].trade for name in self._places)
        self._for_all = 0
        for later, place in self._places.items():
            for earlier in (link.id for link in logic.links_to[later] if link.id in self._places):
                is_unique = trades[job.spots[job.activities[earlier]].trade] == 1
                if is_unique and (earlier, later) not in dropped and differences(place, self._places[earlier]):
                    self._for_all |= logic.edges_of(earlier) & self._all

    def _may_bear_load(self, activity: Activity) -> bool:
        return bool(self._job.site_work.is_structure(activity)) and self._job.site_work.is_on_site(activity)

    def of(self, name: str) -> int:
        if name in self._job.begun:
            return 0
        place = self._places.get(name, frozenset())
        return self._not_apart(place) | self._for_all | self._structure & self._not_apart(on_plan(place))

    def _not_apart(self, place: Iterable[tuple[str, str]]) -> int:
        """The tasks that may be in this place."""
        edges = self._all
        for kind, value in place:
            edges &= self._at[kind, value] | ~self._named[kind]
        return edges
