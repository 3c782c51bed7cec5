"""Each part of a plan's cost."""

import pytest

from tests.operators.placing import DAY_AND_FARE, FARE_ONLY, Site, crew, job
from tests.search.driving import task


def costs(*resources, **keys):
    """The parts that are not 0. They must add up to the plan's cost."""
    result = Site(*resources, **keys).routed()
    assert result.plan.cost == pytest.approx(sum(result.costs.values()))
    return {part: cost for part, cost in result.costs.items() if cost}


def test_direct_costs_go_by_days_units_and_kind():
    resources = [crew(2, rate=100), {"id": "crane", "capacity": 1, "rate": 500, "kind": "equipment"}]
    resources += [{"id": "steel", "capacity": 9, "rate": 7, "renewable": False}]
    demand = {"crew": 2, "crane": 1, "steel": 4}
    mode = {"duration": 3, "demand": demand, "labor_cost": 10, "equipment_cost": 20, "cost": 55}
    expected = {"labor": 3 * (2 * 100 + 10), "equipment": 3 * (500 + 20), "material": 4 * 7, "fixed": 55}
    assert costs(*resources, tasks=[{"id": "a", "modes": [mode]}]) == expected


def test_a_started_task_pays_only_for_the_days_that_remain():
    tasks = [{"id": "a", "modes": [{"duration": 5, "labor_cost": 10, "cost": 55}]}]
    progress = [{"task": "a", "start": 0, "remaining": 2}]
    assert costs(tasks=tasks, as_of=3, progress=progress, indirect_cost=100) == {"labor": 2 * 10, "indirect": 2 * 100}


def test_units_from_the_pool_are_paid_only_while_they_travel():
    resource = crew(2, idle_rate=7, pool="km0", travel=DAY_AND_FARE)
    tasks = [job("a", 1, 2, location="km3", not_before=9)]
    assert costs(resource, tasks=tasks) == {"transfer": 2 * 30, "idle": 2 * 3 * 7}


def test_units_are_paid_for_all_the_time_between_two_tasks():
    tasks = [job("a", 1, 2, location="km0", deadline=1), job("b", 1, 2, location="km3", not_before=9)]
    assert costs(crew(2, idle_rate=7, travel=DAY_AND_FARE), tasks=tasks) == {"transfer": 2 * 30, "idle": 2 * 8 * 7}


def test_linear_work_carries_its_crew_along_for_nothing():
    pave = job("pave", 1) | {"units": [{"location": "km0"}, {"location": "km3"}]}
    assert costs(crew(travel=FARE_ONLY), activities=[pave]) == {"transfer": 30}
    assert costs(crew(travel=FARE_ONLY), activities=[pave | {"kind": "linear"}]) == {}


def test_a_project_pays_overheads_for_its_own_span_and_the_plan_from_day_0():
    tasks = [task("a", 2, project="p", not_before=3), task("b", 1, project="p", after=["a"]), task("long", 10)]
    projects = [{"id": "p", "indirect_cost": 7}]
    assert costs(tasks=tasks, projects=projects, indirect_cost=100) == {"indirect": 3 * 7 + 10 * 100}


@pytest.mark.parametrize(("days", "expected"), [(8, {"lateness": 3 * 100}), (5, {}), (3, {"lateness": -2 * 30})])
def test_a_project_pays_for_days_late_and_earns_for_days_early(days, expected):
    projects = [{"id": "p", "due": 5, "late_cost": 100, "early_bonus": 30}]
    assert costs(tasks=[task("a", days, project="p")], projects=projects) == expected


@pytest.mark.parametrize(("units", "step"), [(1, -1), (2, -1), (3, 0), (4, 0), (5, 1), (8, 2)])
def test_a_plan_pays_for_the_lowest_step_that_covers_what_it_draws(units, step):
    resource = crew(4, flex={"step": 2, "down": 1, "up": 2, "cost": 50})  # limits of 2, 4, 6 and 8
    result = Site(resource, tasks=[job("a", 3, units)], indirect_cost=60).routed()
    assert (result.plan.steps, result.costs["flex"]) == ({"crew": step}, step * 50 * 3)


def test_to_draw_on_the_pool_the_limit_must_cover_the_stations_too():
    resource = crew(2, flex={"step": 1, "up": 3, "cost": 50}, pool="km0", travel=FARE_ONLY)
    resource["at"] = [{"location": "km9", "units": 2}]
    assert Site(resource, tasks=[job("a", 1, location="km0")]).routed().plan.steps == {"crew": 1}
    assert Site(resource, tasks=[job("a", 1, location="km9")]).routed().plan.steps == {"crew": 0}
