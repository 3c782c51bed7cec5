"""Compiling the kernels that a problem needs, before any epoch waits for them."""

import gc
from collections.abc import Iterable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from decoder.compiling.cache import cache_folder, leave_mark
from decoder.compiling.jit import IS_INTERPRETED
from decoder.compiling.parallel import OnProgress, compile_in_children
from decoder.model.problem import Problem
from decoder.scheduling.chromosome import new_chromosome
from decoder.scheduling.encoding import encode as encode_problem
from decoder.scheduling.encoding.measures import encode_measures
from decoder.scheduling.instance import instance_from_bytes, instance_to_bytes
from decoder.scheduling.travel import with_trip_table
from islands.backends.base import usable_cores
from islands.search.breeding import reasons_off
from islands.search.measures.bench import Bench
from islands.search.messages import Assignment, Briefing, Kind, Order, decode, encode
from islands.search.operators.crashing import Crashing
from islands.search.operators.easing import Easing
from islands.search.operators.resequencing import Resequencing
from islands.search.operators.rules import Rules
from islands.search.operators.shifting import Shifting
from islands.search.parameters import Parameters
from islands.search.shifting.shifter import Shifter
from islands.search.strategies import GapFillingStrategy
from islands.search.worker import Worker


class Variant(NamedTuple):
    """A set of kernels: those of one strategy, compiled with the code for calendars or without it.

    Only a `full` one has the kernels of the operators that many problems have no use for.
    """

    kind: Kind
    has_calendars: bool
    is_full: bool = False
    has_measures: bool = False
    shifts: bool = False

    @property
    def name(self) -> str:
        marks = {"with-calendars": self.has_calendars, "full": self.is_full, "measures": self.has_measures}
        marks["shifting"] = self.shifts
        return "-".join([self.kind, *filter(marks.get, marks)])


_KINDS_OF_BEST = (Kind.ROUTING, Kind.GAP_FILLING, Kind.MAKESPAN)
_SHIFTING = Variant(Kind.GAP_FILLING, has_calendars=True, shifts=True)
VARIANTS = (
    *(
        Variant(kind, has_calendars, is_full=True, has_measures=kind != Kind.MAKESPAN)
        for has_calendars in (True, False)
        for kind in _KINDS_OF_BEST
    ),
    _SHIFTING,
    Variant(Kind.PUBLISHED, has_calendars=False),
)
_OF_FULL_VARIANTS = {Crashing.name, Easing.name, Resequencing.name}
# Enough to reach every kernel, and few enough to run interpreted in a moment.
_SAMPLE_PARAMETERS = Parameters(rule_built=2, population=(4, 4), first_epoch_tasks=0)
_SAMPLE_EVALUATIONS = 120


def kernels_are_cached(briefing: bytes | None = None) -> bool:
    return all(_mark(variant).exists() for variant in variants_for(briefing))


def compile_kernels(briefing: bytes | None = None, on_progress: OnProgress = lambda share_done: None) -> None:
    """Makes the kernels of a briefing, or all, ready in this process. Those not yet cached are compiled in parallel."""
    variants = variants_for(briefing)
    missing = [variant for variant in variants if not _mark(variant).exists()]
    if missing and not IS_INTERPRETED:
        compile_in_children(partial(search_samples, missing), usable_cores(), on_progress)
    collecting = gc.isenabled()
    gc.disable()  # numba makes a great many objects, and little garbage.
    try:
        search_samples(variants)  # This loads them, and compiles any that the cache lacks after all.
    finally:
        if collecting:
            gc.enable()
    for variant in missing:
        leave_mark(_mark(variant))
        leave_mark(_mark(variant._replace(has_measures=False)))
        leave_mark(_mark(variant._replace(is_full=False, has_measures=False)))


