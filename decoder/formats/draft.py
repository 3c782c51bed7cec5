"""What a reader hands over: plain data, where each part of it came from, and what the reader itself found wrong."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from decoder.errors import InputError, InputWarning
from decoder.model import public
from decoder.model.problem import Problem
from decoder.model.validation.faults import MOST_LISTED, Fault, KeyPath, each_work, in_words, key_text, shown
from decoder.model.validation.review import review
from decoder.model.validation.slips import likely_slips

if TYPE_CHECKING:
    from decoder.scheduling.remaining import RemainingWork


@dataclass
class Draft:
    """`origin` gives the file, sheet and cell of a key; `unread` has the keys that `faults` already speak of.

    An empty key there means that a whole table is unread, so that further checks would only mislead.
    `summary` gives `check` further facts by label, and `result_files` what a run keeps beside the problem.
    """

    source: str
    data: Any = None
    origin: Callable[[KeyPath], str | None] = lambda _: None
    faults: list[str] = field(default_factory=list)
    unread: list[KeyPath] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    summary: Callable[[Problem], dict[str, str]] = lambda _: {}
    result_files: Callable[[Problem], dict[str, bytes]] = lambda _: {}
    with_all_constraints: Callable[[], Problem] | None = None  # also those that no plan keeps, which show as float
    with_our_changes: Callable[[], "Draft"] | None = None  # of a file that a plan was written into: with none undone
    valid: public.Problem | None = None  # the problem, where the reader has already made it of this very data
    work: "RemainingWork | None" = None  # and its open work

    def describe(self, faults: list[Fault]) -> list[str]:
        return in_words(faults, self._place)

    def problem(self) -> public.Problem:
        """The valid problem, or InputError with all its faults."""
        if self.valid:
            return self.valid
        if () in self.unread:
            raise InputError(*_first(self.faults))
        problem, faults = review(self.data, public.Problem, self.unread)
        if problem is None or faults or self.faults:
            raise InputError(*_first(self.faults), *self.describe(faults))
        return problem

    def problem_with_warnings(self) -> public.Problem:
        _warn(_first(self.notes))
        problem = self.problem()
        _warn(self.describe([*likely_slips(problem), *_lapsed_max_lags(problem)]))
        return problem

    def _place(self, path: KeyPath) -> str:
        return ": ".join(filter(None, (self.origin(path) or self.source, key_text(self.data, path))))


def _lapsed_max_lags(problem: Problem) -> Iterator[Fault]:
    has_max_lags = any(link.max_lag is not None for _, work in each_work(problem) for link in work.after)
    if not (problem.progress and has_max_lags):
        return
    from decoder.scheduling.remaining import RemainingWork  # Late, as working time brings in numba.

    for earlier, later in RemainingWork(problem).lapsed:
        link = f"the maximal lag (max_lag) from {shown(earlier)} to {shown(later)}"
        yield Fault(("as_of",), f"{link} ran out before this, so no plan can keep it, and it was dropped")


def _first(lines: list[str]) -> list[str]:
    lines = list(dict.fromkeys(lines))
    return lines if len(lines) <= MOST_LISTED else [*lines[:MOST_LISTED], f"... and {len(lines) - MOST_LISTED:,} more"]


def _warn(lines: list[str]) -> None:
    for line in lines:
        warnings.warn(line, InputWarning, stacklevel=5)
