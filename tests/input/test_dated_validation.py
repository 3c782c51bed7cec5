import copy
import random

import pytest

from decoder import InfeasibleError, InputError
from decoder.formats import from_data
from decoder.model import limits
from decoder.model.problem import duration_factors
from decoder.model.validation import require_feasible
from tests.input.dated import DATED, EVERY_KEY, START
from tests.input.support import activity, faults_of, read_noting, save, task
from tests.input.test_damage import ODD_VALUES, slots

CREW = {"id": "crew", "capacity": 2}
A = {"tasks": [task("a")]}
TWO_MODES = [{"id": "big", "duration": 1, "demand": {"crew": 3}}, {"id": "small", "duration": 2, "demand": {"crew": 1}}]


def calendar(**keys):
    return A | START | {"calendars": [{"id": "site", **keys}]}


def crew(**keys):
    return A | {"resources": [CREW | keys]}


def one(**keys):
    return {"tasks": [task("a", **keys)]}


def linked(**keys):
    return {"tasks": [task("a"), task("b", {"id": "a", **keys})]}


def progress(**keys):
    return A | {"as_of": 5, "progress": [{"task": "a", "start": 1, **keys}]}


def pinned_units(*modes):
    units = [{"location": n, "pin": {"mode": mode}} for n, mode in enumerate(modes)]
    return {"resources": [CREW], "activities": [{"id": "a", "same_mode": True, "units": units, "modes": TWO_MODES}]}


