"""Runs every check that a problem's state allows, so that all its faults are found at once."""

import hashlib
from collections import deque
from collections.abc import Sequence
from typing import Any

from decoder.errors import InputError
from decoder.model.network import expand, unlinked_nodes
from decoder.model.problem import Problem
from decoder.model.validation.calendars import calendar_faults
from decoder.model.validation.cycles import unit_cycles, work_cycles
from decoder.model.validation.faults import Fault, KeyPath, in_words, key_text
from decoder.model.validation.feasibility import feasibility_faults
from decoder.model.validation.measures import measure_name_faults, relinking_faults
from decoder.model.validation.overlaps import overlap_faults
from decoder.model.validation.progress import progress_faults
from decoder.model.validation.references import hammock_faults, link_faults, reference_faults, work_id_faults
from decoder.model.validation.resources import resource_faults
from decoder.model.validation.risks import risk_faults
from decoder.model.validation.shape import AnyProblem, build
from decoder.model.validation.sizes import count_faults, horizon_faults, span_faults
from decoder.model.validation.stints import stint_faults
from decoder.model.validation.travel import travel_faults
from decoder.model.validation.windows import window_faults

# By content, because a problem's lists can be changed after it was validated.
_recently_valid: deque[bytes] = deque(maxlen=16)


def validate(problem: Problem) -> None:
    """Raise InputError, with all the faults, for a problem that was built in Python."""
    if _digest(problem) not in _recently_valid:
        checked(given_data(problem), Problem)


def given_data(problem: Problem) -> dict[str, Any]:
    return problem.model_dump(by_alias=True, exclude_defaults=True, warnings=False)


def checked(data: object, kind: type[AnyProblem]) -> AnyProblem:
    """The valid problem in this plain data; or InputError with all the faults."""
    problem, faults = review(data, kind)
    if problem is None or faults:
        raise InputError(*in_words(faults, lambda path: key_text(data, path)))
    return problem


def review(
    data: object, kind: type[AnyProblem], unread: Sequence[KeyPath] = ()
) -> tuple[AnyProblem | None, list[Fault]]:
    """The problem, which is sound only if there are no faults. `unread` has keys that the reader already refused."""
    problem, faults = build(data, kind)
    patched = {*unread, *(fault.path for fault in faults)}
    skipped = set(unread)
    faults = [fault for fault in faults if fault.path not in skipped]
    if problem is None:
        return None, faults
    found = _meaning_faults(problem, doomed=bool(patched))
    # A value that was patched over must not be blamed again, nor the record that now lacks it.
    echoes = patched | {path[:-1] for path in patched if len(path) > 3}
    if any(path[0] in ("locations", "transfers") or "travel" in path for path in patched):
        echoes.update(("resources", position) for position in range(len(problem.resources)))
    if any(len(path) == 1 or path[0] in ("tasks", "activities") for path in patched):
        echoes.add(())
    holders = {path[:length] for path in patched for length in range(1, len(path))}
    faults += [fault for fault in found if fault.path not in echoes and not _follows_from(fault, patched, holders)]
    if not faults and not patched:
        _recently_valid.append(_digest(problem))
    return problem, faults


def _follows_from(fault: Fault, patched: set[KeyPath], holders: set[KeyPath]) -> bool:
    paths = (fault.path, *fault.rests_on)
    is_within = any(path[: length + 1] in patched for path in paths for length in range(len(path)))
    return is_within or not holders.isdisjoint(fault.rests_on)


def _meaning_faults(problem: Problem, doomed: bool) -> list[Fault]:
    """Having no feasible plan is not a fault, but is told along with the faults of a problem that is refused."""
    if miscounted := list(count_faults(problem)):
        return miscounted
    unlinkable = [*work_id_faults(problem), *link_faults(problem), *work_cycles(problem)]
    unlinkable += measure_name_faults(problem)
    oversized = list(span_faults(problem))
    faults = [*reference_faults(problem), *unlinkable, *resource_faults(problem), *oversized]
    faults += [*calendar_faults(problem), *window_faults(problem), *progress_faults(problem)]
    faults += [*hammock_faults(problem), *risk_faults(problem)]
    if not oversized:
        faults += _network_faults(problem, linkable=not unlinkable)
        if faults or doomed:
            faults += feasibility_faults(problem)
    return faults


def _network_faults(problem: Problem, linkable: bool) -> list[Fault]:
    try:
        nodes = expand(problem) if linkable else unlinked_nodes(problem)
        faults = list(relinking_faults(problem, nodes)) if linkable else []
    except InputError as error:
        return [Fault(("activities",), str(error))]
    checks = (unit_cycles, travel_faults, stint_faults, overlap_faults, horizon_faults)
    return faults + [fault for check in checks for fault in check(problem, nodes)]


def _digest(problem: Problem) -> bytes:
    return hashlib.blake2b(problem.model_dump_json(warnings=False).encode()).digest()
