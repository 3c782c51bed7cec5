"""How a round is shared among parts, their rival and the assembling of plans. There are 80 tasks and 2 islands."""

import pytest
from pytest import approx

from islands.archipelago.agenda import Agenda, Budget
from islands.archipelago.assemblies import Assemblies, note_assemblies
from islands.archipelago.combination import Combination
from islands.archipelago.part_rounds import PartRounds
from islands.archipelago.stages import RIVAL, Stages
from islands.search.messages import Report
from islands.search.parameters import Parameters
from tests.operators.small_portfolios import agenda_with_parts, grouping_of, plan, portfolio

UNBEATEN = [(1, 0)]  # a front so good that no plan is worth assembling
FRONTS = [[(100, 50), (200, 25)]] * 4
OPEN_ENDED = Budget(0, None)
RIVAL_PRICE = 4**0.48


def part_rounds():
    parameters = Parameters()
    stages = Stages(portfolio([1] * 4, tasks_each=20), grouping_of([10, 30, 20, 20]), parameters)
    return PartRounds(stages, tasks=80, islands=2, bound=1, parameters=parameters, polishes=True)


def planned(agenda, total=1000, most=None, budget=OPEN_ENDED, front=UNBEATEN):
    return part_rounds().plan(agenda, total, most, budget, front)


def evaluations(work):
    return [[assignment.evaluations for assignment in own.assignments] for own in work]


def with_rival(duration, cost, age=1000, fronts=FRONTS):
    agenda = agenda_with_parts(fronts)
    agenda.archives[RIVAL] = [plan(duration, cost)]
    agenda.ages[RIVAL] = age
    return agenda


def test_the_first_round_is_twelve_plans_of_the_whole_on_each_island():
    work = part_rounds().plan_first(1000)
    assert evaluations(work) == [[12], [12]]
    assert {own.assignments[0].deme for own in work} == {RIVAL}


def test_every_part_gets_the_rounds_evaluations_of_its_own_tasks():
    work = planned(Agenda())
    assert [[assignment.groups for assignment in own.assignments] for own in work] == [
        [(0, 1), (1, 2)],
        [(2, 3), (3, 4)],
    ]
    assert evaluations(work) == [[1000, 1000], [1000, 1000]]


@pytest.mark.parametrize(
    ("total", "most", "left", "size"),
    [(100, None, None, 400), (100, None, 600, 200), (1000, 1400, 1400, 1400), (1000, 1600, 1600, 1000), (9, 9, 9, 9)],
)
def test_a_round_is_long_enough_to_be_worth_it_and_leaves_no_short_one_after_it(total, most, left, size):
    assert sum(own.evaluations for own in planned(Agenda(), total, most, Budget(0, left))) == size


def test_parts_aim_a_little_beyond_both_ends_of_the_combined_front():
    first = planned(with_rival(300, 999))[0].assignments[0]
    assert (first.shortest, first.longest, first.merged) == (100 - 4, 200 + 4, FRONTS[0])


@pytest.mark.parametrize(
    ("rival", "age", "left", "share", "longest"),
    [
        ((200, 100), 1000, None, 0.5, None),  # as cheap as the parts
        ((99, 999), 1000, None, 0.37, 100),  # faster
        ((100, 999), 47, None, 0.37, 100),  # on trial, for 0.6 evaluations a task
        ((99, 999), 0, 200, 0.37 / 3, 100),  # faster, but its trial would take over 37% of the budget
        ((1, 999), 1000, None, 0.37 / 3, 100),  # as fast as the bound
    ],
)
def test_the_rival_gets_a_share_while_it_leads_or_is_on_trial(rival, age, left, share, longest):
    last = planned(with_rival(*rival, age), budget=Budget(0, left))[1].assignments[-1]
    assert (last.deme, last.longest) == (RIVAL, longest)
    assert last.evaluations == int(1000 * share / RIVAL_PRICE)


@pytest.mark.parametrize(("age", "left"), [(48, None), (0, 200)])
def test_a_slower_and_dearer_rival_gets_nothing_after_its_trial_or_with_no_room_for_one(age, left):
    work = planned(with_rival(100, 999, age), budget=Budget(0, left))
    assert RIVAL not in [assignment.deme for own in work for assignment in own.assignments]


