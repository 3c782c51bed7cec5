"""HiGHS runs on one thread, whatever else in the process uses it."""

import highspy
import pytest

from decoder.compiling.sources import ROOT
from decoder.relaxation.program import Program


def our_solver():
    """For the least 3x with x >= 2."""
    program = Program()
    program.require(2, (1, program.add_columns(1, cost=3)))
    return program.relaxed()


def solve_as_another_library(threads):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", threads)
    solver.addVar(0, 1)
    return solver.run()


def test_a_programme_is_solved_on_one_thread():
    assert our_solver().getOptions().threads == 1


def test_the_product_makes_its_solvers_in_one_place():
    sources = [path for folder in ("decoder", "islands") for path in (ROOT / folder).rglob("*.py")]
    texts = {path.name: path.read_text(encoding="utf-8") for path in sources}
    assert [name for name, text in texts.items() if "Highs(" in text or '"threads"' in text] == ["program.py"]


def test_solves_with_more_threads_may_come_before_and_after():
    highspy.Highs.resetGlobalScheduler(True)
    assert solve_as_another_library(threads=2) == highspy.HighsStatus.kOk
    ours = our_solver()
    assert ours.run() == highspy.HighsStatus.kOk
    assert ours.getObjectiveValue() == pytest.approx(6)
    assert solve_as_another_library(threads=3) == highspy.HighsStatus.kOk
