"""When a search in parts goes on to larger parts, or to the whole. It has 40 tasks in 4 groups."""

import pytest

from islands.archipelago.agenda import Budget, points_of
from islands.archipelago.stages import RIVAL, Stages, part_name, parts_by_stage, rival_is_cheaper
from islands.search.messages import WHOLE, Order
from islands.search.parameters import Parameters
from tests.operators.small_portfolios import agenda_with_parts, grouping_of, plan, portfolio

IN_PAIRS = Parameters(fewest_parts=2, parts_merged=2)
INSTANCE = portfolio([1] * 4, tasks_each=10, indirect_cost=2)
STAGES = Stages(INSTANCE, grouping_of([10] * 4), IN_PAIRS)
GROUPS, PAIRS, THE_WHOLE = range(3)
# With the indirect cost, these add up to (10, 1020), (20, 1000) and (30, 860).
FRONTS = [[(10, 250), (20, 240), (30, 200)]] * 4


def advanced(spent, left=None, fronts=FRONTS, rival=None, stages=STAGES, **details):
    agenda = agenda_with_parts(fronts, hosted=[{RIVAL: 0}], **details)
    agenda.ages[RIVAL] = 1
    if rival:
        agenda.archives[RIVAL] = [plan(*rival)]
    stages.advance(agenda, Budget(spent, left), most_seeds=2)
    return agenda


def test_three_parts_merge_into_one_while_that_leaves_four():
    first, second = parts_by_stage(13, Parameters())
    assert first == [(group, group + 1) for group in range(13)]
    assert second == [(0, 3), (3, 6), (6, 9), (9, 13)]


def test_with_no_grouping_the_search_is_of_the_whole_from_the_start():
    assert not Stages(INSTANCE, None, IN_PAIRS).in_parts(agenda_with_parts([]))


@pytest.mark.parametrize(("lowest", "level"), [(3, 2), (1, 0)])
def test_the_portfolio_pays_for_the_level_at_which_the_parts_lowest_limits_add_up(lowest, level):
    # Four times 3 units are 2 levels above the capacity of 8. There is no level below it.
    instance = portfolio([1] * 4, crew={"flex": {"step": 2, "down": 0, "up": 4, "cost": 5}}, indirect_cost=1)
    stages = Stages(instance, grouping_of([1] * 4, lowest, highest=4), IN_PAIRS)
    assert stages.combined(agenda_with_parts([[(10, 0)]] * 4)).costs.tolist() == [10 * (1 + level * 5)]


def test_the_parts_plans_are_reckoned_at_the_markup_that_assembled_ones_have_shown():
    assert STAGES.combined(agenda_with_parts(FRONTS, markup=0.5)).costs.tolist() == [1530, 1500, 1290]


@pytest.mark.parametrize(
    ("spent", "left", "stage"), [(30_999, None, GROUPS), (31_000, None, PAIRS), (31_000, 20_000, PAIRS)]
)
def test_parts_merge_after_3000_evaluations_for_each_of_a_parts_tasks(spent, left, stage):
    assert advanced(spent, left, stage_began_at=1000).stage == stage


def test_no_stage_begins_for_the_last_few_evaluations():
    assert advanced(30_000, 1000).stage == GROUPS


def test_a_larger_part_begins_from_the_plans_of_those_within_it_with_no_indirect_cost():
    agenda = advanced(30_000, rival=(5, 9999), merged_rounds=7, rounds=[[]])
    seeds = agenda.seeds[part_name((2, 4))]
    assert points_of(seeds) == [(10, 500), (30, 400)]
    assert [groups for groups, _ in seeds[0].pieces] == [(2, 3), (3, 4)]
    assert [groups for groups, _ in agenda.seeds[part_name((0, 2))][0].pieces] == [(0, 1), (1, 2)]
    assert (agenda.stage_began_at, agenda.stage_first_round) == (30_000, 8)
    assert list(agenda.archives) == list(agenda.ages) == [RIVAL]


def test_after_the_last_parts_the_whole_begins_afresh_from_their_plans_and_the_rivals():
    one_stage = Stages(INSTANCE, grouping_of([10] * 4), Parameters())
    agenda = advanced(30_000, rival=(5, 9999), stages=one_stage)
    assert not one_stage.in_parts(agenda)
    assert points_of(agenda.seeds[part_name(WHOLE)]) == [(10, 1020), (30, 860), (5, 9999)]
    assert (agenda.archives, agenda.ages, agenda.hosted) == ({}, {}, [{}])


@pytest.mark.parametrize(
    ("spent", "left", "stage"), [(3599, 1201, GROUPS), (3600, 1200, THE_WHOLE), (3600, 1199, GROUPS)]
)
def test_the_last_quarter_goes_to_the_whole_if_it_has_30_evaluations_a_task(spent, left, stage):
    assert advanced(spent, left).stage == stage


@pytest.mark.parametrize(("rival", "is_cheaper"), [((20, 1000), True), ((20, 1001), False), ((21, 1), False)])
def test_the_rival_is_compared_with_the_parts_halfway_along_their_front(rival, is_cheaper):
    agenda = advanced(0, rival=rival)
    assert rival_is_cheaper(agenda, STAGES.combined(agenda)) == is_cheaper


@pytest.mark.parametrize(
    ("spent", "left", "cost", "stage"),
    [
        (3000, None, 985, THE_WHOLE),  # 300 evaluations a task
        (2999, None, 985, GROUPS),
        (301, 699, 985, THE_WHOLE),  # three tenths of the budget
        (299, 701, 985, GROUPS),
        (3000, None, 986, GROUPS),  # within 1.5%
        (1500, None, 939, THE_WHOLE),  # over 6% behind, after half the trial
        (1500, None, 941, GROUPS),
    ],
)
def test_parts_that_trail_the_rival_are_given_up_the_sooner_the_further_they_trail(spent, left, cost, stage):
    assert advanced(spent, left, rival=(20, cost)).stage == stage


def test_evaluations_that_have_not_reported_are_no_part_of_that_trial():
    in_flight = [[Order(island=0, epoch=0, seed="", evaluations=1)]]
    assert advanced(3000, rival=(20, 985), rounds=in_flight).stage == GROUPS


@pytest.mark.parametrize(
    ("spent", "left", "merged_rounds", "stage"),
    [
        (301, None, 3, THE_WHOLE),  # 30 evaluations a task
        (300, None, 3, GROUPS),
        (26, 74, 3, THE_WHOLE),  # a quarter of the budget
        (24, 76, 3, GROUPS),
        (301, None, 2, GROUPS),  # too soon to have heard from it
    ],
)
def test_a_part_that_finds_no_plan_ends_the_search_in_parts(spent, left, merged_rounds, stage):
    assert advanced(spent, left, fronts=[*FRONTS[:3], []], merged_rounds=merged_rounds).stage == stage
