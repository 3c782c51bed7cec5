"""Fleets in words: what each plan of a front has, and what it spares of a file's own."""

from collections.abc import Mapping

from decoder.formats.planners.limits import whole_units
from decoder.model.plan import Plan
from islands.analysis.network import PlanNetwork
from islands.results import wording
from islands.results.crews import crews_by_month
from islands.results.missed_dates import project_slips
from islands.results.records import Entry
from islands.results.saved import SavedRun
from islands.results.site import Site, name_of

Fleet = dict[str, float]  # units, by the id of a resource whose limit is flexible

_MOST_IN_FULL = 4  # With more flexible limits, a fleet is named by what differs.
_MOST_DIFFERENCES = 3
_MOST_SPARED = 6


def hired(site: Site, limits: Mapping[str, float]) -> Fleet:
    """What must be hired for these limits. Where fleets are in whole units, a peak of 7.6 takes 8."""
    fleet = {}
    for key, limit in limits.items():
        if resource := site.resources.get(key):
            fleet[key] = whole_units(limit) if resource.flex and resource.flex.whole_units else limit
    return fleet


def is_named_by_differences(site: Site) -> bool:
    return len(site.flexible) > _MOST_IN_FULL


def size_heading(site: Site) -> str:
    """Says what a fleet's total counts."""
    return f"units of {len(site.flexible):,} flexible {'crew' if len(site.flexible) == 1 else 'crews'}"


def fleet_size(saved: SavedRun, entry: Entry) -> float:
    return round(sum(hired(saved.site, saved.limits[entry.id]).values()), 2)


def fleet_names(saved: SavedRun, entries: list[Entry]) -> list[str]:
    """For each of these plans: its flexible limits, or else how they differ from those of the plan before it."""
    site = saved.site
    fleets = [hired(site, saved.limits[entry.id]) for entry in entries]
    if not is_named_by_differences(site):
        return [", ".join(_units(site, key, units) for key, units in fleet.items()) for fleet in fleets]
    if site.earlier and site.earlier.limits:
        label = "the file"
        before = hired(site, site.earlier.limits)
    else:
        label = "the base limits"
        before = {own.id: own.capacity or 0 for own in site.flexible}
    names = []
    for entry, fleet in zip(entries, fleets, strict=True):
        differences = wording.some(_differences(site, before, fleet), _MOST_DIFFERENCES)
        names.append(f"as {label}, but {differences}" if differences else f"as {label}")
        label = entry.id
        before = fleet
    return names


def _units(site: Site, key: str, units: float) -> str:
    return f"{name_of(site.resources[key])} {wording.figure(units, 2)}"


def _differences(site: Site, before: Fleet, after: Fleet) -> list[str]:
    """The largest first."""
    keys = sorted(after.keys() & before.keys(), key=lambda key: (-abs(after[key] - before[key]), key))
    changed = (key for key in keys if after[key] != before[key])
    return [f"{_units(site, key, after[key])} (was {wording.figure(before[key], 2)})" for key in changed]


def smallest_fleet(saved: SavedRun) -> list[str]:
    """Where a file's limits are flexible: the first thing that its planner asks. Indented lines belong to the first."""
    site = saved.site
    if not (site.earlier and site.earlier.limits):
        return []
    in_time = [entry for entry in saved.shown if entry.duration <= site.end_of_date(site.earlier.duration)]
    if not in_time:
        return []
    entry = min(reversed(in_time), key=lambda entry: fleet_size(saved, entry))
    own = hired(site, site.earlier.limits)
    size = fleet_size(saved, entry)
    own_size = sum(own.values())
    if size >= round(own_size, 2):
        return [f"No smaller fleet than {wording.the_files(site)} own was found that keeps its finish."]
    plan = saved.plan(entry)
    spared = _differences(site, own, hired(site, saved.limits[entry.id]))
    return [
        f"Plan {entry.id} keeps {_finishes_kept(site, plan)} with a fleet of {wording.figure(size, 2)}, where "
        f"{wording.the_files(site)} own plan needs {wording.figure(own_size, 2)} at its peaks: "
        f"{wording.some(spared, _MOST_SPARED)}.",
        _by_the_month(site, plan, own),
        *_what_is_counted(site, own),
    ]


def _finishes_kept(site: Site, plan: Plan) -> str:
    if len(site.projects) < 2:
        return "the file's own finish"
    return f"{wording.the_files(site)} last finish" if project_slips(site, plan) else "each project's own finish"


def _what_is_counted(site: Site, counted: Fleet) -> list[str]:
    limits = [own.capacity for own in site.resources.values() if own.renewable and own.id not in counted]
    if not (others := [limit for limit in limits if limit is not None]):
        return []
    return [
        f"  That counts {len(counted):,} of the {len(counted) + len(others):,} crews and machines. The others' limits "
        f"cannot fall, and add up to {sum(map(whole_units, others)):,}."
    ]


def _by_the_month(site: Site, plan: Plan, counted: Fleet) -> str:
    """A lower peak often spares far less than it seems to, as crews are hired only for the months that need them."""
    crews = [
        crew for crew in crews_by_month(site, PlanNetwork(site.work, site.fleet, plan)).crews if crew.id in counted
    ]
    months = wording.unit_months(sum(crew.after.unit_months for crew in crews))
    own_months = sum(crew.before.unit_months for crew in crews if crew.before)
    return f"  Hired by the month, that is {months}, against {wording.the_files(site)} {own_months:,}."
