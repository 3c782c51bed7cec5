"""The lower bound on waiting, and the copies that make a firm."""

import pytest

import decoder
from benchmarks.firm import later_by
from benchmarks.paid_waiting import least_waiting
from islands.results.site import Site
from tests.planners.files import Reading, activity, at, calendar, save, xer
from tests.planners.test_paid_waiting import two_visits


@pytest.mark.parametrize(
    ("is_forced", "units", "fee", "least"), [(True, 1, 1000, 480), (True, 0.25, 300, 75), (False, 1, 300, 0)]
)
def test_the_bound_counts_only_the_waits_that_links_force(tmp_path, is_forced, units, fee, least):
    problem = decoder.read(save(tmp_path, two_visits(units, is_forced)), paid_waiting=fee)
    assert least_waiting(Site(problem, 20), "gang", fee) == pytest.approx(least)


def test_a_copy_has_its_dates_and_its_holidays_put_off(tmp_path):
    content = xer(activity("a", 2), CALENDAR=[calendar(1, exceptions={2: ""})]).encode()
    assert Reading(save(tmp_path, later_by(content, 2)))["a"] == (at(15), at(17, 16))