def variants_for(briefing: bytes | None) -> list[Variant]:
    """Those that a briefing's search uses; with no briefing, all."""
    if briefing is None:
        return list(VARIANTS)
    content = decode(briefing, Briefing)
    instance = instance_from_bytes(content.instance)
    variants = []
    for kind in content.kinds:
        in_use = {name for name, reason in reasons_off(instance, kind, content.parameters).items() if not reason}
        variants.append(Variant(kind, instance.calendars is not None, is_full=bool(in_use & _OF_FULL_VARIANTS)))
        if Shifting.name in in_use:
            variants.append(_SHIFTING)
    if content.measures:  # Their crews are pooled, which takes the kernels that know calendars.
        has_calendars = instance_from_bytes(content.measures.instance).calendars is not None
        variants.append(Variant(content.kinds[0], has_calendars, is_full=True, has_measures=True))
    return variants


def _mark(variant: Variant) -> Path:
    """The file whose presence says that a variant has been compiled."""
    return cache_folder(Path(__file__)) / variant.name


def search_samples(variants: Iterable[Variant]) -> None:
    for variant in variants:
        if variant.shifts:
            _sample_shifting()
            continue
        _search_sample(variant._replace(is_full=False))
        if variant.is_full:
            _search_sample(variant)
        if variant.has_measures:
            _sample_measures(variant)


def _sample_shifting() -> None:
    instance = encode_problem(sample_problem(_SHIFTING)).instance
    strategy = GapFillingStrategy(with_trip_table(instance), _SAMPLE_PARAMETERS, size=2)
    chromosome = new_chromosome(instance)
    shifter = Shifter(strategy)
    shifter.lay_out(chromosome, shifter.hold(chromosome))
    shifter.walk(1, 0, np.zeros(1, "u8"))
    shifter.write(chromosome)


def _sample_measures(variant: Variant) -> None:
    """Calls the kernels that only the choice of measures has."""
    tables = encode_measures(encode_problem(sample_problem(variant)), {})
    bench = Bench(tables, variant.kind, _SAMPLE_PARAMETERS)
    proposal = bench.as_it_stands()
    bench.room(proposal, bench.date(proposal).finish)
    bench.chain(proposal, 0)


def _search_sample(variant: Variant) -> None:
    """Runs one epoch on the variant's sample problem, which calls its kernels."""
    instance = encode_problem(sample_problem(variant)).instance
    method = "paper" if variant.kind == Kind.PUBLISHED else "best"
    # In a full sample, the operators whose kernels the plain one has reached must not use up the epoch.
    reached = set(reasons_off(instance, variant.kind, _SAMPLE_PARAMETERS)) - _OF_FULL_VARIANTS - {Rules.name}
    parameters = replace(_SAMPLE_PARAMETERS, off=tuple(reached) if variant.is_full else ())
    briefing = Briefing(instance_to_bytes(instance), method, [variant.kind], parameters)
    assignment = Assignment(deme="", evaluations=_SAMPLE_EVALUATIONS)
    order = Order(island=0, epoch=0, seed="0", evaluations=_SAMPLE_EVALUATIONS, assignments=[assignment])
    Worker(encode(briefing)).run_epoch(encode(order), None, None)


def sample_problem(variant: Variant) -> Problem:
    """A problem of a task or two, with what it takes for a search of it to call the variant's kernels."""
    crew: dict[str, Any] = {"id": "crew", "capacity": 1}
    project: dict[str, Any] = {"id": "site"}
    modes: list[dict[str, Any]] = [{"duration": 2, "demand": {"crew": 1}}]
    tasks = [{"id": "task", "project": "site", "modes": modes}]
    if variant.is_full:
        modes.append({"duration": 1, "demand": {"crew": 1}, "cost": 9})
        tasks.append({"id": "rival", "project": "site", "modes": modes})
    problem: dict[str, Any] = {"resources": [crew], "projects": [project], "tasks": tasks}
    if variant.kind == Kind.ROUTING:
        crew["rate"] = 1
    if variant.kind == Kind.GAP_FILLING:
        project["indirect_cost"] = 1
    if variant.has_calendars:
        problem["calendar"] = {"start": date(2030, 1, 7)}
        problem["calendars"] = [{"id": "site", "hours": ["08:00-16:00"]}]
    return Problem.model_validate(problem)
