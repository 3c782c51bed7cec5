"""Faults of freezing, of writing and of exported tables that need no stored file."""

import re

import pytest
import xlsxwriter

import decoder
from decoder.formats import from_data
from tests.input.support import save_workbook
from tests.planners import files
from tests.planners.files import Reading, activity, assignment, at, resources, save, xer, xer_rows

pytestmark = pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")

CREW = {"resources": [{"id": "crew", "capacity": 1}]}
JOBS = [{"id": name, "modes": [{"duration": 2, "demand": {"crew": 1}}]} for name in "abc"]


def saved(folder, name, data):
    decoder.write(from_data(data, name), folder / name)
    return folder / name


def test_pins_that_the_crew_cannot_keep_are_freed(desk):
    first = desk.solve(saved(desk.folder, "first.json", CREW | {"tasks": JOBS}))
    begun = min(first.plan.tasks, key=lambda task: task.start).id
    late = {"as_of": 2, "progress": [{"task": begun, "start": 0, "remaining": 1}]}
    later = saved(desk.folder, "later.json", CREW | {"tasks": JOBS} | late)
    second = desk.solve(later, "--from", first.folder / "plans/001.json", "--freeze", 5)
    assert "Warning" in second.said
    assert second.plan.duration <= 8


def written_in_mode(desk, content, mode):
    """The copy's bytes, and what `pick` said."""
    with xlsxwriter.Workbook(choices := desk.folder / "choices.xlsx") as workbook:
        sheet = workbook.add_worksheet("Modes")
        sheet.write_row(0, 0, ["mode", "task", "time", "more cost"])
        sheet.write_row(1, 0, [mode, "a", "50%", "25%"])
    copy = desk.write_back(desk.solve(save(desk.folder, content), "--with", choices), ".xer")
    return copy.path.read_bytes(), copy.said


def one_priced_task(name="Task", cost=401):
    share = assignment("a", "gang", days=4, remain_cost=cost, target_cost=cost)
    return xer(activity("a", 4, task_name=name), TASKRSRC=[share], **resources(gang=1))


def test_a_letter_that_the_code_page_lacks_is_replaced_with_a_warning(desk):
    raw, said = written_in_mode(desk, one_priced_task("Étage").encode("cp1252"), "2 shifts → faster")
    assert "\t2 shifts ? faster\t" in raw.decode("cp1252")
    assert "lacks some of its letters" in said


def test_new_letters_in_a_plain_file_are_in_p6s_code_page(desk):
    raw, _ = written_in_mode(desk, one_priced_task(), "Überstunden")
    assert "\tÜberstunden\t".encode("cp1252") in raw


def test_new_numbers_have_the_files_decimal_mark(desk):
    raw, _ = written_in_mode(desk, one_priced_task(cost="401,5"), "fast")
    (expense,) = xer_rows(raw.decode(), "PROJCOST")
    assert re.fullmatch(r"\d+,\d+", expense["remain_cost"])


LONG = {
    "currency": "£",
    "calendar": {"start": "2027-03-01"},
    "resources": [{"id": "crew", "capacity": 1}],
    "tasks": [job | {"id": "x" * 51 + job["id"], "name": "n" * 130, "group": ["g" * 130]} for job in JOBS],
}


def test_a_new_xer_keeps_to_p6s_lengths_and_kinds(tmp_path):
    text = saved(tmp_path, "new.xer", LONG).read_bytes().decode("cp1252")
    tasks = xer_rows(text, "TASK")
    assert text.splitlines()[0].endswith("\tGBP")
    assert len({row["task_code"] for row in tasks}) == 3
    assert {(len(row["task_code"]), len(row["task_name"])) for row in tasks} == {(40, 120)}
    assert max(len(row["wbs_name"]) for row in xer_rows(text, "PROJWBS")) == 100
    kinds = {row["clndr_id"]: row["clndr_type"] for row in xer_rows(text, "CALENDAR")}
    assert {kinds[row["clndr_id"]] for row in xer_rows(text, "RSRC")} <= {"CA_Base", "CA_Rsrc"}


def test_new_ms_project_xml_has_a_currency_code(tmp_path):
    assert "<CurrencyCode>GBP</CurrencyCode>" in saved(tmp_path, "new.xml", LONG).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["Baseline Schedule", "Programme", "Resource Plan"])
def test_a_task_table_is_found_by_its_headings(tmp_path, name):
    table = [["ID", "Task Name", "Duration", "Predecessors"], [1, "Dig", "2 days", ""], [2, "Pour", "3 days", 1]]
    problem = decoder.read(save_workbook(tmp_path / "plan.xlsx", {"Notes": [["issued in May"]], name: table}))
    assert [task.name for task in problem.tasks] == ["Dig", "Pour"]


def test_a_table_and_its_file_agree_on_a_finish_constraint(tmp_path):
    in_file = files.msproject(files.ms_task(1, 3, ConstraintType=6, ConstraintDate=at(23, 16)))
    table = [
        ["ID", "Task Name", "Duration", "Start", "Constraint Type", "Constraint Date"],
        [1, "Task 1", "3 days", "2027-03-01", "Finish No Earlier Than", "2027-03-23"],
    ]
    from_table = Reading(save_workbook(tmp_path / "plan.xlsx", {"Task_Table": table}))
    assert from_table[1] == Reading(save(tmp_path, in_file))[1] == (at(19), at(23, 16))
