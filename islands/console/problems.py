"""The commands that work on a problem's file: check, convert and init."""

import gc
import os
from collections.abc import Sequence
from typing import Any

from decoder.checker import Checker
from decoder.errors import InputError
from decoder.formats import write
from decoder.formats.reading import is_planners_file
from decoder.formats.writing import write_choices, write_starter
from decoder.garbage import collector_paused
from decoder.model.levels import flexible_limits
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from decoder.model.validation.faults import listed
from islands.console.text import out, plain
from islands.storage.documents import Documents
from islands.storage.problem_files import read_anywhere
from islands.storage.stores import local_copies, local_copy


@collector_paused()
def check(paths: Sequence[str], **reading: Any) -> None:
    """Of several paths, the last is a plan unless it is a P6 or MS Project file."""
    # Late, as it brings in numba, which `convert` and `init` can do without.
    from islands.results.problem_facts import checked_facts

    plan_path = paths[-1] if len(paths) > 1 and not is_planners_file(paths[-1]) else None
    files = paths if plan_path is None else paths[:-1]
    problem, draft = read_anywhere(files, **reading)
    verdict = f"{files[0]} is a valid problem." if len(files) == 1 else f"The {len(files)} files are a valid portfolio."
    _print_facts(verdict, checked_facts(problem, draft))
    gc.freeze()  # The process is about to end, and one search of a large file's objects takes a tenth of its time.
    if plan_path is not None:
        checker = Checker(problem)
        with local_copy(plan_path) as path:
            plan = checker.verify(Plan.read(path))
        _print_facts(f"{plan_path} is feasible, and priced right.", _plan_facts(plan, problem))
        if early := checker.could_be_later(plan):
            out().print(plain(f"But these tasks are to be as late as possible, and could be later: {listed(early)}."))


def convert(sources: Sequence[str], target: str, overwrite: bool, **reading: Any) -> None:
    _require_free(target, overwrite)
    write(read_anywhere(sources, **reading)[0], target)
    out().print(plain(f"Wrote {target}."))


def init(paths: Sequence[str], overwrite: bool, schedules: Sequence[str], encoding: str | None) -> None:
    """`--for` takes one word, so the further schedules stand among the `paths`, beside the file to write."""
    further = [path for path in paths if schedules and len(paths) > 1 and is_planners_file(path)]
    targets = [path for path in paths if path not in further]
    if len(targets) != 1:
        raise InputError("Name one file to write, as in: islands init choices.xlsx --for north.xer south.xml")
    target = targets[0]
    schedules = [*schedules, *further]
    _require_free(target, overwrite)
    if schedules:
        with local_copies(*schedules) as paths:
            write_choices(target, paths, encoding)
        out().print(plain(f"Wrote {target}. Fill in what you know; each heading has a note. Then run:"))
        out().print(plain(f"  islands check {' '.join(schedules)} --with {target}"))
        out().print(plain(f"  islands solve {' '.join(schedules)} --with {target} --out results"))
        return
    write_starter(target)
    out().print(plain(f"Wrote an example problem to {target}. Put your own work in it, then run:"))
    out().print(plain(f"  islands check {target}"))
    out().print(plain(f"  islands solve {target} --out results"))


def _require_free(target: str, overwrite: bool) -> None:
    if os.path.lexists(target) and not overwrite:
        raise InputError(f"{target}: exists already; choose another name, or add --overwrite")


def _plan_facts(plan: Plan, problem: Problem) -> dict[str, str]:
    assumed = Documents(problem).assumed(plan)
    return {
        "duration": f"{plan.duration:,.10g} days",
        "limits": ", ".join(f"{name} {units:,}" for name, units in flexible_limits(problem, plan.steps).items()),
        "transfers": f"{len(plan.transfers):,}",
        "cost": f"{plan.cost:,.2f} {problem.currency}",
        **{f"  {part}": f"{cost:,.2f}" for part, cost in plan.costs.items() if cost},
        "assumed": f"{assumed:,.2f} of that, which nobody pays" if assumed else "",
    }


def _print_facts(title: str, facts: dict[str, str]) -> None:
    console = out()
    console.print(plain(title))
    for label, value in facts.items():
        for position, line in enumerate(value.split("\n") if value else ()):
            console.print(plain(f"  {'' if position else label:<12} {line}".rstrip()))
