"""Which demes are neighbours, which emigrants are kept, and which of those an island is sent."""

from islands.archipelago.agenda import Agenda, points_of, with_emigrants
from islands.archipelago.migration import Migration
from islands.archipelago.partition import Block
from islands.archipelago.stages import part_name
from islands.archipelago.topology import FASTEST, Topology, neighbours
from islands.search.messages import WHOLE, Assignment, Report
from tests.operators.small_portfolios import plan, steps

TOP, MIDDLE, BOTTOM = "levels 0", "levels 1", "levels 2"


def test_neighbours_differ_by_one_level_of_one_resource():
    square = [Block(corner, corner) for corner in [(1, 1), (1, 0), (0, 1), (0, 0)]]
    assert neighbours(square) == [[1, 2], [0, 3], [3, 0], [2, 1]]


def test_of_many_neighbours_the_four_nearest_in_number_are_kept():
    row = [Block((0, level), (0, level)) for level in range(6)]
    alongside = Block((1, 0), (1, 5))
    assert neighbours([*row, alongside])[-1] == [5, 4, 3, 2]


def test_islands_with_the_same_block_are_home_to_the_same_deme():
    topology = Topology(steps(1, 0, 1), seeks_fastest=False)
    assert (topology.names, topology.homes) == ([TOP, MIDDLE], [0, 1, 0])


def test_the_deme_for_the_fastest_plan_works_at_the_highest_level_and_is_its_neighbour():
    topology = Topology(steps(2, 1, 0), seeks_fastest=True)
    assert [topology.block_of(deme) for deme in range(4)] == steps(2, 1, 0, 2)
    assert {name: topology.neighbours_of(name) for name in topology.names} == {
        TOP: [FASTEST, MIDDLE],
        MIDDLE: [TOP, BOTTOM],
        BOTTOM: [MIDDLE],
        FASTEST: [TOP],
    }


def test_emigrants_replace_the_members_that_they_dominate_but_not_their_equals():
    archive = [plan(10, 90, island=0), plan(20, 80, island=0), plan(30, 50, island=0)]
    emigrants = [plan(15, 70, island=1), plan(30, 50, island=1), plan(40, 60, island=1)]
    kept = with_emigrants(archive, emigrants, most=9)
    assert [(own.duration, own.island) for own in kept] == [(10, 0), (15, 1), (30, 0)]


def migration(most_seeds=3, most_migrants=2):
    return Migration(Topology(steps(2, 1, 0), seeks_fastest=True), most_seeds, most_migrants)


def reports_of(*emigrants):
    return [Report(island=island, epoch=0, emigrants=own) for island, own in enumerate(emigrants)]


def test_an_archive_gathers_the_emigrants_of_all_islands_that_run_its_deme():
    agenda = Agenda(ages={TOP: 1, MIDDLE: 1}, archives={TOP: [plan(5, 99)]})
    migration().collect(agenda, reports_of({TOP: [plan(20, 80)]}, {TOP: [plan(10, 90)], MIDDLE: [plan(30, 70)]}))
    assert points_of(agenda.archives[TOP]) == [(5, 99), (10, 90), (20, 80)]
    assert points_of(agenda.archives[MIDDLE]) == [(30, 70)]


def test_emigrants_of_a_deme_that_is_no_longer_searched_are_dropped():
    agenda = Agenda()
    migration().collect(agenda, reports_of({part_name((0, 1)): [plan(10, 90)]}))
    assert agenda.archives == {}


def staircase_of(count, **details):
    return [plan(duration, 100 - duration, **details) for duration in range(count)]


def test_an_archive_holds_twice_as_many_as_seed_a_deme():
    agenda = Agenda(ages={TOP: 1})
    migration(most_seeds=3).collect(agenda, reports_of({TOP: staircase_of(10)}))
    assert len(agenda.archives[TOP]) == 6


def sent(agenda, deme, **details):
    """The durations of the seeds and of the migrants that island 0 gets for a deme."""
    assignment = Assignment(deme=deme, evaluations=100, **details)
    migration().send(agenda, 0, [assignment])
    return [seed.duration for seed in assignment.seeds], [migrant.duration for migrant in assignment.migrants]


def test_a_deme_that_is_new_to_an_island_is_seeded_from_all_along_its_archive():
    archives = {TOP: staircase_of(5), MIDDLE: [plan(50, 1, round=9)]}
    agenda = Agenda(hosted=[{}], archives=archives, seeds={part_name(WHOLE): [plan(70, 1)]})
    assert sent(agenda, TOP) == ([0, 2, 4], [])


def test_with_no_archive_it_gets_the_seeds_of_its_own_part_fastest_first():
    seeds = {part_name(WHOLE): [plan(9, 1), plan(7, 2)], part_name((0, 2)): [plan(5, 1)]}
    assert sent(Agenda(hosted=[{}], seeds=seeds), TOP) == ([7, 9], [])
    assert sent(Agenda(hosted=[{}], seeds=seeds), part_name((0, 2)), groups=(0, 2)) == ([5], [])


def test_an_island_is_sent_neither_its_own_finds_nor_those_that_it_has_seen():
    archive = [plan(1, 9, island=1, round=3), plan(2, 8, island=1, round=4), plan(3, 7, island=0, round=4)]
    assert sent(Agenda(hosted=[{TOP: 4}], archives={TOP: archive}), TOP) == ([], [2])


def test_news_comes_from_the_next_level_and_no_further_whichever_island_found_it():
    archives = {
        TOP: [plan(1, 9, island=1, round=4)],
        MIDDLE: [plan(2, 8, island=1, round=3), plan(3, 7, island=0, round=4)],
        BOTTOM: [plan(4, 6, island=1, round=4)],
    }
    assert sent(Agenda(hosted=[{BOTTOM: 4}], archives=archives), BOTTOM) == ([], [4, 3])


def test_a_deme_gets_twice_as_many_of_its_own_as_of_its_neighbours():
    archives = {BOTTOM: staircase_of(7, island=1, round=0), MIDDLE: staircase_of(20, island=1, round=0)}
    assert sent(Agenda(hosted=[{BOTTOM: 0}], archives=archives), BOTTOM) == ([], [0, 2, 4, 6, 0, 19])


def test_the_deme_for_the_fastest_plan_gets_only_its_neighbours_fastest():
    agenda = Agenda(hosted=[{FASTEST: 0}], archives={TOP: staircase_of(5, round=0)})
    assert sent(agenda, FASTEST, makespan_only=True) == ([], [0])


def test_a_migrant_is_sent_once():
    agenda = Agenda(hosted=[{TOP: 4}], merged_rounds=5, archives={TOP: [plan(1, 9, island=1, round=4)]})
    assert [sent(agenda, TOP), sent(agenda, TOP)] == [([], [1]), ([], [])]


def test_an_island_that_skips_a_deme_for_a_round_is_seeded_again():
    agenda = Agenda(hosted=[{TOP: 4}], archives={TOP: [plan(1, 9, island=0, round=0)]})
    sent(agenda, MIDDLE)
    assert sent(agenda, TOP) == ([1], [])
