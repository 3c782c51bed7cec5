"""Migrants arriving on an island, in a problem of one task whose modes are its only plans."""

import math

import pytest

from decoder.scheduling.chromosome import from_bytes, new_chromosome, to_bytes
from decoder.scheduling.instance import instance_to_bytes
from decoder.scheduling.travel import with_trip_table
from islands.search.deme import Memory
from islands.search.messages import WHOLE, Assembly, Assignment, Briefing, Kind, Migrant, Order, Report, decode, encode
from islands.search.migrants import admit, affordable_migrants
from islands.search.parameters import Parameters
from islands.search.strategies import RoutingStrategy
from islands.search.worker import Worker
from tests.operators.breeding import new_deme
from tests.operators.small_portfolios import instance_of

# The days, cost and crew of each mode. The fastest needs the higher level of the crew, which is free.
MODES = [(1, 90, 2), (2, 50, 1), (3, 60, 1), (4, 10, 1)]
FAST, GOOD, DOMINATED, CHEAP = range(4)
INSTANCE = instance_of(
    resources=[{"id": "crew", "capacity": 1, "flex": {"step": 1, "up": 1, "down": 0, "cost": 0}}],
    tasks=[{"id": "a", "modes": [{"duration": d, "cost": c, "demand": {"crew": n}} for d, c, n in MODES]}],
)


def migrant(mode, **details):
    chromosome = new_chromosome(INSTANCE)
    chromosome.genes["mode"] = mode
    return Migrant([(WHOLE, to_bytes(chromosome))], **details)


class Island:
    """One deme, with room for two members."""

    def __init__(self, stop_at=math.inf, **details):
        self.strategy = RoutingStrategy(with_trip_table(INSTANCE), Parameters(), 2)
        self.deme = new_deme(INSTANCE, self.strategy.population, 1, stop_at, evaluations=20, **details)
        self.deme.load(None)
        self.strategy.prepare(self.deme)

    def admit(self, *modes):
        return admit(
            self.strategy,
            self.deme,
            [migrant(mode) for mode in modes],
            lambda own: from_bytes(INSTANCE, own.pieces[0][1]),
        )

    def members(self):
        return sorted(self.deme.population.members[self.deme.ranked()][["duration", "cost"]].tolist())


def test_a_migrant_replaces_the_member_that_it_outranks():
    island = Island()
    assert island.admit(DOMINATED, CHEAP) == 2
    assert island.admit(GOOD) == 1
    assert island.members() == [(2, 50), (4, 10)]


def test_a_migrant_that_is_outranked_costs_an_evaluation_and_is_not_counted():
    island = Island()
    island.admit(GOOD, CHEAP)
    assert island.admit(DOMINATED) == 0
    assert (island.members(), island.deme.spent) == ([(2, 50), (4, 10)], 3)


def test_more_migrants_than_a_population_all_get_their_turn():
    island = Island()
    island.admit(DOMINATED, DOMINATED, GOOD, CHEAP, FAST)
    assert island.members() == [(1, 90), (4, 10)]


def test_a_migrant_from_a_higher_level_is_repaired_to_fit_this_one():
    island = Island(block=((0,), (0,)))
    island.admit(FAST)
    assert island.members() == [(2, 50)]


def test_with_no_time_left_only_an_empty_deme_admits_any():
    island = Island(stop_at=-math.inf)
    island.admit(DOMINATED, CHEAP, GOOD)
    assert island.members() == [(3, 60), (4, 10)]


def test_migrants_take_no_more_than_a_quarter_of_an_epoch():
    island = Island(migrants=[migrant(GOOD, island=sender) for sender in range(9)])
    assert [own.island for own in affordable_migrants(island.deme)] == [0, 1, 2, 3, 4]


def epoch(memory=None, seconds=None, evaluations=0, **details):
    worker = Worker(
        encode(Briefing(instance_to_bytes(INSTANCE), "best", [Kind.ROUTING], Parameters(off=("polishing",))))
    )
    order = Order(island=0, epoch=0, seed="1", evaluations=evaluations, front=[(9, 999)], **details)
    report, memory = worker.run_epoch(encode(order), memory, seconds)
    return decode(report, Report), memory


def found(report):
    return [(find.duration, find.cost) for find in report.finds]


def no_breeding(*modes):
    return [Assignment(deme="a", evaluations=0, seeds=[migrant(mode) for mode in modes])]


def test_the_seeds_of_an_order_are_for_a_deme_with_no_members_and_no_seeds_of_its_own():
    first, memory = epoch(assignments=no_breeding(), seeds=[migrant(GOOD)])
    second, _ = epoch(memory, assignments=no_breeding(), seeds=[migrant(CHEAP)])
    with_its_own, _ = epoch(assignments=no_breeding(FAST), seeds=[migrant(CHEAP)])
    assert [found(first), found(second), found(with_its_own)] == [[(2, 50)], [], [(1, 90)]]


def test_a_deme_remembers_that_it_began_from_seeds():
    memories = [decode(epoch(assignments=no_breeding(*modes))[1], Memory) for modes in ([], [GOOD])]
    assert [memory.demes["a"].experience.seeded for memory in memories] == [False, True]


def test_a_new_deme_takes_over_what_the_island_has_learnt_of_the_moves():
    memory = decode(epoch(assignments=[Assignment(deme="other", evaluations=0)])[1], Memory)
    learnt = memory.demes["other"].experience.merits = [7.0, 1.0]
    _, after = epoch(encode(memory), assignments=no_breeding())
    assert decode(after, Memory).demes["a"].experience.merits == learnt


def test_a_member_is_offered_again_when_the_order_asks():
    _, memory = epoch(assignments=no_breeding(GOOD))
    assert found(epoch(memory, assignments=no_breeding())[0]) == []
    assert found(epoch(memory, assignments=no_breeding(), offer_again=True)[0]) == [(2, 50)]


def test_the_report_names_the_sender_of_each_migrant_that_was_tried():
    migrants = [migrant(GOOD, island=5), migrant(CHEAP, island=3), migrant(FAST, island=4)]
    report, _ = epoch(evaluations=8, assignments=[Assignment(deme="a", evaluations=8, migrants=migrants)])
    assert (report.senders, report.accepted, report.evaluations) == ([5, 3], 2, 8)


def test_an_epoch_that_is_cut_short_counts_only_the_evaluations_that_it_made():
    assignment = Assignment(deme="a", evaluations=100, seeds=[migrant(GOOD)])
    report, _ = epoch(seconds=0, evaluations=100, assignments=[assignment])
    assert report.evaluations == 2  # one to decode the seed, and one to write it out


@pytest.mark.parametrize(("seconds", "points"), [(None, [(4, 10)]), (0, [])])
def test_an_earlier_plan_goes_straight_to_the_front_if_there_is_time(seconds, points):
    report, _ = epoch(seconds=seconds, assemblies=[Assembly(migrant(CHEAP, cost=8), polish=False)])
    assert (found(report), report.markups) == (points, [])
