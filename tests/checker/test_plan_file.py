import contextlib
import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.checker import Checker
from decoder.errors import InfeasibleError, InputError
from decoder.model.plan import Plan
from tests.checker.sketches import depot_plan, depot_problem

CHECKER = Checker(depot_problem())
GOOD = CHECKER.price(depot_plan())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plan_survives_its_file_and_further_keys(tmp_path, encoding):
    data = GOOD.to_data() | {"finish_date": "2027-01-04"}
    data["transfers"][0]["dispatch"] = 0.5
    (tmp_path / "plan.json").write_text(json.dumps(data), encoding=encoding)
    assert Plan.read(tmp_path / "plan.json") == GOOD


def test_a_number_is_read_as_its_text():
    data = GOOD.to_data()
    data["tasks"][0]["mode"] = 1
    assert Plan.from_data(data, "plan.json") == GOOD


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "not readable as JSON"),
        pytest.param("[" * 100_000, "not readable as JSON", id="deep"),
        ("[]", "not a plan"),
        ('{"format": 1, "plans": []}', "not a plan"),
        ('{"format": 5, "tasks": []}', "upgrade"),
        ('{"tasks": [{"id": "a"}]}', "tasks[0].mode: missing"),
        ('{"tasks": [{"start": NaN}]}', "tasks[0].start: should be a finite number"),
        ('{"tasks": [], "transfers": [7]}', "transfers[0]: should be an object"),
        ('{"tasks": [{}, {}, {}, {}, {}]}', "and 3 more faults"),
    ],
)
def test_a_malformed_file_is_refused_with_the_place(tmp_path, text, fault):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=rf"plan\.json: .*{re.escape(fault)}"):
        Plan.read(tmp_path / "plan.json")


def test_an_absent_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"absent\.json: No such file"):
        Plan.read(tmp_path / "absent.json")


ODD_VALUES = st.one_of(
    st.sampled_from([None, True, [], {}, "lift", "steel", 10**400, 1e308]),
    st.floats(),
    st.integers(),
    st.text(max_size=3),
)


@given(st.data(), ODD_VALUES)
def test_a_damaged_plan_is_refused_or_is_priced_as_before(drawn, value):
    data = GOOD.to_data()
    record = drawn.draw(st.sampled_from([data, data["steps"], data["costs"], *data["tasks"], *data["transfers"]]))
    record[drawn.draw(st.sampled_from(sorted(record)))] = value
    with contextlib.suppress(InputError, InfeasibleError):
        assert CHECKER.verify(Plan.from_data(data, "plan.json")).costs == GOOD.costs
