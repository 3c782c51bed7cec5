"""All that `--sooner` adds to a schedule's problem, and what the planner is told of it."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from decoder.formats.changes import Change
from decoder.formats.planners.schedule import Activity
from decoder.formats.planners.sooner.faster_modes import FasterModes
from decoder.formats.planners.sooner.job import Job
from decoder.formats.planners.sooner.just_in_time import just_in_time
from decoder.formats.planners.sooner.relinking import LinkMeasures
from decoder.formats.planners.sooner.rising_limits import rising_limits
from decoder.formats.planners.sooner.site_work import SITE_WORK, UNCLEAR, UNREAD, WAITING
from decoder.formats.planners.sooner.terms import Offer
from decoder.model.validation.faults import listed
from decoder.scheduling.remaining import RemainingWork

_KIND_WORDS = {
    SITE_WORK: "site work",
    UNREAD: "taken for site work, with nothing to say so",
    UNCLEAR: "left alone, as nothing says that it is site work",
    WAITING: "left alone, as time that passes with no crew",
    "general": "left alone, as general or office work",
}
_MOST_EXAMPLES = 6
_MOST_CHAINS = 60


class Sooner:
    """`changes` add the modes, the measures and the limits that may rise."""

    def __init__(
        self,
        work: RemainingWork,
        activities: Sequence[Activity],
        offer: Offer,
        chosen_limits: Collection[str],
        begun_our_way: Collection[str],
        early_edges: Mapping[str, tuple[int, int]],
    ) -> None:
        """`early_edges` are by the links alone, and so do not depend on what we have written back."""
        end = max((finish for _, finish in early_edges.values()), default=0)
        days_to_go = (end - work.timeline.as_of) / work.timeline.ticks_per_day
        self._job = job = Job(work, activities, offer)
        self._modes = FasterModes(job, begun_our_way)
        self._measures = LinkMeasures(job)
        taken = {measure.id for measure in job.problem.measures}
        measures = {own["id"]: own for own in self._measures.measures if own["id"] not in taken}
        self._pulled = just_in_time(job, early_edges)
        self.changes = [
            self._pulled,
            self._modes.change,
            Change({"measures": measures}),
            rising_limits(job, chosen_limits, days_to_go),
        ]

    def _by_kind(self) -> dict[str, list[str]]:
        """The open tasks that take time."""
        job = self._job
        tasks = defaultdict[str, list[str]](list)
        for name, activity in job.activities.items():
            if name in job.crew_costs and job.crew_costs[name].days:
                tasks[job.site_work.kinds[activity]].append(name)
        return tasks

    def warnings(self) -> list[str]:
        if not self._modes.added and not self._measures.measures:
            return ["no open work was taken for site work, so nothing can be hastened; name some in the sheet Sooner"]
        if unread := self._by_kind().get(UNREAD):
            return [
                f"no name, code or resource says what {len(unread):,} tasks are, so they were taken for site work; "
                "strike out any change to an approval, a delivery or curing, or exclude it in the sheet Sooner"
            ]
        return []

    def summary(self) -> dict[str, str]:
        """For `check`."""
        return {
            "work": "\n".join(self._kinds()),
            "crew links": "\n".join(self._links()),
            "prices": f"assumed ones are {self._prices()}",
        }

    def _kinds(self) -> list[str]:
        job = self._job
        by_kind = self._by_kind()
        lines = []
        for kind, names in sorted(by_kind.items(), key=lambda item: (item[0] != SITE_WORK, -len(item[1]))):
            words = _KIND_WORDS.get(kind, f"left alone, as {kind}")
            lines.append(f"{len(names):,} {words}: {self._trades_of(names)}")
        structure = [name for name in by_kind[SITE_WORK] if job.site_work.is_structure(job.activities[name])]
        if structure:
            lines.insert(1, f"  of which {len(structure):,} structure: {self._trades_of(structure)}")
        lines.append(f"{len(self._modes.added):,} may work more hours, or have a bigger crew")
        if pulled := self._pulled.keys["tasks"]:
            lines.append(
                f"{len(pulled):,} have a start-to-finish link, and must end as the work that needs them starts"
            )
        return lines

    def _trades_of(self, names: list[str]) -> str:
        """The commonest, in words."""
        counts = Counter(map(self._job.trade, names))
        return listed([trade for trade, _ in counts.most_common()], _MOST_EXAMPLES)

    def _links(self) -> list[str]:
        job = self._job
        dropped = {(pair["from"], pair["to"]) for own in self._measures.measures for pair in own["drop"]}
        by_trade = Counter(
            job.trade(later)
            if job.trade(earlier) == job.trade(later)
            else f"{job.trade(earlier)} to {job.trade(later)}"
            for earlier, later in sorted(dropped)
        )
        lines = [f"{len(dropped):,} links may be dropped, by {len(self._measures.measures):,} measures"]
        lines += [f"  {trade}: {count:,}" for trade, count in by_trade.most_common(_MOST_CHAINS)]
        if len(by_trade) > _MOST_CHAINS:
            lines.append(f"  and {len(by_trade) - _MOST_CHAINS:,} more trades")
        kept = self._measures.links.kept.most_common()
        lines += [f"{count:,} between like work are kept, as {reason}" for reason, count in kept]
        placed = sum(bool(spot.place) for spot in job.spots.values())
        return [*lines, f"{placed:,} of {len(job.spots):,} tasks have a place that could be told"]

    def _prices(self) -> str:
        prices = self._job.prices
        source = "from the file's rates" if prices.is_from_file else "a guess, as the file prices no crew"
        amount = f"{prices.gang_day:,.0f} {self._job.problem.currency}".strip()
        basis = f"reckoned from a gang's day at {amount} ({'yours' if prices.is_chosen else source})"
        return f"{basis}; the sheet Sooner of the choices takes your own"

    def result_files(self) -> dict[str, bytes]:
        """What a run keeps: each task's trade, its place, and the kind of work that it was taken for."""
        job = self._job
        tasks = {
            name: [job.trade(name), job.place(name), job.site_work.kinds[activity]]
            for name, activity in job.activities.items()
            if name not in job.finished
        }
        return {"trades.json": json.dumps({"format": 1, "prices": self._prices(), "tasks": tasks}).encode()}
