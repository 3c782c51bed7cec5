"""Which resources of several files are one pool, and what is said where the files disagree about one."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from decoder.formats.planners.calendars import Calendar
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import plain
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.limits import Period
from decoder.formats.planners.loadings import is_loading
from decoder.formats.planners.portfolio.sites import Site
from decoder.formats.planners.schedule import Names, Resource
from decoder.formats.sheets.book import Spot
from decoder.model.validation.faults import listed, shown

_SAME_PRICE = 1e-4  # a share of it


class Member(NamedTuple):
    """A resource as one file has it."""

    site: Site
    resource: Resource

    @property
    def price(self) -> float | None:
        """In the portfolio's currency."""
        own = self.resource.price
        return None if own is None else own * (self.site.exchange_rate or 1)

    @property
    def has_limit(self) -> bool:
        return self.resource.levelled and bool(self.resource.limits)


@dataclass(eq=False)
class Pool:
    """The `members` that are one `resource` in the portfolio. It has a `chosen_name` if the planner joined them."""

    members: list[Member]
    chosen_name: str = ""
    resource: Resource = field(init=False)

    @property
    def is_shared(self) -> bool:
        return len({member.site for member in self.members}) > 1

    @property
    def label(self) -> str:
        own = self.resource
        return f"{own.name} ({own.id})" if own.name and own.name != own.id else own.id

    @property
    def has_one_price(self) -> bool:
        prices = [member.price or 0 for member in self.members]
        return max(prices) - min(prices) <= _SAME_PRICE * max(prices)


def pools_of(sites: list[Site], choices: Choices | None) -> list[Pool]:
    """Of the resources that some task uses."""
    members = [Member(site, resource) for site in sites for resource in _used(site)]
    chosen = _chosen_names(members, choices) if choices else {}
    groups = defaultdict[object, list[Member]](list)
    for member in members:
        groups[_usual_key(member, members)].append(member)
    pools = _as_chosen(list(groups.values()), chosen)
    _give_resources(pools)
    return pools


def _used(site: Site) -> list[Resource]:
    used = {one.resource for activity in site.schedule.activities for one in activity.assignments}
    return [resource for resource in site.schedule.resources if resource in used]


def _usual_key(member: Member, members: list[Member]) -> tuple[str, str, bool]:
    """The same id and name. MS Project has only the name, so that is enough where it fits one resource of P6's."""
    own = member.resource
    if member.site.has_project_ids:
        return plain(own.id), plain(own.name), own.kind == "material"
    in_p6 = (other for other in members if other.site.has_project_ids)
    namesakes = {
        _usual_key(other, []) for other in in_p6 if plain(other.resource.name or other.resource.id) == plain(own.id)
    }
    namesakes = {key for key in namesakes if key[2] == (own.kind == "material")}
    return namesakes.pop() if len(namesakes) == 1 else (plain(own.id), "", own.kind == "material")


def _chosen_names(members: list[Member], choices: Choices) -> dict[Member, str]:
    """From the sheet Sharing. A row with no site is for every file."""
    chosen: dict[Member, str] = {}
    for table, row in choices.rows(layout.SHARING):
        given = record(table, row, ())
        if not (name := given.get("pool")) or "id" not in given:
            continue
        site = given.get("site", layout.ANY)
        at_site = [member for member in members if site == layout.ANY or member.site.is_called(site)]
        found = [member for member in at_site if plain(member.resource.id) == plain(given["id"])]
        found = found or [member for member in at_site if plain(member.resource.name) == plain(given["id"])]
        if not found:
            where = "no file" if site == layout.ANY else f"no site {shown(site)}"
            choices.book.note(Spot(table.sheet, row), f"{where} uses {shown(given['id'])}, so the row was left out")
        chosen |= dict.fromkeys(found, name)
    return chosen


def _as_chosen(groups: list[list[Member]], chosen: dict[Member, str]) -> list[Pool]:
    """A chosen name is that of a new pool, or the id of one that is there. Material never joins a crew."""
    pools = [Pool([member for member in group if member not in chosen]) for group in groups]
    named: dict[tuple[str, bool], Pool] = {}
    for pool in reversed([pool for pool in pools if pool.members]):
        first = pool.members[0].resource
        named[plain(first.id), first.kind == "material"] = pool
    for member, name in chosen.items():
        key = (plain(name), member.resource.kind == "material")
        if plain(name) == layout.OWN:
            pools.append(Pool([member]))
        elif key in named:
            named[key].members.append(member)
        else:
            named[key] = Pool([member], name)
            pools.append(named[key])
    return [pool for pool in pools if pool.members]


