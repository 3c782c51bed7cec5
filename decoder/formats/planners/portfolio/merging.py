"""Several files' schedules as one. No link joins two of them: they meet only in the crews that they share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from decoder.formats.planners.choices.workbook import Choices
from decoder.formats.planners.opening import Remembered
from decoder.formats.planners.original import Original
from decoder.formats.planners.portfolio.pools import Pool, disagreements, pools_of
from decoder.formats.planners.portfolio.records import SiteRecord
from decoder.formats.planners.portfolio.sites import Site, common_currency, refuse_twins, sites_of
from decoder.formats.planners.remainders import wake_links
from decoder.formats.planners.schedule import Activity, Assignment, Resource, Schedule
from decoder.formats.planners.tool_rules import Ruled
from decoder.messages import at
from decoder.model.validation.faults import listed

_STALE_DAYS = 7


class Portfolio:
    """`faults` are those that only the choices can mend, so a workbook of choices can be written in spite of them."""

    def __init__(self, originals: Sequence[Original], choices: Choices | None) -> None:
        refuse_twins(originals)
        self.sites, self._notes = sites_of(originals, choices)
        self.pools = pools_of(self.sites, choices)
        self._currency, self.faults = common_currency(self.sites)
        self._pool_of = {member.resource: pool for pool in self.pools for member in pool.members}
        self._records = {site: self._record(site, number) for number, site in enumerate(self.sites, start=1)}

    def _record(self, site: Site, number: int) -> SiteRecord:
        source = site.original.files[0].source
        used = (own for own in site.schedule.resources if own in self._pool_of)
        return SiteRecord(
            name=site.name,
            file=site.file,
            kept=f"kept-site-{number}{source.suffix}",
            encoding=source.encoding,
            projects={own_id: project.id for own_id, project in site.projects.items()},
            resources={own.id: self._pool_of[own].resource.id for own in used},
            exchange_rate=site.exchange_rate or 1,
        )

    def merged(self) -> Original:
        sites = self.sites
        originals = [site.original for site in sites]
        name = " + ".join(site.file for site in sites) if len(sites) <= 3 else f"{len(sites)} files"
        schedule = self._schedule()
        as_of = _as_of(sites)
        notes = [*self._notes, *disagreements(self.pools, (as_of or schedule.start).date()), *_stale(sites)]
        plan = {}
        begun = set()
        for site in sites:
            for activity in site.schedule.activities:
                if activity.key in site.original.plan:
                    plan[_key(site, activity)] = site.original.plan[activity.key]
                if activity.key in site.original.begun_our_way:
                    begun.add(_key(site, activity))
        return Original(
            name=name,
            files=[site.original.files[0]._replace(site=site.name) for site in sites],
            ruled=Ruled(schedule, as_of, []),
            plan=plan,
            remembered=self._remembered(),
            begun_our_way=begun,
            has_marks=any(original.has_marks for original in originals),
            had_what_if=any(original.had_what_if for original in originals),
            result_files={own.kept: site.original.files[0].source.raw for site, own in self._records.items()},
            notes=[at(name, note) for note in notes] + [note for original in originals for note in original.notes],
            facts={"sites": "\n".join([f"{len(sites):,}", *map(_site_words, sites)])},
            shared={pool.resource.id: self._shared_words(pool) for pool in self.pools if pool.is_shared},
            sites=list(self._records.values()),
        )

    def _schedule(self) -> Schedule:
        schedules = [site.schedule for site in self.sites]
        merged = Schedule(
            tool=" and ".join(dict.fromkeys(own.tool for own in schedules)),
            currency=self._currency,
            status_date=min(filter(None, (own.status_date for own in schedules)), default=None),
            override=all(own.override for own in schedules),
            resources=[pool.resource for pool in self.pools],
            is_levelled=any(own.is_levelled for own in schedules),
            float_by_project=True,
            changes=sum((own.changes for own in schedules), Counter()),
        )
        for site in self.sites:
            self._add(merged, site)
        merged.links += wake_links(merged)  # Work under way at two sites may have to take turns.
        return merged

    def _add(self, merged: Schedule, site: Site) -> None:
        own = site.schedule.copy()
        rate = site.exchange_rate or 1
        # A problem has one rule for work out of sequence. Leaving these links out does what this file's rule does.
        frees_started_work = own.override and not merged.override
        merged.links += (link for link in own.links if not (frees_started_work and link.holds_started_work))
        merged.dormant_links += (
            link for link in own.dormant_links if not any(rule.outranks_links for rule in link.later.constraints)
        )
        for activity in own.activities:
            project = site.projects[activity.project.id]
            activity.id = self._records[site].task_id(activity)
            activity.key = _key(site, activity)
            activity.guid = activity.guid and f"{project.id}:{activity.guid}"
            activity.assignments = [self._assignment(site, activity, one) for one in activity.assignments]
            activity.fixed_cost *= rate
            activity.open_expenses *= rate
            activity.project = project
        merged.activities += own.activities
        for hammock in own.hammocks:
            costs = {"cost": hammock.cost * rate, "lump_sum": hammock.lump_sum * rate}
            merged.hammocks.append(replace(hammock, id=f"{site.name}/{hammock.id}", **costs))  # type: ignore[arg-type]

    def _assignment(self, site: Site, activity: Activity, assignment: Assignment) -> Assignment:
        """It keeps the cost that its own file gives it, whatever the pool's price."""
        pool = self._pool_of[assignment.resource]
        cost = assignment.cost
        if cost is None and not pool.has_one_price:
            cost = _cost_at_own_price(activity, assignment)
        return assignment._replace(resource=pool.resource, cost=cost and cost * (site.exchange_rate or 1))

    def _remembered(self) -> Remembered:
        peaks: dict[str, float] = {}
        for pool in self.pools:
            for site, own in pool.members:
                remembered = site.original.remembered
                found = remembered.peaks if len(pool.members) == 1 else remembered.shared_peaks
                if own.id in found:
                    peaks[pool.resource.id] = max(found[own.id], peaks.get(pool.resource.id, 0))
        finishes = {
            site.projects[own_id].id: finish
            for site in self.sites
            for own_id, finish in site.original.remembered.finishes.items()
            if own_id in site.projects
        }
        return Remembered(peaks, {}, finishes)

    def _shared_words(self, pool: Pool) -> str:
        names = list(dict.fromkeys(member.site.name for member in pool.members))
        return f"{pool.label}: {'every site' if len(names) == len(self.sites) else ', '.join(names)}"