REFUSED = [
    (A | {"calendars": [{"id": "site"}], "as_of": "2027-03-01"}, "calendar.start: is missing"),
    (A | DATED | {"steps_per_day": 1}, "remove steps_per_day"),
    (A | DATED | {"calendar": {"start": "2027-03-01", "workdays": "mon-fri"}}, "its own workdays"),
    (A | DATED | {"calendar": {"start": "2027-03-01", "holidays": ["2027-03-02"]}}, "its own holidays"),
    (A | START | {"calendars": [{"id": "a"}, {"id": "a"}]}, "the id 'a' is given twice"),
    (calendar(id="elapsed"), "is built in"),
    (one(calendar="sight") | DATED, "no calendar 'sight'; did you mean 'site'?"),
    (crew(calendar="x") | DATED, "resources['crew'].calendar: there is no calendar"),
    (A | DATED | {"projects": [{"id": "p", "calendar": "x"}]}, "projects['p'].calendar: there is no calendar"),
    (linked(calendar="elapsed"), "as the problem has no calendars"),
    (one(modes=[{"hours": 4}]), "only a problem with calendars has hours"),
    (one(modes=[{"hours": 4, "duration": 1}]) | DATED, "has both a duration and hours"),
    (one(modes=[{"hours": 4}], calendar="site") | START | {"calendars": 5}, "calendars: must be a list"),
    (calendar(hours=[]), "no workday has a shift"),
    (calendar(hours=["8-16"]), "hours[#1]: '8-16' is not a shift"),
    (calendar(hours={"mon": ["25:00-26:00"]}), "hours.mon[#1]: '25:00-26:00' is not a shift"),
    (calendar(hours={"sat": "08:00-12:00"}, workdays="mon-fri"), "sat has shifts but is not one of the workdays"),
    (calendar(holidays=[{"from": "2027-03-09", "to": "2027-03-02"}]), "before it begins"),
    (calendar(holidays=[{"from": "2027-03-09", "too": "2027-03-12"}]), "did you mean 'to'?"),
    (calendar(holidays=[{"to": "2027-03-12"}]), "from: is missing"),
    (calendar(exceptions=[{"from": "2027-03-09", "to": "2027-03-02", "hours": []}]), "before it begins"),
    (calendar(exceptions=[{"from": "2027-03-09"}]), "hours: is missing"),
    (calendar(holidays=["2727-03-09"]), "over 200 years"),
    (
        one(demand={"crew": 1})
        | START
        | {"calendars": [{"id": "day"}, {"id": "night", "hours": "16:00-08:00"}]}
        | {"resources": [{"id": "crew", "calendar": "night"}]},
        "'day', 'night' at once, which never work together",
    ),
    (one(deadline="2027-03-09"), "deadline: is a date, but no date is given for day 0"),
    (one(deadline="2027-03-09") | {"calendar": {"start": "soon"}}, "'soon' is not a date"),
    (one(deadline="2027-03-09T10:00Z") | START, "has a time zone"),
    (one(pin={"start": "2027-02-30"}) | START, "is not a date"),
    (one(pin={"mode": "fast"}), "'a' has no mode 'fast'; use one of '1'"),
    (one(pin={"strat": 1}), "did you mean 'start'?"),
    (one(group=["a", []]), "group[#2]: must be text"),
    (pinned_units("small", "big") | {"resources": [CREW | {"capacity": 3}]}, "all must take the same"),
    (A | {"uncertainty": {"low": 90}}, "low: must be a factor of the planned time from 0 to 1"),
    (one(uncertainty={"high": 0.3}), "high: must be a factor of the planned time from 1 to 100"),
    (linked(lag=2, max_lag=1), "1 is below the lag of 2"),
    (crew(away=[{"from": 5, "to": 4}]), "ends at day 4, before it begins at day 5"),
    (crew(away=[{"from": "2027-03-07", "to": "2027-03-06"}]) | START, "before it begins"),
    (crew(capacity=None, flex={"step": 1}), "flex: a resource with no capacity only costs"),
    (crew(capacity=None, off_hire={}), "off_hire: a resource with no capacity"),
    (crew(capacity=-1, away=[{"to": 3}]), "capacity: must be 0 or more"),
    (crew(renewable=False, at=[{"location": "x", "units": 1}]), "at: a stock that is used up"),
    (crew(at=[{"location": "x"}]), "units: is missing"),
    (crew(capacity=1, flex={"step": 0.4, "down": 3}), "below 0, to -0.2; lower down to 2 or less"),
    (
        crew(at=[{"location": "far", "units": 1}], travel={"days": 1})
        | one(location="A", demand={"crew": 1})
        | {"locations": [{"id": "A", "x": 0}]},
        "between 'far' and 'A'; add a transfers row for the pair, or give 'far' coordinates",
    ),
    (progress(finish=2) | {"as_of": None}, "as_of: is missing"),
    (progress(finish=2) | {"as_of": "today"}, "as_of: must be a number of days or a date"),
    (progress(task="b", finish=2), "no task or unit 'b'"),
    (progress(task="x", finish=2) | {"activities": [activity("x", {1: 1})]}, "give a row for each unit"),
    (progress() | {"progress": [{"task": "a", "start": 1, "finish": 2}] * 2}, "is given twice"),
    (progress(), "progress['a']: needs a finish or the days remaining"),
    (progress(finish=True), "finish: must be a number"),
    (progress(finish=2, remaining=0), "has both a finish and days remaining"),
    (progress(finish=2, resume=6), "a finished task does not resume"),
    (progress(finish=0.5), "day 0.5 is before the start, day 1"),
    (progress(start=6, remaining=1), "day 6 is after as_of, day 5"),
    (progress(remaining=1, mode=2), "'a' has no mode '2'"),
    (progress(remaining=1e9), "remaining: a time of"),
    (progress(remaining=1, resume=1e9), "resume: 1e+09 days from day 0 is too long"),
    (one(deadline=1e10), "is too long"),
    (one(pin={"start": 1e6}) | DATED, "is too long"),
    (crew(away=[{"from": -1e12}]), "is too long"),
    (linked(max_lag=1e9), "max_lag: a time of"),
    (one(modes=[{"hours": 2e7}]) | DATED, "hours: a time of"),
    (calendar(workdays="mon", hours="08:00-08:01", hours_per_day=24) | one(days=100_000), "calendars that seldom work"),
]


