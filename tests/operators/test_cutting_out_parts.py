"""A part as an instance of its own, and chromosomes carried between it and the whole."""

import numpy as np
from pytest import approx, mark

from decoder.scheduling.chromosome import KEEP_CREW, ONE_CREW, ROUTED_CREW, new_chromosome, to_bytes
from decoder.scheduling.instance import BACKWARD, FORWARD, NONE, instance_to_bytes, limits_at
from decoder.scheduling.parts import Part, Piece, cut_out, side_by_side
from decoder.scheduling.schedule import DRAW, POOL
from islands.search.messages import WHOLE, Assembly, Briefing, Grouping, Kind, Migrant, Order, Report, decode, encode
from islands.search.parameters import Parameters
from islands.search.subproblems import Subproblems
from islands.search.worker import Worker
from tests.operators.small_portfolios import grouping_of, instance_of, portfolio
from tests.search.driving import task

CREW = {"id": "crew", "capacity": 4, "idle_rate": 10, "flex": {"step": 2, "down": 0, "up": 2, "cost": 6}}
# Tasks 0 and 2 are of the east project, and 1 and 3 of the west.
WHOLE_INSTANCE = instance_of(
    indirect_cost=100,
    resources=[CREW],
    projects=[{"id": "east"}, {"id": "west", "indirect_cost": 7}],
    locations=[{"id": name} for name in "xyz"],
    transfers=[
        {"from": "x", "to": "y", "days": 8},
        {"from": "x", "to": "z", "days": 7},
        {"from": "y", "to": "z", "days": 9},
    ],
    tasks=[
        task("a", 1, {"crew": 1}, project="east", location="x"),
        task("b", 2, {"crew": 2}, project="west", location="y"),
        task("c", 3, {"crew": 1}, project="east", location="x", after=["a"]),
        task("d", 4, {"crew": 3}, project="west", location="z", after=[{"id": "b", "max_lag": 20}]),
    ],
)
EAST = cut_out(WHOLE_INSTANCE, np.array([0, 2]), np.array([1]), np.array([3]))
WEST = cut_out(WHOLE_INSTANCE, np.array([1, 3]), np.array([3]), np.array([5]))


def parts_of(whole, grouping, idle_weight):
    return Subproblems(whole, Briefing(b"", "best", [Kind.ROUTING], Parameters(part_idle_weight=idle_weight), grouping))


def test_a_part_has_its_own_tasks_modes_and_projects_and_no_indirect_cost():
    part = WEST.instance
    modes = part.modes[part.tasks["first_mode"]]
    assert modes["length"].tolist() == [2, 4]
    assert part.needs["units"][modes["first_need"]].tolist() == [2, 3]
    assert (modes["end_need"] - modes["first_need"]).tolist() == [1, 1]
    assert part.projects["indirect_cost"][part.tasks["project"]].tolist() == [7, 7]
    assert part.activities["first_task"][part.tasks["activity"]].tolist() == [0, 1]
    assert part.indirect_cost == 0


def test_its_links_join_the_same_edges_in_its_own_numbers():
    part = WEST.instance
    finish_of_first, start_of_second = 1, 2
    assert part.link_bounds[[FORWARD, BACKWARD]].tolist() == [[0, 0, 1], [0, 1, 1]]
    assert part.links[FORWARD]["edge"].tolist() == [finish_of_first]
    assert part.back_links[["earlier", "later"]].tolist() == [(finish_of_first, start_of_second)] * 2


def test_the_units_of_its_activities_follow_each_other_in_its_own_numbers():
    units = [{"location": name, "quantity": 1} for name in "xy"]
    whole = instance_of(activities=[{"id": name, "units": units, "modes": [{"productivity": 1}]} for name in "ab"])
    part = cut_out(whole, np.array([2, 3]), np.zeros(0, int), np.zeros(0, int))
    assert whole.tasks["follows"].tolist() == [NONE, 0, NONE, 2]
    assert part.instance.tasks["follows"].tolist() == [NONE, 0]


def test_it_keeps_the_journeys_between_its_own_locations():
    part = WEST.instance
    y, z = part.tasks["location"].tolist()
    count = len(part.points)
    assert part.travel_rows[["key", "days"]].tolist() == [(y * count + z, 9), (z * count + y, 9)]


def test_its_limit_goes_by_single_units_at_the_price_of_one():
    [crew] = WEST.instance.resources
    assert [limits_at(WEST.instance, crew[end]).item() for end in ("lowest_level", "highest_level")] == [3, 5]
    assert (crew["level_units"], crew["level_cost"]) == (1, 6 / 2)


def test_it_has_its_share_of_the_units_that_are_away():
    whole = portfolio([1, 1], crew={"away": [{"from": 2, "to": 5, "units": 4}]})
    part = cut_out(whole, np.array([0]), np.array([2]), np.array([2]))
    assert part.instance.absences["units"].tolist() == [1]


