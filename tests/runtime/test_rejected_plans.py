"""A plan that the search gets wrong leaves no trace but an error in the log."""

import logging

import pytest
from msgspec.structs import replace

import islands
from decoder.scheduling.packed_plans import PackedPlan
from islands.console.status import read_status
from islands.search.migrants import Elites
from tests.search.driving import problem_of, task

pytestmark = pytest.mark.usefixtures("compiled_kernels")

SETTINGS = islands.Settings(evaluations=30_000, islands=2, backend="local", report=False)
FALSE_COST = -123456.0


def claim_once(monkeypatch, epoch, duration):
    """In this epoch, an island reports one plan as far better than it is."""
    offer = Elites.offer

    def boastful(self, outline, deme):
        offer(self, outline, deme)
        finds = self._report.finds
        if (self._report.island, self._report.epoch, len(finds)) == (0, epoch, 1) and finds[0].plan:
            plan = replace(PackedPlan.from_bytes(finds[0].plan), duration=duration, cost=FALSE_COST)
            finds.append(replace(finds[0], duration=duration, cost=FALSE_COST, plan=plan.to_bytes()))

    monkeypatch.setattr(Elites, "offer", boastful)


def test_the_plans_that_it_evicted_come_back(tmp_path, monkeypatch, caplog):
    claim_once(monkeypatch, epoch=1, duration=1)
    result = islands.solve("example:portfolio-120", tmp_path, SETTINGS)
    assert [record.levelno for record in caplog.records if "failed the checker" in record.message] == [logging.ERROR]
    assert len(result.plans) > 5 and read_status(str(tmp_path))["cheapest"][1] == result.plans[-1].cost
    assert not [path.name for path in tmp_path.glob("*.json*") if "123456" in path.read_text(encoding="utf-8")]
    caplog.clear()
    assert islands.resume(tmp_path).plans == result.plans and "failed the checker" not in caplog.text


def test_it_cannot_end_a_run_as_optimal(monkeypatch):
    claim_once(monkeypatch, epoch=0, duration=0)
    tasks = [task(f"t{n}", 2 + n % 3, {"crew": 2}) for n in range(5)]
    result = islands.solve(problem_of(resources=[{"id": "crew", "capacity": 3}], tasks=tasks), None, SETTINGS)
    assert [plan.duration for plan in result.plans] == [14]
