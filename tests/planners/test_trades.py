"""A trade that is told to work without gaps, in a file that has no resources."""

import pytest

from tests.faults.desk import Desk
from tests.planners.files import activity, at, link, save, xer
from tests.workbooks import grids, write_book

pytestmark = pytest.mark.usefixtures("compiled_kernels")

FLOORS = (1, 2, 3)


def tower(*more_links):
    """Walls take three days a floor and plaster one, so the plasterers stand for two days between floors."""
    tasks = [activity(f"w{n}", 3, task_name=f"Walls level {n}") for n in FLOORS]
    tasks += [activity(f"p{n}", 1, task_name=f"Plaster level {n}") for n in FLOORS]
    links = [link("w1", "w2"), link("w2", "w3"), *(link(f"w{n}", f"p{n}") for n in FLOORS)]
    return xer(*tasks, links=[*links, *more_links])


def unbroken(folder, trade="plaster"):
    return write_book(folder / "choices.xlsx", Trades=[["trade", "without gaps"], [trade, "yes"]])


def test_the_workbook_lists_each_trade_with_its_idle_days(tmp_path, command):
    Desk(tmp_path, command).say("init", tmp_path / "choices.xlsx", "--for", save(tmp_path, tower()))
    rows = {row[0].lower(): row[2:5] for row in grids(tmp_path / "choices.xlsx")["Trades"][1:]}
    assert rows == {"walls": [3, 1, 0], "plaster": [3, 1, 4]}


def test_it_starts_later_and_goes_straight_on_and_the_file_holds_that(tmp_path, command):
    desk = Desk(tmp_path, command)
    run = desk.solve(save(tmp_path, tower()), "--with", unbroken(tmp_path))
    assert [run[f"p{n}"].start_at for n in FLOORS] == [at(10), at(11), at(12)]
    copy = desk.write_back(run, ".xer")
    assert [copy.scheduled[f"p{n}"][0] for n in FLOORS] == [at(10), at(11), at(12)]


def test_a_gap_that_the_files_own_links_force_is_told(read, tmp_path):
    found = read(tower(link("p1", "w2")), choices=unbroken(tmp_path))
    assert "must still pause before 'p2'" in found.warnings
    assert [(own.id, own.max_lag) for own in found.tasks["p3"].after] == [("w3", None), ("p2", 0)]


def test_a_trade_that_is_not_there_is_told_with_the_nearest(read, tmp_path):
    warnings = read(tower(), choices=unbroken(tmp_path, "plastr")).warnings
    assert "no trade 'plastr' has tasks to do in turn" in warnings
    assert "laster" in warnings
