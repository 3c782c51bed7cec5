"""The moves that change the list. Each test gives all the lists that a move can lead to, as strings of task numbers."""

from islands.search.annealing import moves
from tests.operators.breeding import activity, after_move, instance_of, named, unlinked, walker_at
from tests.search.driving import task

# Tasks 0 to 2 dig at x, y and z, and tasks 3 to 5 build there.
SITES = {"locations": named("xyz"), "projects": named("p")}
DIG = activity("dig", "xyz", order="any", project="p")
BUILD = activity("build", "xyz", order="any", project="p")


def lists(instance, action, scope, focus, walker=None):
    trials = after_move(instance, walker or walker_at(instance), action, scope, focus)
    return {"".join(map(str, trial.order)) for trial in trials if trial}


def in_projects(projects):
    """A task for each letter, in the project of that name."""
    tasks = [task(f"t{number}", project=project) for number, project in enumerate(projects)]
    return instance_of(projects=named(sorted(set(projects))), tasks=tasks)


def test_a_task_moves_to_any_other_place():
    assert lists(unlinked(4), moves.GATHER, moves.TASK, 1) == {"1023", "0213", "0231"}


def test_a_task_moves_only_past_one_that_competes_with_it():
    resources = [{"id": "crane", "capacity": 1}, {"id": "pump", "capacity": 1}]
    tasks = [task(f"t{number}", 1, {need: 1}) for number, need in enumerate(["crane", "pump", "crane", "pump"])]
    assert lists(instance_of(resources=resources, tasks=tasks), moves.GATHER, moves.TASK, 0) == {"1203"}


def test_a_task_takes_along_those_that_it_is_linked_to():
    instance = instance_of(tasks=[task("a"), task("b"), task("c", after=["b"]), task("d")])
    assert lists(instance, moves.GATHER, moves.TASK, 2) == {"1203", "0123", "0132"}
    assert lists(instance, moves.GATHER, moves.TASK, 1) == {"1023", "0123", "0312"}


def test_gathering_brings_a_projects_tasks_together():
    assert lists(in_projects("ababb"), moves.GATHER, moves.PROJECT, 0) == {"10234", "13024", "13402"}


def test_shifting_moves_a_projects_tasks_equally_far():
    assert lists(in_projects("ababb"), moves.SHIFT, moves.PROJECT, 0) == {"10324", "13042", "13402"}


def test_leapfrogging_exchanges_two_tasks():
    assert lists(unlinked(4), moves.LEAPFROG, moves.TASK, 3) == {"0132", "0321", "3120"}


def test_one_project_takes_the_first_of_the_places_that_it_shares_with_another():
    assert lists(in_projects("abcabc"), moves.REORDER_PROJECTS, moves.TASK, 2) == {"215043", "025314"}


def test_two_locations_swap_turns_in_one_activity_or_in_all():
    instance = instance_of(**SITES, activities=[DIG, BUILD])
    assert lists(instance, moves.SWAP_SITES, moves.ACTIVITY, 0) == {"102345", "210345"}
    assert lists(instance, moves.SWAP_SITES, moves.PROJECT, 0) == {"102435", "210543"}


def test_a_location_is_inserted_at_anothers_turn():
    instance = instance_of(**SITES, activities=[DIG, BUILD])
    assert lists(instance, moves.INSERT_SITE, moves.PROJECT, 0) == {"102435", "120453"}
    assert lists(instance, moves.INSERT_SITE, moves.PROJECT, 2) == {"021354", "201534"}


def test_an_activity_in_fixed_order_keeps_its_turns():
    instance = instance_of(**SITES, activities=[DIG, BUILD | {"order": "fixed"}])
    assert lists(instance, moves.SWAP_SITES, moves.PROJECT, 0) == {"102345", "210345"}


def test_the_genes_for_finding_a_crew_stay_with_the_place():
    instance = instance_of(**SITES, activities=[DIG])
    walker = walker_at(instance, crew=[0, 1, 2], patience=[3, 4, 5], pool_price=[6, 7, 8])
    for trial in after_move(instance, walker, moves.SWAP_SITES, moves.ACTIVITY, 0, tries=10):
        assert trial.genes[trial.order][["crew", "patience", "pool_price"]].tolist() == [
            (0, 3, 6),
            (1, 4, 7),
            (2, 5, 8),
        ]


def test_units_follow_the_order_of_the_work_that_they_wait_for():
    instance = instance_of(**SITES, activities=[DIG, BUILD | {"after": ["dig"]}])
    walker = walker_at(instance, [2, 0, 1, 3, 4, 5], starts=[1, 2, 0, 3, 4, 5])
    assert lists(instance, moves.FOLLOW_LINKS, moves.ACTIVITY, 3, walker) == {"201534"}


def test_a_stretch_of_the_list_is_sorted_by_start():
    instance = unlinked(3)
    walker = walker_at(instance, starts=[9, 5, 1])
    assert lists(instance, moves.SORT, moves.EVERYTHING, 0, walker) == {"102", "021", "210"}


def test_sorting_may_go_by_the_starts_before_tasks_were_held_back():
    instance = unlinked(2)
    walker = walker_at(instance, starts=[3, 5])
    assert lists(instance, moves.SORT, moves.EVERYTHING, 0, walker) == {"01"}
    walker.delays[1] = 4
    assert lists(instance, moves.SORT, moves.EVERYTHING, 0, walker) == {"01", "10"}


def test_sorting_may_keep_each_activity_together():
    instance = instance_of(**SITES, activities=[activity("dig", "xy"), activity("build", "xy")])
    walker = walker_at(instance, [0, 2, 1, 3], starts=[0, 2, 1, 3])
    assert lists(instance, moves.SORT, moves.EVERYTHING, 0, walker) == {"0213", "0123"}


def test_a_task_overtakes_one_that_it_may_start_before_and_falls_back_again():
    instance = instance_of(tasks=[task("a"), task("b"), task("c", after=[{"id": "a", "lag": -5}])])
    assert lists(instance, moves.OVERTAKE, moves.TASK, 0) == {"201", "120"}
    ahead = walker_at(instance, [2, 1, 0], overtakes=[False, False, True])
    assert lists(instance, moves.OVERTAKE, moves.TASK, 0, ahead) == {"021", "102"}


def test_a_swap_of_locations_keeps_the_links():
    check = task("check", after=["dig@x"])
    instance = instance_of(locations=named("xy"), tasks=[check], activities=[activity("dig", "xy", order="any")])
    walker = walker_at(instance, [1, 0, 2])  # dig at x, check, dig at y
    assert lists(instance, moves.SWAP_SITES, moves.ACTIVITY, 1, walker) == {"210"}
