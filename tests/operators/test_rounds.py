"""Orders out and reports in, on two islands whose reports are made up."""

from islands.archipelago.agenda import Budget
from islands.archipelago.planner import Planner
from islands.archipelago.rounds import Archipelago
from islands.archipelago.snapshot import Snapshot, Workings
from islands.search.messages import Envelope, Find, Order, Report, decode, encode
from islands.search.parameters import Parameters
from tests.search.driving import new_search, problem_of, task

PROBLEM = problem_of(resources=[{"id": "crew", "capacity": 1, "rate": 1}], tasks=[task("a", 1, {"crew": 1})])
PARAMETERS = Parameters(first_epoch_tasks=1100)  # Epochs have 100, 150 and 200 evaluations.


def two_islands():
    return new_search(PROBLEM, seed=7, parameters=PARAMETERS)


def orders(search, limit=None):
    """Those that are ready, each with its memory."""
    envelopes = [decode(dispatch.payload, Envelope) for dispatch in search.ready(limit)]
    return [(decode(envelope.content, Order), envelope.memory) for envelope in envelopes]


def ready(search, limit=None):
    return [(order.island, order.epoch, order.evaluations) for order, _ in orders(search, limit)]


def finish(search, island, epoch, evaluations=100, **details):
    report = Report(island=island, epoch=epoch, evaluations=evaluations, **details)
    return search.accept(encode(Envelope(encode(report), f"{island} after {epoch}".encode())))


def test_an_island_runs_one_epoch_ahead_of_the_slowest_and_no_more():
    search = two_islands()
    assert ready(search) == [(0, 0, 100), (1, 0, 100)]
    assert not finish(search, 0, 0)
    assert ready(search) == [(0, 1, 150)]
    assert not finish(search, 0, 1)
    assert ready(search) == []
    assert finish(search, 1, 0)
    assert sorted(ready(search)) == [(0, 2, 200), (1, 1, 150)]


def test_an_order_has_the_runs_seed_and_the_memory_of_the_islands_last_epoch():
    search = two_islands()
    search.ready(None)
    finish(search, 1, 0)
    [(order, memory)] = orders(search)
    assert (order.seed, memory) == ("7", b"1 after 0")


def test_evaluations_that_an_epoch_did_not_make_are_planned_again():
    search = two_islands()
    assert ready(search, 200) == [(0, 0, 100), (1, 0, 100)]
    finish(search, 0, 0)
    finish(search, 1, 0, evaluations=60)
    assert ready(search, 200) == [(0, 1, 20), (1, 1, 20)]


def test_a_tie_goes_to_the_first_island_whichever_reports_first():
    search = two_islands()
    search.ready(None)
    finish(
        search, 1, 0, finds=[Find(5, 9, (0,), b"one", ""), Find(4, 20, (0,), b"fast", "")], senders=[0, 0], accepted=1
    )
    finish(search, 0, 0, evaluations=80, finds=[Find(5, 9, (0,), b"other", "")])
    assert [(elite.packed, elite.island, elite.found_at) for elite in search.front] == [
        (b"fast", 1, 180),
        (b"other", 0, 180),
    ]
    counts = [(own.evaluations, own.migrants_sent, own.migrants_accepted) for own in search.island_stats()]
    assert counts == [(80, 2, 0), (100, 0, 1)]


def test_the_plan_that_misses_least_is_kept_until_there_is_a_front():
    def nearest():
        return decode(decode(search.snapshot(), Snapshot).workings, Workings).nearest

    search = two_islands()
    search.ready(None)
    finish(search, 0, 0, nearest=(5, b"far"))
    finish(search, 1, 0, nearest=(2, b"near"))
    assert nearest() == (2, b"near")
    finish(search, 0, 1, finds=[Find(5, 9, (0,), b"feasible", "")])
    search.flush()
    assert nearest() is None


def test_a_restored_search_runs_its_planned_round_unless_a_new_limit_has_no_room_for_it():
    search = two_islands()
    search.ready(None)
    finish(search, 0, 0)
    finish(search, 1, 0)
    finish(search, 0, 1)  # This epoch's round is not merged, so it is run again.

    def restored():
        return Archipelago.restore(PROBLEM, search.snapshot(), True, PARAMETERS)

    assert [memory for _, memory in orders(restored())] == [b"0 after 0", b"1 after 0"]
    assert ready(restored(), 500) == [(0, 1, 150), (1, 1, 150)]
    assert ready(restored(), 300) == [(0, 1, 50), (1, 1, 50)]


def test_after_a_plan_is_rejected_the_islands_are_asked_for_theirs_again():
    search = two_islands()
    search.ready(None)
    finish(search, 0, 0, finds=[Find(5, 9, (0,), b"wrong", "")])
    search.flush()
    search.reject(search.front[0])
    assert (search.front, search.step_fronts()) == ([], [])
    assert [order.offer_again for order, _ in orders(search)] == [True, True]


def test_each_round_is_planned_with_what_a_time_limit_seems_to_leave(monkeypatch):
    budgets = []
    plan = Planner.plan

    def noting_plan(planner, number, budget, most, *rest):
        budgets.append((budget, most))
        return plan(planner, number, budget, most, *rest)

    monkeypatch.setattr(Planner, "plan", noting_plan)
    two_islands().ready(None, expected_total=1000)
    assert budgets == [(Budget(0, 1000), None), (Budget(200, 800), None)]
