import numpy as np
import pytest

from decoder import InputError
from islands import Settings
from islands.console.text import plain
from islands.runtime.pacing import Pace
from islands.runtime.stopping import StopRules
from islands.spacing import spread
from islands.storage.csv_text import safe_cell


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("time_limit", 0),
        ("time_limit", float("nan")),
        ("time_limit", float("inf")),
        ("time_limit", "10"),
        ("evaluations", 0),
        ("evaluations", 2.5),
        ("evaluations", True),
        ("seed", -1),
        ("seed", None),
        ("seed", 2**64),
        ("islands", 5000),
        ("method", "fast"),
        ("backend", "threads"),
        ("metrics_port", 70000),
        ("metrics_host", ""),
        ("metrics_label", " "),
        ("address", "head"),
        ("address", "ray://head:10001"),
        ("steps", {"labor": 0.5}),
    ],
)
def test_a_wrong_setting_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name.replace("_", "-")):
        Settings(**{name: value})


def test_an_address_needs_ray():
    with pytest.raises(InputError, match="--backend local"):
        Settings(backend="local", address="127.0.0.1:6379")


def test_numpy_numbers_become_plain():
    settings = Settings(seed=np.int64(3), time_limit=np.float32(2), steps={"labor": np.int8(-1)})
    assert [type(value) for value in (settings.seed, settings.time_limit, settings.steps["labor"])] == [int, float, int]


def test_only_a_run_without_limits_gets_the_default_ones():
    assert StopRules.of(Settings()) == StopRules(seconds=60, when_stalled=True)
    assert StopRules.of(Settings(evaluations=5)) == StopRules(evaluations=5)


@pytest.fixture
def now(monkeypatch):
    seconds = [0.0]
    monkeypatch.setattr("islands.runtime.pacing.time", type("Clock", (), {"monotonic": lambda: seconds[0]}))
    return seconds


def test_a_short_chore_is_put_off_only_when_it_is_slow_again_and_again(now):
    pace, due = Pace(share=0.005, turns=3), []
    for seconds in (0.05, 0.001, 0.05, 0.05, 0.05):
        with pace.turn():
            now[0] += seconds
        now[0] += 0.3
        due.append(pace.is_due(interval=0.25))
    assert due == [True, True, True, True, False]


def test_a_watched_chore_comes_five_times_as_often_while_the_run_is_young(now):
    pace, turns = Pace(share=0.02, watched=True), []
    while now[0] < 100:
        if pace.is_due(interval=1):
            turns.append(round(now[0]))
            with pace.turn():
                now[0] += 0.2
        now[0] += 0.01
    assert turns[:5] == [0, 2, 4, 7, 9]
    assert turns[-1] - turns[-2] in (10, 11)


def test_a_costly_chore_waits_for_its_share_and_never_overruns_the_limit(now):
    pace = Pace(share=0.02)
    assert pace.is_due(interval=1)
    with pace.turn():
        now[0] += 1
    now[0] += 49
    assert not pace.is_due(interval=1)
    now[0] += 1
    assert pace.is_due(interval=1)
    assert not pace.is_due(interval=1, seconds_left=1)


def test_a_thinned_front_keeps_its_ends():
    assert [spread(list(range(9)), count) for count in (2, 3, 20)] == [[0, 8], [0, 4, 8], list(range(9))]
    assert spread([], 2) == []


def test_names_stay_text():
    assert plain("a\x1b[31m\u202e\nbrücke") == r"a\x1b[31m\u202e\nbrücke"
    assert [safe_cell(name) for name in ("=1+1", " @x", "\tx", "a=b")] == ["'=1+1", "' @x", "'\tx", "a=b"]
