"""The orders of a round in which the whole is searched: two islands, at two levels, and a bound of 10 on duration."""

import pytest

from islands.archipelago.agenda import Budget, points_of
from islands.archipelago.planner import Planner
from islands.archipelago.stages import RIVAL, part_name
from islands.archipelago.topology import FASTEST
from islands.search.messages import WHOLE, Kind, Report
from islands.search.parameters import Parameters
from tests.operators.small_portfolios import grouping_of, plan, portfolio, steps

HIGH, LOW = "levels 0", "levels 1"


def new_planner(seeks_fastest=False, grouping=None):
    # The first epoch has 1,000 evaluations.
    parameters = Parameters(first_epoch_tasks=14_000)
    kinds = [Kind.ROUTING, Kind.MAKESPAN] if seeks_fastest else [Kind.ROUTING]
    return Planner(portfolio([1] * 4), steps(1, 0), grouping, parameters, 10, kinds)


def orders(planner, number=0, most=None, front=(), spent=0, left=None):
    return planner.plan(number, Budget(spent, left), most, list(front))


def shares(round_orders):
    return [{own.deme: own.evaluations for own in order.assignments} for order in round_orders]


def report(planner, emigrants, epoch=0, contributors=(), on=()):
    planner.note(list(on), [Report(island=0, epoch=epoch, emigrants=emigrants)], set(contributors))


def test_at_first_each_island_works_at_its_own_level():
    first = orders(new_planner())
    assert shares(first) == [{HIGH: 1000}, {LOW: 1000}]
    assert [order.assignments[0].block for order in first] == steps(1, 0)


def test_a_round_keeps_within_the_limit():
    assert shares(orders(new_planner(), most=11)) == [{HIGH: 6}, {LOW: 5}]


def test_an_island_whose_level_is_far_behind_lends_nine_tenths_to_the_better_one():
    planner = new_planner()
    orders(planner)
    report(planner, {HIGH: [plan(20, 100)], LOW: [plan(40, 900)]})
    second = orders(planner, 1, most=200)
    assert shares(second) == [{HIGH: 100}, {LOW: 10, HIGH: 90}]
    assert planner.agenda.borrowers == [None, 0]
    at_home, borrower = second[1].assignments
    assert (at_home.own_front, at_home.merged) == ([(40, 900)], [(20, 100)])
    assert (points_of(at_home.migrants), points_of(borrower.seeds)) == ([], [(20, 100)])
    assert (borrower.age, borrower.share) == (1000 + 100, (100 / 190, 1))


def test_islands_go_on_lending_to_the_same_demes():
    # The two best levels are alike, and each of the others lends to one of them.
    planner = Planner(portfolio([1] * 4), steps(3, 2, 1, 0), None, Parameters(), 10, [Kind.ROUTING])
    planner.agenda.archives = {HIGH: [plan(20, 100)], LOW: [plan(20, 100)]}
    for borrowers in ([None, None, 0, 1], [None, None, 1, 0]):
        planner.agenda.borrowers = list(borrowers)
        orders(planner)
        assert planner.agenda.borrowers == borrowers


def for_fastest(round_orders):
    return sum(own.evaluations for order in round_orders for own in order.assignments if own.makespan_only)


def test_the_search_for_the_fastest_plan_gets_half_until_the_bound_is_met():
    assert for_fastest(orders(new_planner(True), front=[(11, 5)])) == 1000
    assert for_fastest(orders(new_planner(True), front=[(10, 5)])) == 0


def test_it_gets_three_quarters_while_it_alone_adds_to_the_front():
    planner = new_planner(True)
    report(planner, {}, contributors=[FASTEST], on=orders(planner))
    assert for_fastest(orders(planner, spent=5000)) == 1500


def test_it_gets_a_quarter_while_any_one_level_does():
    planner = new_planner(True)
    report(planner, {}, contributors=[LOW], on=orders(planner))
    assert for_fastest(orders(planner, spent=5000)) == 500


def test_two_short_rounds_try_the_seeds_at_every_level():
    planner = new_planner()
    planner.seed([b"a", b"b"], rounds=0, evaluations=0)
    assert [orders(planner, number)[0].evaluations for number in range(3)] == [6, 6, 2000]


def test_seeds_are_kept_until_three_rounds_have_reported():
    planner = new_planner()
    planner.seed([b"a"], rounds=4, evaluations=0)
    report(planner, {}, epoch=5)
    assert planner.agenda.seeds
    report(planner, {}, epoch=6)
    assert not planner.agenda.seeds


def test_islands_are_seeded_again_when_their_orders_were_dropped():
    planner = new_planner()
    planner.seed([b"a"], rounds=0, evaluations=0)
    orders(planner)
    planner.drop_rounds()
    assert [len(orders(planner)[0].assignments[0].seeds) for _ in range(2)] == [1, 0]


def test_earlier_plans_are_dealt_out_to_the_islands_once():
    planner = new_planner()
    planner.try_first(polished=[b"c"], as_they_are=[b"a", b"b"])
    dealt = [[(own.plan.pieces[0][1], own.polish) for own in order.assemblies] for order in orders(planner)]
    assert dealt == [[(b"a", False), (b"c", True)], [(b"b", False)]]
    assert [order.assemblies for order in orders(planner, 1)] == [[], []]


def test_a_rejected_plan_leaves_the_archives_and_the_islands_offer_theirs_again_once():
    planner = new_planner()
    orders(planner)
    report(planner, {HIGH: [plan(20, 100), plan(30, 50)]})
    planner.forget((20, 100))
    assert points_of(planner.agenda.archives[HIGH]) == [(30, 50)]
    assert [orders(planner, number)[0].offer_again for number in (1, 2)] == [True, False]


def test_a_portfolio_that_divides_has_one_round_of_the_whole_and_then_its_parts():
    planner = new_planner(grouping=grouping_of([1] * 4))
    assert list(shares(orders(planner, 0))[0]) == [RIVAL]
    assert list(shares(orders(planner, 1))[0]) == ["groups 0 to 1", "groups 1 to 2"]


def test_a_small_portfolio_with_seeds_is_searched_whole():
    planner = new_planner(grouping=grouping_of([1] * 4))
    planner.seed([b"a"], rounds=0, evaluations=0)
    assert list(shares(orders(planner))[0]) == [HIGH]


def test_only_rounds_in_parts_shrink_as_the_budget_runs_out():
    def size(planner):
        return sum(order.evaluations for order in orders(planner, 12, left=25_000))

    assert (size(new_planner()), size(new_planner(grouping=grouping_of([1] * 4)))) == (14_000, 5000)


def test_an_island_gets_the_seeds_of_the_whole_with_parts_that_are_new_to_it():
    planner = new_planner(grouping=grouping_of([1] * 4))
    planner.agenda.seeds[part_name(WHOLE)] = [plan(20, 100)]
    assert [len(orders(planner, number)[0].seeds) for number in range(3)] == [0, 1, 0]


def test_a_round_is_planned_for_the_stage_that_is_due():
    planner = new_planner(grouping=grouping_of([1] * 4))
    report(planner, {}, epoch=2)  # No part has found a plan.
    assert list(shares(orders(planner, 3, spent=1000))[0]) == [HIGH]


def test_the_planner_learns_from_assembled_plans():
    planner = new_planner()
    planner.note([], [Report(island=0, epoch=0, markups=[0.06])], set())
    assert planner.agenda.markup == pytest.approx(0.02)