def _give_resources(pools: list[Pool]) -> None:
    """An id that several pools have gets the name of its first site before it."""
    wanted = [pool.chosen_name or pool.members[0].resource.id for pool in pools]
    counts = Counter(map(plain, wanted))
    ids = Names()
    for pool, name in zip(pools, wanted, strict=True):
        first = pool.members[0]
        is_alone = counts[plain(name)] == 1
        resources = [member.resource for member in pool.members]
        names = dict.fromkeys(own.name for own in resources if own.name)
        pool.resource = replace(
            first.resource,
            id=ids.unique(name if is_alone else f"{first.site.name}/{name}"),
            name="" if pool.chosen_name and len(names) > 1 else next(iter(names), ""),
            kind="equipment" if any(own.kind == "equipment" for own in resources) else first.resource.kind,
            price=min((member.price for member in pool.members if member.price), default=first.price),
            has_other_prices=any(own.has_other_prices for own in resources),
            limits=_highest([member.resource.limits for member in pool.members if member.has_limit]),
            levelled=any(own.levelled for own in resources),
            has_shift_limits=any(own.has_shift_limits for own in resources),
        )


def _highest(limits: list[list[Period]]) -> list[Period]:
    """A stated limit is the firm's, so it counts once. A file's first period also stands for the time before it."""

    def units_at(periods: list[Period], period: Period) -> float:
        return next((own.units for own in reversed(periods) if own.since <= period.since), periods[0].units)

    changes = sorted({period.since: period for periods in limits for period in periods}.values())
    return [period._replace(units=max(units_at(periods, period) for periods in limits)) for period in changes]


def disagreements(pools: list[Pool], since: date) -> Iterator[str]:
    """Where files that share a pool differ on it. Calendars count from this date."""
    parting = "; if they are not the same, part them in the sheet Sharing of the choices"
    for pool in (pool for pool in pools if pool.is_shared):
        shared = f"{pool.label} is shared, but"
        if not pool.has_one_price:
            unit = "a unit" if pool.resource.kind == "material" else "an hour"
            prices = _by_file(pool, [f"{member.price or 0:,.6g}" for member in pool.members])
            yield f"{shared} its rates {unit} differ: {prices}. Each task keeps the cost that its file gives{parting}"
        if pool.resource.kind == "material" or is_loading(pool.resource, ()):
            continue
        calendars = [member.resource.calendar for member in pool.members if member.resource.calendar]
        if not _are_alike(calendars, since):
            names = _by_file(pool, [getattr(member.resource.calendar, "name", "none") for member in pool.members])
            yield f"{shared} its calendars differ in hours or holidays: {names}. Each site keeps its own{parting}"
        limits = [_limit_words(member) for member in pool.members]
        if len(set(limits)) > 1:
            yield f"{shared} its limits differ: {_by_file(pool, limits)}. The highest number is taken for the firm's"
    yield from _near_misses(pools)


def _by_file(pool: Pool, values: list[str]) -> str:
    files = defaultdict[str, list[str]](list)
    for member, value in zip(pool.members, values, strict=True):
        files[value].append(member.site.file)
    return "; ".join(f"{value} in {listed(names, 3)}" for value, names in files.items())


def _limit_words(member: Member) -> str:
    return f"{max(period.units for period in member.resource.limits):g}" if member.has_limit else "none"


def _are_alike(calendars: list[Calendar], since: date) -> bool:
    return all(calendar.since(since).works_like(calendars[0].since(since)) for calendar in calendars)


def _near_misses(pools: list[Pool]) -> Iterator[str]:
    """Crews of different files that have the same id or the same name, but not both."""
    alike = defaultdict[str, dict[Pool, None]](dict)
    for pool in pools:
        for own in (member.resource for member in pool.members if member.resource.kind != "material"):
            for word in filter(None, (own.id, own.name)):
                alike[plain(word)][pool] = None
    for group in dict.fromkeys(tuple(found) for found in alike.values() if len(found) > 1):
        firsts = [pool.members[0] for pool in group]
        was_chosen = len({(plain(one.resource.id), plain(one.resource.name)) for one in firsts}) == 1
        if len({member.site for pool in group for member in pool.members}) > 1 and not was_chosen:
            labels = [f"{pool.label} at {pool.members[0].site.name}" for pool in group]
            yield (
                f"{' and '.join(labels[:3])} are not shared, as their ids or their names differ; "
                "if they are the same, join them in the sheet Sharing of the choices"
            )