def test_an_island_that_assembles_a_plan_breeds_for_sixteen_evaluations_less():
    work = planned(with_rival(300, 999), front=[(200, 100)])
    assert [[assembly.plan.duration for assembly in own.assemblies] for own in work] == [[100], []]
    assert evaluations(work) == [[2 * (500 - 16)] * 2, [1000, 1000]]


def test_a_round_is_long_enough_for_the_plans_that_it_polishes():
    work = planned(with_rival(300, 999), total=50, budget=Budget(10**6, 100), front=[(200, 100)])
    assert [own.evaluations for own in work] == [16 + 100 + 1] * 2


THIRTY_PLANS = Combination([[plan(10 + number, 1000 - 20 * number) for number in range(30)]], 0.0, 0, 0.0)
POLISHED_PRICE = 16 + 100 + 1


def assembled(agenda, total, budget):
    """How many plans are polished, and how many are not."""
    chosen = Assemblies(80, 2, Parameters(), polishes=True).choose(agenda, THIRTY_PLANS, total, budget, [(5, 2000)])
    polishes = [assembly.polish for assembly in chosen]
    return polishes.count(True), polishes.count(False)


def test_a_short_run_polishes_nothing_until_its_end():
    # A fortieth of 3,200 evaluations pays for 5 plans. Polishing all 30 would take 3,510.
    assert assembled(Agenda(polishing_credit=9999), 3200, Budget(50_000, 3510 + 3201)) == (0, 5)


def test_at_its_end_it_polishes_as_many_as_fill_the_epochs_or_the_budget():
    assert assembled(Agenda(), 1000, Budget(50_000, 3510 + 1000))[0] == 2 * (500 // POLISHED_PRICE)
    assert assembled(Agenda(), 1000, Budget(50_000, 2 * POLISHED_PRICE))[0] == 3


def closing(agenda, front):
    """The duration of each plan that the last round assembles from a single one of the parts, and if it is polished."""
    combined = Combination([[plan(20, 100)]], 0.0, 0, 0.0)
    chosen = Assemblies(80, 2, Parameters(), polishes=True).choose(agenda, combined, 1000, Budget(50_000, 1000), front)
    return [(assembly.plan.duration, assembly.polish) for assembly in chosen]


def test_a_plan_that_is_polished_is_not_also_assembled_as_it_is():
    assert closing(Agenda(), [(10, 200)]) == [(20, True)]


def test_a_plan_behind_the_front_is_polished_if_the_usual_saving_would_put_it_ahead():
    assert [closing(Agenda(saving=saving), [(20, 95)]) for saving in (0.04, 0.06)] == [[], [(20, True)]]


def test_the_rivals_plans_are_polished_too():
    assert closing(Agenda(archives={RIVAL: [plan(15, 50)]}), [(20, 95)]) == [(15, True)]


def test_with_no_room_to_polish_eight_plans_half_of_the_last_round_assembles_them():
    assert assembled(Agenda(), 320, Budget(4000, 320)) == (0, 10)


def test_a_long_run_polishes_whenever_it_has_saved_up_for_a_plan_an_island():
    agenda = Agenda()
    # Each round saves 20 evaluations, and two plans cost 234.
    assert [assembled(agenda, 400, OPEN_ENDED)[0] for _ in range(13)] == [0] * 11 + [2, 0]
    assert agenda.polishing_credit == approx(13 * 20 - 2 * POLISHED_PRICE)


def test_plans_that_are_being_assembled_are_not_chosen_again_in_the_next_round():
    agenda = Agenda()
    assembled(agenda, 400, OPEN_ENDED)
    first = agenda.expected
    assembled(agenda, 400, OPEN_ENDED)
    assert (len(first), len(agenda.expected)) == (2, 1)
    assert agenda.expected[0] not in first


def test_the_markup_and_the_saving_follow_what_assembled_plans_show():
    agenda = Agenda(markup=0.03, saving=0.01)
    note_assemblies(agenda, [Report(island=0, epoch=0, markups=[0.06], savings=[0.05])])
    assert (agenda.markup, agenda.saving) == approx((0.04, 0.02))
