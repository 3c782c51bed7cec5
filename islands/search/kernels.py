"""Compiling the kernels that a problem needs, before any epoch waits for them."""

import gc
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from decoder.compiling.cache import cache_folder
from decoder.model.problem import Problem
from decoder.scheduling.encoding import encode as encode_problem
from decoder.scheduling.instance import instance_from_bytes, instance_to_bytes
from islands.search.messages import Assignment, Briefing, Kind, Order, decode, encode
from islands.search.parameters import Parameters
from islands.search.worker import Worker


class Variant(NamedTuple):
    """A set of kernels: those of one strategy, compiled with the code for calendars or without it."""

    kind: Kind
    has_calendars: bool

    @property
    def name(self) -> str:
        return f"{self.kind}-with-calendars" if self.has_calendars else str(self.kind)


_KINDS_WITH_CALENDARS = (Kind.ROUTING, Kind.GAP_FILLING, Kind.MAKESPAN)
VARIANTS = (
    *(Variant(kind, has_calendars=True) for kind in _KINDS_WITH_CALENDARS),
    *(Variant(kind, has_calendars=False) for kind in Kind),
)
_SAMPLE_EVALUATIONS = 600


def kernels_are_cached(briefing: bytes | None = None) -> bool:
    return all(_mark(variant).exists() for variant in variants_for(briefing))


def compile_kernels(briefing: bytes | None = None) -> None:
    """Compiles those of a briefing, or all, or loads them from the cache: by searching a problem of one task."""
    collecting = gc.isenabled()
    gc.disable()  # The compiler makes millions of objects, and little garbage.
    try:
        for variant in variants_for(briefing):
            search_sample(variant)
            _mark(variant).parent.mkdir(exist_ok=True)
            _mark(variant).touch()
    finally:
        if collecting:
            gc.enable()


def variants_for(briefing: bytes | None) -> list[Variant]:
    """Those that a briefing's search uses; with no briefing, all."""
    if briefing is None:
        return list(VARIANTS)
    content = decode(briefing, Briefing)
    has_calendars = instance_from_bytes(content.instance).calendars is not None
    return [Variant(kind, has_calendars) for kind in content.kinds]


def _mark(variant: Variant) -> Path:
    """The file whose presence says that a variant has been compiled."""
    return cache_folder(Path(__file__)) / variant.name


def search_sample(variant: Variant) -> None:
    """Runs one epoch on the variant's sample problem, which calls its kernels."""
    instance = encode_problem(sample_problem(variant)).instance
    method = "paper" if variant.kind == Kind.PUBLISHED else "best"
    briefing = Briefing(instance_to_bytes(instance), method, [variant.kind], Parameters())
    assignment = Assignment(deme="", evaluations=_SAMPLE_EVALUATIONS)
    order = Order(island=0, epoch=0, seed="0", evaluations=_SAMPLE_EVALUATIONS, assignments=[assignment])
    Worker(encode(briefing)).run_epoch(encode(order), None, None)


def sample_problem(variant: Variant) -> Problem:
    """A problem of one task, with what it takes for a search of it to call the variant's kernels."""
    crew: dict[str, Any] = {"id": "crew", "capacity": 1}
    project: dict[str, Any] = {"id": "site"}
    task = {"id": "task", "project": "site", "modes": [{"duration": 1, "demand": {"crew": 1}}]}
    problem: dict[str, Any] = {"resources": [crew], "projects": [project], "tasks": [task]}
    if variant.kind == Kind.ROUTING:
        crew["rate"] = 1
    if variant.kind == Kind.GAP_FILLING:
        project["indirect_cost"] = 1
    if variant.has_calendars:
        problem["calendar"] = {"start": date(2030, 1, 7)}
        problem["calendars"] = [{"id": "site", "hours": ["08:00-16:00"]}]
    return Problem.model_validate(problem)
