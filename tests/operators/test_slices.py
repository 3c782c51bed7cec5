"""Cutting a plan in time, searching the slices, and putting them together again."""

import numpy as np
import pytest

from decoder.scheduling.chromosome import from_bytes, to_bytes
from decoder.scheduling.instance import FORWARD, NONE, instance_to_bytes
from decoder.scheduling.slices import SliceCutter
from islands.archipelago.agenda import Agenda, Budget, Sliced, Work
from islands.archipelago.cuts import choose_cuts
from islands.archipelago.slice_rounds import SliceRounds, Stitcher, why_no_slices
from islands.search.messages import (
    WHOLE,
    Assignment,
    Briefing,
    Kind,
    Migrant,
    Order,
    Report,
    SlicePlan,
    Slicing,
    decode,
    encode,
)
from islands.search.parameters import Parameters
from islands.search.worker import Worker
from tests.operators.packing import FIVE_DAY_WEEK, Packing
from tests.operators.placing import crew, job
from tests.operators.small_portfolios import plan
from tests.search.driving import task

SMALL_SLICES = Parameters(slice_tasks=4, slice_depth=1, first_slicing=100, shortest_slicing=1000)


def phases(count, **keys):
    """Each has four tasks, and takes 6 days as it is listed. With the dig before the fence it takes 4."""
    tasks = []
    for n in range(count):
        after = [f"done {n - 1}"] if n else []
        tasks += [job(f"fence {n}", 2, after=after), job(f"dig {n}", 1, after=after)]
        tasks += [task(f"cure {n}", 3, after=[f"dig {n}"]), task(f"done {n}", 0, after=[f"fence {n}", f"cure {n}"])]
    return Packing(crew(), tasks=tasks, **keys)


def slicing_of(packing, cuts):
    edges = packing.strategy.list_by_start(packing.chromosome)
    return Slicing(1, to_bytes(packing.chromosome), edges.tobytes(), cuts)


def slice_of(packing, first, end):
    edges = packing.strategy.list_by_start(packing.chromosome).copy()
    return SliceCutter(packing.instance, packing.chromosome, edges).cut(first, end)


def searched(packing, slicing, number):
    worker = Worker(
        encode(Briefing(instance_to_bytes(packing.encoding.instance), "best", [Kind.MAKESPAN], SMALL_SLICES))
    )
    assignment = Assignment(deme="", slice=number, evaluations=60)
    order = Order(island=0, epoch=0, seed="0", evaluations=20, assignments=[assignment], slicing=slicing)
    (best,) = decode(worker.run_epoch(encode(order), None, None)[0], Report).slice_plans
    return best


def cuts_of(packing):
    edges = packing.strategy.list_by_start(packing.chromosome)
    return choose_cuts(packing.instance, packing.chromosome.order, edges, SMALL_SLICES, np.random.default_rng(0))


def test_a_plan_is_cut_where_one_link_alone_runs_across():
    ends = [f"done {n}" for n in range(3)]
    tasks = []
    for n, end in enumerate(ends):
        tasks += [task(f"begin {n}", 1, after=ends[max(0, n - 1) : n])]
        tasks += [job(f"{name} {n}", 1, after=[f"begin {n}"]) for name in "abc"]
        tasks += [task(end, 1, after=[f"{name} {n}" for name in "abc"])]
    assert cuts_of(Packing(crew(), tasks=tasks)) == [0, 5, 10, 15]


def test_a_plan_that_is_wide_for_its_length_is_not_cut():
    assert cuts_of(Packing(crew(20), tasks=[job(f"t{n}", 5) for n in range(20)])) == []


def test_a_slice_opens_with_its_first_task_and_holds_what_is_still_under_way():
    tasks = [job("long", 9), job("early", 2), job("own", 2, after=["early"]), job("later", 2, after=["own"])]
    piece = slice_of(Packing(crew(2), tasks=tasks), 2, 3)
    assert piece.tasks.tolist() == [0, 2, NONE]
    assert piece.is_own.tolist() == [False, True, False]
    assert piece.instance.modes["earliest"][:2].tolist() == [0, 2]
    assert piece.instance.modes["latest"][0] == 0