def _key(site: Site, activity: Activity) -> str:
    return f"{site.projects[activity.project.id].id}:{activity.key}"


def _cost_at_own_price(activity: Activity, assignment: Assignment) -> float:
    resource: Resource = assignment.resource
    if resource.kind == "material":
        return assignment.units * (resource.price or 0)
    minutes = assignment.stint.end - assignment.stint.begin if assignment.stint else activity.remaining
    return assignment.units * minutes / 60 * (resource.price or 0)


def _as_of(sites: list[Site]) -> datetime | None:
    """The first moment from which any file's open work may go on. Each activity knows its own."""
    if not any(site.original.ruled.as_of for site in sites):
        return None
    moments = {site: site.original.ruled.as_of or site.schedule.start for site in sites}
    return min((moments[site] for site in sites if _has_open_work(site)), default=max(moments.values()))


def _has_open_work(site: Site) -> bool:
    return not all(one.actual_finish for one in site.schedule.activities)


def _stale(sites: list[Site]) -> list[str]:
    """A file that is behind the others may be given crews in weeks that are already past."""
    under_way = {site: as_of for site in sites if (as_of := site.original.ruled.as_of)}
    if not under_way:
        return []
    latest = max(under_way.values())
    behind = [
        site.file
        for site in sites
        if _has_open_work(site) and (latest - under_way.get(site, site.schedule.start)).days > _STALE_DAYS
    ]
    if not behind:
        return []
    return [
        f"the latest status date is {latest:%Y-%m-%d}, but open work in {listed(behind)} may start well before that. "
        "It may be given crews that another site had then; update it to the same date"
    ]


def _site_words(site: Site) -> str:
    schedule = site.schedule
    as_of = site.original.ruled.as_of
    state = f"status date {as_of:%Y-%m-%d}" if as_of else f"not begun, from {schedule.start:%Y-%m-%d}"
    rate = f"; 1 {schedule.currency} counts {site.exchange_rate:g}" if site.exchange_rate else ""
    return f"{site.name}: {site.file}, {schedule.tool}, {len(schedule.activities):,} activities, {state}{rate}"
