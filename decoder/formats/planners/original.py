"""The work in one file or several as the planner left it: with our marks undone, and under the tool's rules."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from decoder.formats.planners.health import Logic, logic_of_file
from decoder.formats.planners.opening import Remembered, Unmarked
from decoder.formats.planners.own_plan import Found
from decoder.formats.planners.p6.xer import XerFile
from decoder.formats.planners.portfolio.records import SiteRecord
from decoder.formats.planners.schedule import Schedule
from decoder.formats.planners.source import Source
from decoder.formats.planners.tool_rules import Ruled, with_tool_rules
from decoder.messages import at


class AsFound(NamedTuple):
    """A file as its tool shows it, with all that we have written into it. `site` is its name in a portfolio."""

    source: Source
    stored: Schedule
    logic: Logic
    site: str = ""


@dataclass(frozen=True)
class Original:
    """It holds no parsed file, so that many fit in memory. `plan` and `had_what_if` are as in `Unmarked`.

    `begun_our_way` has the keys of the activities that are under way in a mode of ours.
    """

    name: str
    files: list[AsFound]
    ruled: Ruled
    plan: Mapping[str, Found]
    remembered: Remembered
    begun_our_way: set[str]
    has_marks: bool
    had_what_if: bool
    result_files: dict[str, bytes]  # what a run keeps, so that a plan can be written back
    notes: list[str]  # Each names its file.
    facts: dict[str, str] = field(default_factory=dict)  # for `check`
    shared: dict[str, str] = field(default_factory=dict)  # where each resource of several sites works, in words
    sites: list[SiteRecord] = field(default_factory=list)

    @property
    def is_portfolio(self) -> bool:
        return len(self.files) > 1


def original_of(file: Unmarked, file_notes: list[str], lifts_start_constraints: bool = False) -> Original:
    """`file_notes` are about its bytes."""
    found = file.found
    stored = file.base.stored.apart_from_its_file()
    if lifts_start_constraints:
        stored = stored.without_start_constraints()
    schedule, as_of, rule_notes = with_tool_rules(stored, found.name)
    notes = file.notes + rule_notes
    if isinstance(found.file, XerFile) and not found.file.is_whole:
        notes.insert(0, "does not end with %E, so it may be cut short; if so, copy or export it again")
    return Original(
        name=found.name,
        files=[AsFound(found.source, found.stored.apart_from_its_file(), logic_of_file(found))],
        ruled=Ruled(schedule, as_of, []),
        plan=file.plan,
        remembered=file.remembered,
        begun_our_way=file.begun_our_way(),
        has_marks=file.has_marks,
        had_what_if=file.had_what_if,
        result_files=found.source.result_files(),
        notes=[at(found.name, note) for note in notes] + file_notes,
    )
