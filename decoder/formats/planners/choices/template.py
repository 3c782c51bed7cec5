"""A choices workbook to fill in, with a schedule's resources, projects, WBS and codes."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

from decoder.errors import InputError
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import code_text, wbs_text
from decoder.formats.planners.comparison import Comparison
from decoder.formats.planners.constraints import FINISH
from decoder.formats.planners.importing import Imported
from decoder.formats.planners.portfolio.merging import Portfolio
from decoder.formats.planners.portfolio.sites import project_word
from decoder.formats.planners.schedule import Schedule
from decoder.formats.planners.sooner.terms import DEFAULTS
from decoder.formats.planners.trades import trades_of
from decoder.formats.sheets import layout as native
from decoder.formats.sheets.columns import Layout
from decoder.formats.sheets.ods import ods_bytes
from decoder.formats.sheets.tabulate import Page
from decoder.formats.sheets.xlsx import xlsx_bytes
from decoder.model.versions import FORMAT

_MOST_PLACES = 150  # of WBS elements, and as many again of codes
_MOST_TRADES = 1000
_MOST_SITES_IN_PAIRS = 12


@dataclass(frozen=True)
class Filled:
    """Cells that are filled in already, by the headings of their settings or columns.

    `projects` is for each, and `travel` between any two places.
    `pools` has, by a pool's id, the id of another that it joins, or the word that parts it.
    """

    settings: Mapping[str, object] = field(default_factory=dict)
    projects: Mapping[str, object] = field(default_factory=dict)
    modes: Sequence[Mapping[str, object]] = ()
    travel: Mapping[str, object] = field(default_factory=dict)
    pools: Mapping[str, str] = field(default_factory=dict)


def choices_workbook(target: Path, imported: Imported, filled: Filled, portfolio: Portfolio | None = None) -> bytes:
    if not (write := {".xlsx": xlsx_bytes, ".ods": ods_bytes}.get(target.suffix.lower())):
        raise InputError(f"{target}: the choices are a workbook; end the name with .xlsx or .ods")
    sites = [site.name for site in portfolio.sites] if portfolio else []
    pairs = list(combinations(sites, 2)) if len(sites) <= _MOST_SITES_IN_PAIRS else []
    anywhere = _cells(layout.TRAVEL, {"from": layout.ANY, "to": layout.ANY, **filled.travel})
    of_sites = []
    if portfolio:
        of_sites = [_page(layout.SITES, _sites(portfolio)), _page(layout.SHARING, _sharing(portfolio, filled.pools))]
    return write(
        [
            _settings(filled.settings),
            *of_sites,
            _page(layout.RESOURCES, _resources(imported)),
            _page(layout.PROJECTS, _projects(imported.schedule, imported.own_plan.by_logic, filled.projects)),
            _page(layout.LOCATIONS, _places(imported.schedule)),
            _page(
                layout.TRAVEL, [anywhere, *(_cells(layout.TRAVEL, {"from": one, "to": other}) for one, other in pairs)]
            ),
            _page(layout.TRADES, _trades(imported)),
            _page(layout.MODES, (_cells(layout.MODES, mode) for mode in filled.modes)),
            _page(layout.SOONER, (_cells(layout.SOONER, {"kind": kind.replace("-", " ")}) for kind in DEFAULTS)),
            *(_page(sheet, []) for sheet in (layout.TASKS, layout.NEW_RESOURCES, layout.AWAY, layout.RISKS)),
        ]
    )


def _sites(portfolio: Portfolio) -> Iterable[list[object]]:
    return ([site.file, project_word(site), site.name, site.schedule.currency] for site in portfolio.sites)


def _sharing(portfolio: Portfolio, chosen: Mapping[str, str]) -> Iterable[list[object]]:
    words = _pool_words(portfolio, chosen)
    for pool in portfolio.pools:
        for site, own in pool.members if pool.resource.kind != "material" else ():
            others = dict.fromkeys(other.site.name for other in pool.members if other.site is not site)
            yield [own.id, own.name, site.name, ", ".join(others), words.get(pool.resource.id)]


def _pool_words(portfolio: Portfolio, chosen: Mapping[str, str]) -> dict[str, str]:
    """Pools that are joined, also by way of others, all get the name of one of them."""
    names = {pool.resource.id: pool.resource.name or pool.resource.id for pool in portfolio.pools}
    words = {name: layout.OWN for name, other in chosen.items() if other not in names}
    for name, other in ((name, other) for name, other in chosen.items() if other in names):
        word = words[other] if words.get(other, layout.OWN) != layout.OWN else names[other]
        joined = [own for own, its in words.items() if its == words.get(name) != layout.OWN]
        words |= dict.fromkeys([name, other, *joined], word)
    return words


def _trades(imported: Imported) -> Iterable[list[object]]:
    """Those that stand idle longest come first."""
    has_several = len(imported.problem.projects) > 1
    trades = sorted(trades_of(imported.work, imported.schedule.activities), key=lambda trade: -trade.idle_days)
    for trade in trades[:_MOST_TRADES]:
        project = trade.first.project.id if has_several else None
        yield [trade.name, project, trade.tasks, len(trade.gangs), round(trade.idle_days, 1)]


def _page(sheet: Layout, rows: Iterable[list[object]]) -> Page:
    is_text = (
        column.kind in ("name", "label", "links") and (column.key or n < 2) for n, column in enumerate(sheet.columns)
    )
    page = Page(sheet.name, text_columns={n for n, text in enumerate(is_text) if text})
    page.add_header([(column.heading, column.note) for column in sheet.columns])
    page.rows += [["" if cell is None else cell for cell in row] for row in rows]
    return page


def _cells(sheet: Layout, filled: Mapping[str, object]) -> list[object]:
    return [filled.get(column.heading) for column in sheet.columns]


def _settings(filled: Mapping[str, object]) -> Page:
    version, overheads = (
        next(row for row in native.SETTING_ROWS if row.key == key) for key in ("format", "indirect_cost")
    )
    overheads = overheads._replace(note="Overheads for each calendar day, until the last work ends.")
    values = {version: FORMAT, overheads: None} | {setting: words[0] for setting, words in layout.WORDS.items()}
    values |= dict.fromkeys([layout.LIMITS, layout.HOLDING_COST, layout.GANG_DAY])  # The limits depend on the question.
    values |= dict.fromkeys([layout.PAID_WAITING, layout.MOVE_COST, layout.KEEP_FLOAT])
    values |= {row: None for row in native.SETTING_ROWS if row.key.startswith(("whole_days", "uncertainty."))}
    page = _page(native.SETTINGS, ([row.heading, filled.get(row.heading, value)] for row, value in values.items()))
    page.text_columns = set()
    page.notes |= {(row, 0): setting.note for row, setting in enumerate(values, 1)}
    return page


def _resources(imported: Imported) -> Iterable[list[object]]:
    demands = [task.node.work.modes[0].demand for task in imported.work.tasks]
    for own, resource in zip(imported.resources.used, imported.work.problem.resources, strict=True):
        limits: list[object] = [None] * 4
        if resource.renewable:
            stated = max((period.units for period in imported.resources.stated[own]), default=None)
            most = max((demand.get(resource.id, 0) for demand in demands), default=0)
            numbers = (stated, resource.capacity, most, imported.own_plan.peak(resource.id))
            limits = [layout.NO_LIMIT[0] if number is None else round(number, 4) for number in numbers]
        known = [resource.id, resource.name, *limits, round(resource.rate, 2)]
        kind = "money or effort" if resource.id in imported.loadings else "crew"
        yield known + _cells(layout.RESOURCES, {"taken for": kind if resource.renewable else "material"})[len(known) :]


def _projects(schedule: Schedule, comparison: Comparison, filled: Mapping[str, object]) -> Iterable[list[object]]:
    for project in dict.fromkeys(activity.project for activity in schedule.activities):
        end = max((dates[FINISH] for one, dates in comparison.early.items() if one.project is project), default=None)
        known: list[object] = [project.id, project.name, end and end.date(), project.due and project.due.date()]
        yield known + _cells(layout.PROJECTS, filled)[len(known) :]


def _places(schedule: Schedule) -> Iterable[list[object]]:
    """As many levels of the WBS, and as many of the codes with the fewest values, as stay easy to read."""
    paths = Counter(one.group[:depth] for one in schedule.activities for depth in range(1, len(one.group) + 1))
    depths = Counter(map(len, paths))
    deepest = max((d for d in depths if sum(depths[above] for above in range(d + 1)) <= _MOST_PLACES), default=1)
    first_seen = {path: number for number, path in enumerate(paths) if len(path) <= deepest}
    for path in sorted(first_seen, key=lambda path: [first_seen[path[: n + 1]] for n in range(len(path))]):
        yield [None, wbs_text(path), None, paths[path]]
    codes = Counter(code for activity in schedule.activities for code in activity.codes)
    sizes = Counter(code[0] for code in codes)
    for code in sorted(codes, key=lambda code: (sizes[code[0]], code))[:_MOST_PLACES]:
        yield [None, None, code_text(code), codes[code]]