@mark.parametrize("away", range(1, 9))
def test_the_parts_together_miss_exactly_the_units_that_are_away(away):
    whole = portfolio([1] * 4, crew={"capacity": 8, "away": [{"from": 2, "to": 5, "units": away}]})
    grouping = Grouping(np.arange(4, dtype="i4").tobytes(), [[2]] * 4, [[2]] * 4)
    parts = parts_of(whole, grouping, idle_weight=1)
    shares = [parts.part((group, group + 1)).instance.absences["units"].item() for group in range(4)]
    assert sum(shares) == away
    assert max(shares) - min(shares) <= 1
    assert parts.part((1, 3)).instance.absences["units"].item() == shares[1] + shares[2]


def test_a_part_of_two_groups_has_both_their_shares_and_counts_less_of_its_idle_cost():
    grouping = Grouping(np.array([2, 0, 1, 0], "i4").tobytes(), [[3], [1], [1]], [[4], [2], [1]])
    part = parts_of(WHOLE_INSTANCE, grouping, idle_weight=0.4).part((1, 3))
    [crew] = part.instance.resources
    assert part.tasks.tolist() == [0, 2]
    assert (crew["capacity"], crew["highest_level"], crew["idle_rate"]) == (2, 1, 4)


def test_a_chromosome_of_the_whole_keeps_its_order_and_genes_in_a_part_but_not_its_routes():
    chromosome = new_chromosome(WHOLE_INSTANCE)
    chromosome.order[:] = [3, 0, 1, 2]
    chromosome.genes["hold"] = [10, 11, 12, 13]
    chromosome.genes["crew"] = [ONE_CREW, ROUTED_CREW, ONE_CREW, ONE_CREW]
    parts = parts_of(WHOLE_INSTANCE, Grouping(np.array([0, 1, 0, 1], "i4").tobytes(), [[1], [3]], [[3], [5]]), 1)
    own = parts.chromosome(Migrant([(WHOLE, to_bytes(chromosome))]), (1, 2))
    assert own.order.tolist() == [1, 0]
    assert own.genes[["hold", "crew"]].tolist() == [(11, KEEP_CREW), (13, ONE_CREW)]


def piece(part, starts, level=0, units=1):
    """Its first task draws on the pool, and passes its units on to the second."""
    chromosome = new_chromosome(part.instance)
    chromosome.genes["hold"] = starts
    draws = np.zeros(2, DRAW)
    draws["to"] = [0, 1]
    draws["source"] = [POOL, 0]
    draws["units"] = units
    return Piece(part, chromosome, np.array(starts), draws, np.array([level]))


def joined(*pieces):
    return side_by_side(Part(np.arange(4), WHOLE_INSTANCE), list(pieces))


def test_plans_side_by_side_are_listed_by_start_with_their_genes():
    chromosome = joined(piece(EAST, [2, 9]), piece(WEST, [0, 5]))
    assert chromosome.order.tolist() == [1, 0, 3, 2]
    assert chromosome.genes["hold"].tolist() == [2, 0, 9, 5]


def test_a_task_that_starts_before_one_listed_ahead_of_it_stays_behind_that_one():
    assert joined(piece(EAST, [6, 1]), piece(WEST, [0, 5])).order.tolist() == [1, 3, 0, 2]


def test_each_plan_keeps_to_its_own_units():
    chromosome = joined(piece(EAST, [0, 1], units=1), piece(WEST, [0, 2], units=2))
    assert chromosome.route_bounds.tolist() == [0, 1, 2, 3, 4]
    assert chromosome.routes[:4][["source", "units"]].tolist() == [(POOL, 1), (POOL, 2), (0, 1), (1, 2)]
    assert (chromosome.genes["crew"] == ROUTED_CREW).all()


def test_the_whole_takes_the_lowest_level_that_holds_all_their_units():
    # The parts have 4 units at their lowest, as the whole has at level 0. Each level of the whole adds 2.
    levels = [joined(piece(EAST, [0, 1], east), piece(WEST, [0, 2], 1)).levels.item() for east in range(3)]
    assert levels == [1, 1, 2]


def test_an_assembled_plan_reports_how_much_dearer_it_is_than_its_parts_had_reckoned():
    whole = portfolio([3, 5], indirect_cost=22)
    grouping = grouping_of([1, 1])
    parts = parts_of(whole, grouping, 1)
    pieces = [(groups, to_bytes(new_chromosome(parts.part(groups).instance))) for groups in [(0, 1), (1, 2)]]
    worker = Worker(encode(Briefing(instance_to_bytes(whole), "best", [Kind.ROUTING], Parameters(), grouping)))
    order = Order(island=0, epoch=0, seed="", evaluations=0, assemblies=[Assembly(Migrant(pieces, 5, 100), False)])
    report = decode(worker.run_epoch(encode(order), None, None)[0], Report)
    assert [(find.duration, find.cost) for find in report.finds] == [(5, 5 * 22)]
    assert report.markups == approx([0.1])
