"""Choosing modes in the plain network of a plan: the network, the linear programme, splicing, and a whole step."""

import itertools
import random

import numpy as np
import pytest
from pytest import approx

from decoder.relaxation import choices, closure
from decoder.relaxation.crashing import CrashingProgramme
from decoder.relaxation.network import network_of
from decoder.scheduling.instance import BACKWARD, FORWARD
from decoder.scheduling.schedule import copy_of
from islands.search.climb import worst_place
from islands.search.messages import Kind
from islands.search.operators.crashing import Crashing
from islands.search.parameters import Parameters
from islands.search.strategies import GapFillingStrategy
from tests.operators.breeding import CREW, chromosome_of, deme_of, instance_of, routing, step, unlinked, with_modes
from tests.operators.calling import from_python
from tests.operators.packing import FIVE_DAY_WEEK
from tests.search.driving import task

evaluate = from_python(choices.evaluate)
fit = from_python(choices.fit)
splice = from_python(choices.splice)
set_saving = from_python(closure.set_saving)
add_rule = from_python(closure.add_rule)
solve = from_python(closure.solve)

DAY = 480  # working minutes
# A day less costs 1 on the first, and 9 on the second.
CHAIN = [with_modes("a", (1, 21), (2, 20)), with_modes("b", (1, 19), (2, 10), after=["a"])]


def network(keeps_routes=False, **keys):
    """Of the plan with the tasks in the file's order and their shortest modes."""
    strategy = GapFillingStrategy(instance_of(**keys), Parameters(), 2)
    chromosome = chromosome_of(strategy.instance)
    plan = copy_of(strategy.decode(chromosome))
    return network_of(
        strategy.instance, plan, chromosome.order, np.ones(len(strategy.instance.modes), bool), keeps_routes
    )


def choice_of(net, *modes):
    choice = choices.choice_at(choices.new_choices(net, 1), 0)
    choice.options[:] = net.nodes["first_option"]
    choice.options[: len(modes)] += np.array(modes, "i4")
    evaluate(net, choice)
    return choice


def figures(net, *modes):
    return choice_of(net, *modes).figures[0].tolist()


def modes_of(net, choice, tasks):
    return net.options["mode"][choice.options[:tasks]].tolist()


def test_on_a_calendar_time_is_working_time():
    tasks = [with_modes("a", (4, 50), (7, 0)), task("b", 2, after=[{"id": "a", "lag": 1}])]
    net = network(tasks=tasks, **FIVE_DAY_WEEK)
    assert [figures(net, 0), figures(net, 1)] == [(7 * DAY, 50), (10 * DAY, 0)]


def test_work_on_another_calendar_is_as_long_as_it_is_where_the_plan_has_it():
    """From Thursday, four days of curing pass two working days, and six pass four."""
    calendars = [*FIVE_DAY_WEEK["calendars"], {"id": "all", "workdays": "mon-sun", "hours": ["08:00-16:00"]}]
    tasks = [task("pour", 3), with_modes("cure", (4, 9), (6, 0), after=["pour"], calendar="all"), task("other", 20)]
    net = network(tasks=tasks, calendar=FIVE_DAY_WEEK["calendar"], calendars=calendars)
    assert net.options["length"][1:3].tolist() == [2 * DAY, 4 * DAY]


def test_a_shorter_task_between_a_finish_link_and_a_start_link_makes_the_plan_longer():
    middle = with_modes("b", (1, 5), (4, 0), after=[{"id": "a", "type": "FF"}])
    net = network(tasks=[task("a", 6), middle, task("c", 9, after=[{"id": "b", "type": "SS"}])])
    assert [figures(net, 0, 0), figures(net, 0, 1)] == [(14, 5), (11, 0)]


def test_a_project_pays_from_its_late_opening_and_for_lateness():
    project = {"id": "p", "indirect_cost": 10, "due": 6, "late_cost": 100}
    tasks = [
        task("design", 5),
        task("a", 1, project="p"),
        with_modes("b", (1, 7), (3, 0), after=["a", "design"], project="p"),
    ]
    net = network(projects=[project], tasks=tasks, indirect_cost=1)
    assert [figures(net, 0, 0, 0), figures(net, 0, 0, 1)] == [(6, 7 + 2 * 10 + 6), (8, 4 * 10 + 2 * 100 + 8)]


def test_a_hammock_opens_with_the_first_of_all_its_starts():
    tasks = [task("short", 1), with_modes("long", (3, 7), (5, 0)), task("end", 1, after=["short", "long"])]
    net = network(tasks=tasks, hammocks=[{"id": "h", "from": ["short", "long"], "to": ["end"], "cost": 10}])
    assert [figures(net, 0, 0), figures(net, 0, 1)] == [(4, 47), (6, 60)]


@pytest.mark.parametrize(("release", "keeps_routes", "duration"), [(0, False, 7), (3, False, 5), (3, True, 7)])
def test_a_handover_is_an_arc_if_it_holds_a_task_up_or_routes_are_kept(release, keeps_routes, duration):
    tasks = [with_modes("a", (2, 9, {"crew": 1}), (5, 0, {"crew": 1})), task("b", 2, {"crew": 1}, not_before=release)]
    assert figures(network(keeps_routes, resources=[CREW], tasks=tasks), 1)[0] == duration


@pytest.mark.parametrize(("direction", "modes"), [(FORWARD, [1, 0]), (BACKWARD, [0, 1])])
def test_float_goes_to_the_first_task_that_can_save_by_it(direction, modes):
    net = network(tasks=CHAIN)
    choice = choice_of(net, 0, 0)
    fit(net, choice, 3, np.zeros(len(net.options), bool), direction)
    assert modes_of(net, choice, 2) == modes


