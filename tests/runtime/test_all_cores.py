"""Work that is shared among the cores gives what one process would, whatever becomes of the helpers."""

import gc
import os
import signal
import sys
import time

import psutil
import pytest

import islands
from islands import all_cores
from islands.all_cores import on_all_cores

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Helpers are forked on Linux alone.")

LARGE = 10**6  # tasks


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(all_cores, "usable_cores", lambda: 3)
    monkeypatch.setattr(all_cores, "_copies_that_fit", lambda: 2)
    children = psutil.Process().children()
    yield
    assert psutil.Process().children() == children
    assert gc.isenabled()


def slowly_here(in_a_helper=lambda: None):
    """Work that says who did it."""
    here = os.getpid()

    def work(item):
        if os.getpid() == here:
            time.sleep(0.05)
        else:
            in_a_helper()
        return item, os.getpid()

    return work


def test_helpers_take_a_share_and_the_order_is_kept():
    items, workers = zip(*on_all_cores(slowly_here(), range(200), LARGE), strict=True)
    assert items == tuple(range(200))
    assert len(set(workers)) == 3


def test_little_work_stays_in_this_process():
    assert list(on_all_cores(slowly_here(), range(3), tasks=100)) == [(item, os.getpid()) for item in range(3)]


@pytest.mark.parametrize(
    "mishap",
    [lambda: 1 / 0, lambda: time.sleep(600), lambda: os.kill(os.getpid(), signal.SIGKILL)],
    ids=["fails", "hangs", "dies"],
)
def test_what_a_helper_leaves_undone_is_done_here(mishap):
    assert list(on_all_cores(slowly_here(mishap), range(5), LARGE)) == [(item, os.getpid()) for item in range(5)]


def test_where_no_process_can_be_started_all_is_done_here(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert list(on_all_cores(abs, [-1, -2, -3], LARGE)) == [1, 2, 3]


def test_an_error_in_the_work_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(on_all_cores(lambda item: 1 / item, [2, 1, 0], LARGE))


def test_a_run_writes_the_same_plans_with_helpers(compiled_kernels, monkeypatch, tmp_path):
    def solved(name, fewest_tasks):
        monkeypatch.setattr(all_cores, "_FEWEST_TASKS", fewest_tasks)
        settings = islands.Settings(backend="local", evaluations=3000, islands=2)
        plans = islands.solve("example:valley-july", tmp_path / name, settings).plans
        files = {file.name: file.read_bytes() for file in (tmp_path / name / "plans").iterdir()}
        return [plan.to_data() for plan in plans], files

    assert solved("shared", 0) == solved("alone", LARGE)
