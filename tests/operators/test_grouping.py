"""Dealing projects into groups, and sharing out the fleet."""

import numpy as np
import pytest

from islands.archipelago.grouping import group_projects
from islands.search.messages import Kind
from islands.search.parameters import Parameters
from tests.operators.small_portfolios import instance_of, portfolio
from tests.search.driving import task


def grouped(instance, part_tasks=1):
    """The grouping, or else the reason for none. Waiting has a price, so that there is a trade-off."""
    instance.resources["idle_rate"] = 1
    grouping, reason = group_projects(instance, [Kind.ROUTING], Parameters(part_tasks=part_tasks, fewest_parts=2))
    return grouping or reason


def members(grouping):
    """The tasks of each group."""
    of_tasks = np.frombuffer(grouping.of_tasks, "i4")
    return [np.flatnonzero(of_tasks == group).tolist() for group in range(len(grouping.highest))]


def test_the_largest_project_is_paired_with_the_smallest():
    grouping = grouped(portfolio([10, 20, 30, 40]), part_tasks=2)
    assert members(grouping) == [[0, 3], [1, 2]]
    assert grouping.highest == [[4], [4]]


def test_units_go_by_load_and_the_odd_one_to_the_largest_remainder():
    # Loads of 5 : 3 : 2 would have 5.5, 3.3 and 2.2 of 11 units.
    grouping = grouped(portfolio([50, 30, 20], crew={"capacity": 11}))
    assert (members(grouping), grouping.highest) == ([[0], [1], [2]], [[6], [3], [2]])


def test_a_light_group_still_gets_what_its_tasks_demand():
    assert grouped(portfolio([99, 1])).highest == [[7], [1]]


def test_the_lowest_and_the_highest_fleet_are_each_shared_out():
    grouping = grouped(portfolio([30, 10], crew={"flex": {"step": 4, "down": 1, "up": 1, "cost": 0}}))
    assert (grouping.lowest, grouping.highest) == ([[3], [1]], [[9], [3]])


@pytest.mark.parametrize(("capacity", "groups"), [(8, 4), (7, 3), (4, 2)])
def test_there_are_no_more_groups_than_can_have_twice_their_largest_demand(capacity, groups):
    assert len(grouped(portfolio([10] * 4, crew={"capacity": capacity})).highest) == groups


def test_a_fleet_too_small_for_two_groups_is_not_divided():
    assert grouped(portfolio([10] * 4, crew={"capacity": 3})) == "the fleet is too small to give each group a share"


def test_too_few_tasks_for_two_groups_are_not_divided():
    assert grouped(portfolio([10] * 5), part_tasks=3) == "there are fewer than 6 tasks"


CREW = {"id": "crew", "capacity": 8}


def test_a_resource_that_one_group_has_to_itself_needs_no_room_to_spare():
    tasks = [task("a", 10, {"crew": 1, "crane": 1}), task("b", 10, {"crew": 1})]
    grouping = grouped(instance_of(resources=[CREW, {"id": "crane", "capacity": 1}], tasks=tasks))
    assert grouping.highest == [[4, 1], [4, 0]]


def test_linked_tasks_stay_in_one_group():
    tasks = [task("a", 10, {"crew": 1}), task("b", 15, {"crew": 1}), task("c", 10, {"crew": 1}, after=["a"])]
    assert members(grouped(instance_of(resources=[CREW], tasks=tasks))) == [[0, 2], [1]]


def test_the_tasks_of_a_project_stay_in_one_group():
    assert members(grouped(portfolio([20, 10], tasks_each=2))) == [[0, 1], [2, 3]]


def test_a_task_loads_its_group_by_the_mean_of_its_modes():
    # The modes are 20 and 40 crew days of work, against 10 for the other task.
    modes = [{"duration": 20, "demand": {"crew": 1}}, {"duration": 40, "demand": {"crew": 1}}]
    tasks = [{"id": "a", "modes": modes}, task("b", 10, {"crew": 1})]
    assert grouped(instance_of(resources=[CREW], tasks=tasks)).highest == [[6], [2]]


def test_the_group_that_gets_the_odd_unit_gets_more_of_the_work():
    grouping = grouped(portfolio([10] * 20, crew={"capacity": 5}), part_tasks=10)
    assert (grouping.highest, [len(tasks) for tasks in members(grouping)]) == ([[3], [2]], [11, 9])


def test_a_mode_that_no_limit_allows_does_not_stop_the_fleet_from_dividing():
    modes = [{"duration": 11, "demand": {"crew": 1}}, {"duration": 1, "demand": {"crew": 9}}]
    tasks = [{"id": "a", "modes": modes}, task("b", 10, {"crew": 1})]
    assert grouped(instance_of(resources=[CREW], tasks=tasks)).highest == [[4], [4]]