def test_a_link_from_before_the_slice_is_a_release_date():
    tasks = [job("before", 1), job("first", 1), job("second", 1, after=[{"id": "before", "lag": 6}])]
    assert slice_of(Packing(crew(), tasks=tasks), 1, 3).instance.modes["earliest"][:2].tolist() == [1, 7]


def test_a_slice_has_the_stock_that_it_uses_and_its_share_of_the_rest():
    steel = {"id": "steel", "renewable": False, "capacity": 16}
    packing = Packing(crew(), steel, tasks=[task(f"t{n}", 1, {"crew": 1, "steel": 2}) for n in range(4)])
    assert slice_of(packing, 0, 1).instance.resources["capacity"].tolist() == [1, 4]


def test_a_slice_finishes_first_what_the_work_after_it_needs_first():
    tasks = [job("a", 2), job("b", 2), task("c", 9, after=["b"])]
    packing = Packing(crew(), tasks=tasks)
    assert np.frombuffer(searched(packing, slicing_of(packing, [0, 2, 3]), 0).tasks, "i4").tolist() == [1, 0]


@pytest.mark.parametrize("keys", [{}, FIVE_DAY_WEEK])
def test_each_slice_is_searched_alone(keys):
    packing = phases(3, **keys)
    best = searched(packing, slicing_of(packing, [0, 4, 8, 12]), 1)
    names = [packing.names[number] for number in np.frombuffer(best.tasks, "i4")]
    assert (names[0], names[-1], len(names)) == ("dig 1", "done 1", 4)


def in_modes():
    """Three tasks in a row. Each is in its mode of 5 days, and has one of 2."""
    modes = [{"duration": 2, "demand": {"crew": 1}}, {"duration": 5}]
    tasks = [{"id": f"t{n}", "modes": modes, "after": [f"t{n - 1}"] if n else []} for n in range(3)]
    packing = Packing(crew(), tasks=tasks)
    packing.chromosome.genes["mode"] = 1
    return packing


def faster(number, slicing=1):
    return SlicePlan(slicing, number, 2, np.int32(number).tobytes(), np.int32(0).tobytes())


def test_the_gains_of_slices_add_up():
    packing = in_modes()
    stitcher, slicing = Stitcher(packing.instance, SMALL_SLICES), slicing_of(packing, [0, 1, 2, 3])
    _, find = stitcher.stitch(slicing, [faster(0), faster(2)], to_beat=15)
    assert find.duration <= 9
    assert stitcher.stitch(slicing, [faster(0), faster(1), faster(2)], to_beat=6) is None


def test_only_a_long_network_in_which_nothing_travels_is_sliced():
    def why_not(instance):
        return why_no_slices(instance, [Kind.MAKESPAN], SMALL_SLICES)

    assert why_not(phases(3).instance) is None
    assert why_not(phases(2).instance) == "there are fewer than 12 tasks"
    tasks = [job(f"t{n}", 1, location=f"km{n % 2}") for n in range(20)]
    places = [{"id": f"km{x}", "x": x} for x in range(2)]
    assert "crews travel" in why_not(Packing(crew(travel={"days": 1}), tasks=tasks, locations=places).instance)


def rounds_and_agenda(share=0.5):
    """A plan of 15 days that is cut into three slices."""
    packing = in_modes()
    sliced = Sliced(slicing_of(packing, [0, 1, 2, 3]), ["a", "b", "c"], 15, share, began_at=0, first_round=0)
    agenda = Agenda(archives={"whole": [Migrant([(WHOLE, to_bytes(packing.chromosome))], 15)]}, sliced=sliced)
    return SliceRounds(packing.instance, "whole", SMALL_SLICES), agenda


def shared_among(islands):
    rounds, agenda = rounds_and_agenda()
    work = [Work(100, [Assignment(deme="whole", evaluations=100)], []) for _ in range(islands)]
    return [{own.deme: own.evaluations for own in each.assignments} for each in rounds.share_in(agenda, work)]


