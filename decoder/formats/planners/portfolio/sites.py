"""Each file as a site: its name, the ids of its projects, and what its money is worth."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

from decoder.errors import InputError
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import plain
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.fields import tidy
from decoder.formats.planners.fitting import currency_named
from decoder.formats.planners.original import Original
from decoder.formats.planners.schedule import Names, Project, Schedule
from decoder.formats.sheets.book import Spot
from decoder.messages import Message
from decoder.model.validation.faults import listed, shown


@dataclass(eq=False)
class Site:
    """`file` is its name, with its folder's where another file has the same. `projects` go by their own ids."""

    original: Original
    file: str
    name: str
    exchange_rate: float | None = None
    projects: dict[str, Project] = field(default_factory=dict)

    @property
    def schedule(self) -> Schedule:
        return self.original.ruled.schedule

    @property
    def own_projects(self) -> list[Project]:
        return list(dict.fromkeys(one.project for one in self.schedule.activities))

    @property
    def has_project_ids(self) -> bool:
        return self.schedule.tool == "P6"

    def is_called(self, name: str) -> bool:
        names = [self.name, self.file, PurePath(self.file).stem, *(one.id for one in self.projects.values())]
        return plain(name) in map(plain, names)


def refuse_twins(originals: Sequence[Original]) -> None:
    """A file that is given twice would count all its work twice."""
    first_with: dict[bytes, Original] = {}
    for original in originals:
        first = first_with.setdefault(original.files[0].source.raw, original)
        if first is not original:
            says = "is given twice" if first.name == original.name else "is the same file as {first}"
            remedy = "give each site's file once"
            raise InputError(Message("file-twice", says, place=original.name, remedy=remedy, first=first.name))


def sites_of(originals: Sequence[Original], choices: Choices | None) -> tuple[list[Site], list[str]]:
    """With what to tell the planner."""
    files = _file_names([PurePath(original.name) for original in originals])
    stems = [str(PurePath(file).with_suffix("").as_posix()) for file in files]
    sites = []
    for original, file, stem in zip(originals, files, stems, strict=True):
        sites.append(Site(original, file, tidy(stem if stems.count(stem) == 1 else file)))
    if choices:
        _follow_sheet(sites, choices)
    names = Names()
    for site in sites:
        site.name = names.unique(site.name)
    return sites, _name_projects(sites)


def _file_names(paths: list[PurePath]) -> list[str]:
    counts = Counter(path.name.casefold() for path in paths)
    names = Names()
    files = []
    for path in paths:
        folder = "" if counts[path.name.casefold()] == 1 else path.parent.name.strip(".")
        stem = PurePath(folder, path.stem).as_posix()
        files.append(stem + names.unique(stem + path.suffix).removeprefix(stem + path.suffix) + path.suffix)
    return files


def _follow_sheet(sites: list[Site], choices: Choices) -> None:
    """A row is for the file of its name. Files are renamed month by month, so failing that it goes by its project."""
    rows = [(table, row, record(table, row, ())) for table, row in choices.rows(layout.SITES)]
    by_file = {plain(site.file): site for site in sites}
    unnamed = [site for site in sites if plain(site.file) not in {plain(given.get("file", "")) for *_, given in rows}]
    for table, row, given in rows:
        by_project = [site for site in unnamed if plain(given.get("project", "")) in _project_words(site)]
        site = by_file.get(plain(given.get("file", ""))) or (by_project[0] if len(by_project) == 1 else None)
        if site is None:
            says = f"no file is {shown(given.get('file', ''))} or has its project, so the row was left out"
            choices.book.note(Spot(table.sheet, row), says)
            continue
        if site in unnamed:
            unnamed.remove(site)
        site.name = given.get("id") or site.name
        if given.get("exchange_rate", 1) > 0:
            site.exchange_rate = given.get("exchange_rate")
        else:
            choices.book.fault(table.spot(row, layout.SITES.column("exchange_rate")), "must be above 0, or empty")


def project_word(site: Site) -> str:
    """What a file is known by when it has another name."""
    project = site.own_projects[-1]
    return project.id if site.has_project_ids else project.name


def _project_words(site: Site) -> set[str]:
    return {plain(one.id if site.has_project_ids else one.name) for one in site.own_projects} - {""}


def _name_projects(sites: list[Site]) -> list[str]:
    """MS Project gives a project no id, so it takes that of its site. Ids and names that clash get their site's too."""
    holders = defaultdict[str, list[Site]](list)
    for site in sites:
        for project in site.own_projects:
            holders[project.id if site.has_project_ids else site.name].append(site)
    names = Counter(project.name for site in sites for project in site.own_projects)
    ids = Names()
    for site in sites:
        for project in site.own_projects:
            own_id = project.id if site.has_project_ids else site.name
            is_taken = site.has_project_ids and len(holders[own_id]) > 1
            name = f"{project.name} ({site.name})" if project.name and names[project.name] > 1 else project.name
            new_id = ids.unique(f"{site.name}/{own_id}" if is_taken else own_id)
            site.projects[project.id] = Project(new_id, name, project.due, site.name)
    clashes = defaultdict[tuple[str, ...], list[str]](list)
    for own_id, holding in holders.items():
        if len(holding) > 1:
            clashes[tuple(site.file for site in holding)].append(own_id)
    return [
        f"{listed(files)} each have the project id {listed(own_ids)}. They are planned as different projects, with "
        "the site's name before the id. If they are versions of one project, give only the latest"
        for files, own_ids in clashes.items()
    ]


def common_currency(sites: list[Site]) -> tuple[str, list[str]]:
    """That of the first file which has no exchange rate, and a fault for each file that differs and has none."""
    labelled = [site for site in sites if site.schedule.currency]
    if not labelled:
        return "", []
    home = next((site for site in labelled if site.exchange_rate in (None, 1)), None)
    currency = home.schedule.currency if home else ""
    faults: list[str] = []
    for site in labelled:
        own = site.schedule.currency
        if home and site.exchange_rate is None and currency_named(own) != currency_named(currency):
            faults.append(
                Message(
                    "unlike-currencies",
                    "its currency is {own}, and that of {home} is {currency}",
                    place=site.original.name,
                    remedy="in the sheet Sites of the choices, give the exchange rate: what 1 {own} is in {currency}",
                    own=own,
                    home=home.file,
                    currency=currency,
                )
            )
    return currency, faults
