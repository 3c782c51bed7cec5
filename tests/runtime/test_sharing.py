"""A run that shares the cores keeps to its share, and finds the same front."""

from contextvars import copy_context

import islands
from islands.backends.local import LocalBackend
from islands.backends.sharing import RUNS_AT_ONCE


def test_no_more_epochs_are_at_work_than_the_share_has_cores(compiled_kernels, monkeypatch):
    at_work = [0]

    class SixCores(LocalBackend):
        def cores(self):
            return 6

        def submit(self, *order):
            at_work.append(at_work[-1] + 1)
            super().submit(*order)

        def receive(self, timeout):
            news = super().receive(timeout)
            at_work.append(at_work[-1] - (news is not None))
            return news

    def solve_beside(others):
        RUNS_AT_ONCE.set(1 + others)
        at_work[:] = [0]
        settings = islands.Settings(backend="local", evaluations=5000, islands=5)
        return islands.solve("example:bridge", None, settings).plans, max(at_work)

    monkeypatch.setattr("islands.backends.choice.LocalBackend", SixCores)
    alone, most = copy_context().run(solve_beside, 0)
    assert most == 5
    assert copy_context().run(solve_beside, 2) == (alone, 2)
    assert copy_context().run(solve_beside, 9) == (alone, 1)