def test_slices_take_their_share_from_the_whole_and_count_by_their_size():
    assert shared_among(2) == [{"a": 150, "whole": 50}, {"b": 75, "c": 75, "whole": 50}]


def test_spare_islands_double_up_on_slices():
    assert [next(iter(own)) for own in shared_among(6)] == list("aabbcc")


def test_plans_of_an_earlier_slicing_are_not_stitched():
    rounds, agenda = rounds_and_agenda()
    assert rounds.stitch(agenda, [Report(island=0, epoch=0, slice_plans=[faster(0, slicing=0)])]) == []
    (find,) = rounds.stitch(agenda, [Report(island=0, epoch=0, slice_plans=[faster(0)])])
    assert (find.deme, find.duration) == ("whole", agenda.sliced.stitched.duration)


def test_after_its_turn_the_slices_plan_goes_to_the_whole_if_it_is_faster():
    rounds, agenda = rounds_and_agenda()
    rounds.stitch(agenda, [Report(island=0, epoch=0, slice_plans=[faster(n) for n in range(3)])])
    rounds.advance(agenda, 9, Budget(999, None))
    assert agenda.archives["whole"][0].duration == 15
    rounds.advance(agenda, 9, Budget(1000, None))
    assert agenda.archives["whole"][0].duration == 6


@pytest.mark.parametrize(
    ("stitched", "whole", "share"), [(23, 23, 0.55), (21, 23, 0.87), (23, 21, 0.23), (24, 24, 0.7)]
)
def test_the_next_share_of_the_slices_is_by_their_gain_against_that_of_the_whole(stitched, whole, share):
    """They get at least 0.15, and the whole 0.05. Gains of 3 and 1 share the rest 9 : 1."""
    packing = phases(4)
    chromosome = [(WHOLE, to_bytes(packing.chromosome))]
    sliced = Sliced(slicing_of(packing, [0, 16]), ["a"], 24, 0.5, 0, 0, stitched=Migrant(chromosome, stitched))
    agenda = Agenda(archives={"whole": [Migrant(chromosome, whole)]}, sliced=sliced)
    SliceRounds(packing.instance, "whole", SMALL_SLICES).advance(agenda, 9, Budget(1000, None))
    assert agenda.sliced.share == pytest.approx(share)


def test_nothing_is_cut_before_the_whole_has_had_a_start():
    agenda = Agenda(archives={"whole": [plan(24, 0)]})
    SliceRounds(phases(4).instance, "whole", SMALL_SLICES).advance(agenda, 9, Budget(99, None))
    assert agenda.sliced is None


def test_a_slice_frees_first_the_resource_that_later_work_takes_first():
    tasks = [job("a", 2), task("b", 2, {"crew": 1, "crane": 1}), task("c", 9, {"crane": 1}, not_before=3)]
    piece = slice_of(Packing(crew(), {"id": "crane", "capacity": 1}, tasks=tasks), 0, 2)
    lag_after_a, lag_after_b = piece.instance.links[FORWARD]["lag"]
    assert lag_after_b - lag_after_a == 9


def test_a_stitch_takes_the_order_of_a_slice():
    tasks = [job("fence", 2), job("dig", 2), task("cure", 1, after=["fence", "dig"], not_before=5)]
    packing = Packing(crew(), tasks=tasks)
    turned = SlicePlan(1, 0, 4, np.array([1, 0], "i4").tobytes(), np.zeros(2, "i4").tobytes())
    migrant, _ = Stitcher(packing.instance, SMALL_SLICES).stitch(slicing_of(packing, [0, 2, 3]), [turned], to_beat=9)
    assert from_bytes(packing.instance, migrant.pieces[0][1]).order.tolist() == [1, 0, 2]


def test_of_two_plans_for_a_slice_the_shorter_is_kept():
    rounds, agenda = rounds_and_agenda()
    slower = SlicePlan(1, 0, 5, np.int32(0).tobytes(), np.int32(1).tobytes())
    rounds.stitch(agenda, [Report(island=0, epoch=0, slice_plans=[slower, faster(0), slower])])
    assert agenda.sliced.plans == {0: faster(0)}