@pytest.mark.parametrize(("data", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_one_fault_gives_one_message(data, words):
    [fault] = faults_of(data)
    assert words in fault


@pytest.mark.parametrize(
    "data",
    [
        one(days=5, deadline=1, pin={"start": 3}),
        one(deadline="9999-12-31") | DATED,
        crew(capacity=1, flex={"step": 0.33334, "down": 3}),
        crew(capacity=0.3333) | one(demand={"crew": 0.33333}),
        crew(capacity=None, travel={"days": 1}, pool="yard") | one(demand={"crew": 10**6}, location="far"),
        crew(capacity=1, renewable=False) | {"tasks": [task(n, demand={"crew": 0.33334}) for n in range(3)]},
        crew() | progress(remaining=1) | one(demand={"crew": 9}),
        crew(renewable=False) | progress(finish=2) | one(demand={"crew": 9}),
        crew(travel={"days": 1}, pool="yard") | progress(finish=2) | one(demand={"crew": 1}, location="far"),
        pinned_units("big", "small") | {"as_of": 1, "progress": [{"task": "a@0", "start": 0, "finish": 1}]},
    ],
)
def test_what_only_the_search_can_judge_and_all_facts_are_accepted(data):
    require_feasible(from_data(data, "site.json"))


STOCK = {"resources": [CREW | {"renewable": False, "capacity": 3}]}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (crew(capacity=0.5) | one(demand={"crew": 0.501}), "needs 0.501 of 'crew', whose limit is at most 0.5"),
        (crew() | one(modes=TWO_MODES, pin={"mode": "big"}), "is held to a mode that fits at no step"),
        (pinned_units(None, "big"), "is held to a mode"),
        (
            pinned_units(None, None) | {"as_of": 1, "progress": [{"task": "a@0", "start": 0, "finish": 1}]},
            "is held to a mode",
        ),
        (
            progress(finish=2) | STOCK | {"tasks": [task(name, demand={"crew": 2}) for name in "ab"]},
            "use 2 of the non-renewable 'crew', whose limit is at most 3 and of which 2 is used already",
        ),
        (pinned_units(None, "big") | STOCK, "use 6 of"),
    ],
)
def test_no_plan_is_proved(data, words):
    with pytest.raises(InfeasibleError, match=words):
        require_feasible(from_data(data, "site.json"))


def started(*names):
    return {"as_of": 5, "progress": [{"task": name, "start": 1, "remaining": 1} for name in names]}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            crew() | started("a", "b") | {"tasks": [task(name, demand={"crew": 2}) for name in "ab"]},
            "('a', 'b') needs 4 of 'crew', whose limit is at most 2, so they take turns",
        ),
        (linked() | started("b"), "'b' went ahead out of sequence"),
        (progress(finish=7), "'a' finished after as_of"),
        (one(deadline=4) | {"as_of": 5}, "past the deadline of the unfinished 'a'"),
        (one(pin={"start": 4}) | {"as_of": 5}, "pin.start: is before as_of"),
        (crew(at=[{"location": "x", "units": 3}]) | one(demand={"crew": 1}), "places 3 units"),
        (crew(capacity=None, idle_rate=5) | one(demand={"crew": 1}), "has no capacity and only costs"),
    ],
)
def test_one_slip_gives_one_warning(tmp_path, data, words):
    [warning] = read_noting(save(tmp_path / "site.json", data))[1].splitlines()
    assert words in warning


def test_facts_in_order_give_no_warning(tmp_path):
    rows = [{"task": name, "start": "2027-03-02", "finish": "2027-03-02"} for name in "ab"]
    assert read_noting(save(tmp_path / "a.json", linked() | DATED | {"as_of": 2, "progress": rows}))[1] == ""
    assert read_noting(save(tmp_path / "b.json", EVERY_KEY))[1] == ""


def test_each_duration_factor_is_the_works_own_or_else_the_problems():
    problem = from_data(EVERY_KEY, "site.json")
    survey, road, *_ = problem.tasks
    factors = [duration_factors(problem, work) for work in (survey, road, problem.activities[0])]
    assert factors == [(0.9, 1.4), (1, 1), (0.9, 2)]
    assert duration_factors(from_data(A, "site.json"), survey) == (1, 1)


def test_calendars_too_large_to_lay_out(monkeypatch):
    monkeypatch.setattr(limits, "CALENDAR_SHIFTS", 1000)
    assert "remove holidays that lie far" in faults_of(calendar(holidays=["2037-01-01"]))[0]


def test_odd_values_under_any_key_are_read_or_refused():
    dice, outcomes = random.Random(0), set()
    for _ in range(400):
        data = copy.deepcopy(EVERY_KEY)
        for holder, key in dice.sample(list(slots(data)), dice.randint(1, 3)):
            odd = copy.deepcopy(dice.choice([*ODD_VALUES, "0001-01-01", "9999-12-31"]))
            holder[dice.choice([key, key, f"{key}s"]) if isinstance(holder, dict) else key] = odd
        try:
            from_data(data, "odd")
            outcomes.add("read")
        except InputError as error:
            outcomes.update(fault[:4] for fault in error.faults)
    assert outcomes == {"read", "odd:"}