def test_the_programme_buys_the_cheapest_days_and_may_mix_modes():
    net = network(tasks=[with_modes("a", (2, 8), (6, 0)), with_modes("b", (1, 3), (2, 0), after=["a"])])
    programme = CrashingProgramme(net)
    assert programme.solve(7)[:4] == approx([0.25, 0.75, 0, 1])
    assert programme.solve(2) is None


def test_a_dive_rules_out_a_long_saving_of_which_little_is_needed():
    net = network(tasks=[with_modes("a", (2, 8), (6, 0)), with_modes("b", (1, 3), (2, 0), after=["a"])])
    programme = CrashingProgramme(net)
    assert programme.dive(programme.solve(7), 3, np.random.default_rng(0))[:4] == approx([0, 1, 1, 0])


def random_tasks(seed, count):
    dice = random.Random(seed)
    tasks = []
    for number in range(count):
        earlier = dice.sample(range(number), min(number, 2))
        links = [
            {"id": f"t{other}", "type": dice.choice(["FS", "SS", "FF"]), "lag": dice.randint(0, 2)} for other in earlier
        ]
        tasks.append(
            with_modes(f"t{number}", (dice.randint(1, 3), dice.randint(1, 9)), (dice.randint(4, 7), 0), after=links)
        )
    return tasks


def test_a_stored_basis_saves_the_pivots():
    net = network(tasks=random_tasks(0, 150))
    deadline = (figures(net)[0] + figures(net, *[1] * 150)[0]) // 2
    cold = CrashingProgramme(net)
    mix = cold.solve(deadline)
    warm = CrashingProgramme(net, cold.basis())
    assert warm.solve(deadline) == approx(mix)
    assert warm.pivots == 0 < cold.pivots


@pytest.mark.parametrize("seed", range(40))
def test_the_closure_is_the_cheapest_set_that_keeps_the_rules(seed):
    dice = random.Random(seed)
    savings = [dice.randint(-9, 9) for _ in range(8)]
    rules = [dice.sample(range(8), 2) for _ in range(10)]
    work = closure.new_closure(8, 10)
    for node, saving in enumerate(savings):
        set_saving(work, node, float(saving))
    for number, rule in enumerate(rules):
        add_rule(work, number, *rule)
    solve(work)
    found = tuple((work.vertices["depth"] >= 0).tolist())
    closed = [own for own in itertools.product((False, True), repeat=8) if all(own[b] >= own[a] for a, b in rules)]
    assert found in closed
    assert np.dot(found, savings) == max(np.dot(own, savings) for own in closed)


def spliced(net, mother, father, deadline):
    starts = np.array([own.edges[FORWARD, ::2] for own in (mother, father)])
    splice(net, mother, father, starts, deadline, closure.new_closure(len(net.nodes), net.arcs.shape[1]))
    evaluate(net, mother)
    return mother


def test_a_child_takes_each_chain_from_the_parent_that_has_it_cheaper():
    other = [with_modes("c", (1, 21), (2, 20)), with_modes("d", (1, 19), (2, 10), after=["c"])]
    net = network(tasks=CHAIN + other)
    child = spliced(net, choice_of(net, 0, 1, 1, 0), choice_of(net, 1, 0, 0, 1), deadline=3)
    assert modes_of(net, child, 4) == [0, 1, 0, 1]


@pytest.mark.parametrize("seed", range(20))
def test_a_child_meets_its_mothers_deadline_and_is_no_dearer_than_a_parent_that_does(seed):
    net = network(tasks=random_tasks(seed, 12))
    mother, father = (choice_of(net, *modes) for modes in np.random.default_rng(seed).integers(2, size=(2, 12)))
    (deadline, her_cost), (his_duration, his_cost) = mother.figures[0].tolist(), father.figures[0].tolist()
    duration, cost = spliced(net, mother, father, deadline).figures[0].tolist()
    assert duration <= deadline
    assert cost <= (min(her_cost, his_cost) if his_duration <= deadline else her_cost)


def test_a_step_gives_the_plans_between_its_members_to_the_population_and_the_merged_front():
    instance = instance_of(tasks=CHAIN)
    strategy, deme = routing(instance, [chromosome_of(instance, mode=mode) for mode in (0, 1)])
    deme.note(deme.points())
    step(Crashing(strategy), deme)
    assert deme.points() == [(2, 40), (3, 31), (4, 30)]
    assert (3, 31) in deme.outlet.front


def test_the_next_ladder_goes_where_the_front_is_far_above_its_hull():
    def place(points):
        deme = deme_of(unlinked(1), points)
        deme.note(points)
        return worst_place(unlinked(1), deme)

    smooth = [(100 + day, (100 - day) ** 2) for day in range(101)]
    assert place(smooth) is None
    assert 0.3 < place(smooth[:20] + smooth[50:]) < 0.5


def test_it_says_why_it_is_off():
    crews = instance_of(
        resources=[CREW | {"capacity": 2}], tasks=[with_modes("a", (1, 9, {"crew": 2}), (2, 0, {"crew": 1}))]
    )
    assert Crashing.why_off(unlinked(2), Kind.ROUTING) == "no task has a choice of modes"
    assert "changes the routes" in Crashing.why_off(crews, Kind.ROUTING)
    assert Crashing.why_off(crews, Kind.GAP_FILLING) is None
