import datetime

import pytest

from decoder.model.problem import Progress
from tests.input.exports import MS_PROJECT, P6, rows
from tests.input.support import read, read_noting, refusal, save, save_folder, save_workbook, save_xls


def summed_up(problem):
    return {t.id: (t.modes[0].duration, [(k.id, k.type, k.lag) for k in t.after]) for t in problem.tasks}


def read_csv(tmp_path, text):
    return read_noting(save(tmp_path / "plan.csv", text))


@pytest.mark.parametrize(("name", "saver"), [("a.xlsx", save_workbook), ("a.xls", save_xls)])
def test_ms_projects_tables(tmp_path, name, saver):
    problem, notes = read_noting(saver(tmp_path / name, MS_PROJECT))
    assert summed_up(problem) == {
        "1": (10, []),
        "3": (2, [("1", "FS", 0)]),
        "4": (3, [("3", "FS", 1), ("1", "FS", 0)]),
        "7": (0.5, [("3", "FS", 5), ("4", "FS", 5)]),
        "8": (1, [("3", "SS", 1)]),
    }
    assert [(task.name, task.group) for task in problem.tasks[:2]] == [("Permit", []), ("Dig", ["Groundworks"])]
    assert [task.modes[0].demand for task in problem.tasks] == [{}, {"Labor": 3}, {"Concrete": 12}, {"Crane": 0.5}, {}]
    resources = [(one.id, one.capacity, one.renewable, one.rate) for one in problem.resources]
    assert resources == [("Crane", 1, True, 800), ("Labor", 3, True, 240), ("Concrete", None, False, 110)]
    assert (problem.calendar.start, problem.steps_per_day) == (datetime.date(2027, 3, 1), 2)
    assert "1 left out as inactive, with their links: '6'" in notes
    assert "one task alone needs more of 'Labor'" in notes
    assert "these columns were left out: 'Task Mode'" in notes


def test_p6s_tables(tmp_path):
    problem, notes = read_noting(save_workbook(tmp_path / "a.xlsx", P6))
    assert summed_up(problem) == {"A10": (2, []), "A20": (5, [("A10", "FS", 0)]), "A30": (3, [("A20", "SS", 0.5)])}
    _, dig, pour = problem.tasks
    assert (dig.name, dig.group, dig.modes[0].demand) == ("Dig", ["D", "1"], {"EX": 2})
    assert pour.not_before == datetime.date(2027, 3, 15)
    assert (problem.resources[0].name, problem.resources[0].kind) == ("Excavator", "equipment")
    assert problem.progress == [
        Progress(task="A10", start="2027-03-01", finish="2027-03-02"),
        Progress(task="A20", start="2027-03-03", remaining=1.5),
    ]
    assert problem.as_of == datetime.date(2027, 3, 3)
    assert "goes on from the last actual date, 2027-03-03" in notes


@pytest.mark.parametrize(
    ("title", "settings", "days"),
    [
        ("Duración original(d)", "QT_Hour", 16),
        ("Original Duration", "QT_Hour", 2),
        ("Original Duration", "QT_Week", 80),
    ],
)
def test_p6s_unit_is_in_its_titles_or_its_settings(tmp_path, title, settings, days):
    table = [["task_code", "target_drtn_hr_cnt"], ["Activity ID", title], ["A10", 16]]
    path = save_workbook(tmp_path / "a.xlsx", {"TASK": table, "USERDATA": [[f"DurationQtyType={settings}"]]})
    assert summed_up(read(path)) == {"A10": (days, [])}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("task_code,target_drtn_hr_cnt,pred_details\nA,8,\nB,16,A: SS 4", "so hours were assumed"),
        ("task_code,remain_drtn_hr_cnt,pred_list\nActivity ID,Remaining(d),x\nA,1,\nB,2,A SS+4h", "as finish to start"),
    ],
)
def test_p6s_tasks_without_its_other_sheets(tmp_path, text, words):
    problem, notes = read_csv(tmp_path, text)
    assert summed_up(problem) == {"A": (1, []), "B": (2, [("A", "SS", 0.5)])}
    assert words in notes


@pytest.mark.parametrize("name", ["Sheet1", "Activities"])
def test_the_only_table_of_tasks_is_found_under_any_name(tmp_path, name):
    table = rows("Activity ID | Activity Name | Original Duration | Predecessors\nA10|Dig|2|\nA20|Pour|3|A10")
    problem = read(save_workbook(tmp_path / "a.xlsx", {"Cover": [["Our plan"]], name: table}))
    assert summed_up(problem) == {"A10": (2, []), "A20": (3, [("A10", "FS", 0)])}


def test_a_single_csv_file_names_the_tables_beside_it(tmp_path):
    save_folder(tmp_path, tasks="id,duration\ndig,2", resources="id\ncrew")
    problem, notes = read_noting(tmp_path / "tasks.csv")
    assert (summed_up(problem), problem.resources) == ({"dig": (2, [])}, [])
    assert "to read 'resources.csv' too, give their folder" in notes


@pytest.mark.parametrize(
    "text",
    [
        "ID,WBS,Name,Duration,Predecessors\n1,1,Permit,9,\n2,2,Works,5,1\n3,2.1,Shell,5,\n4,2.1.1,Dig,2,\n5,3,End,0,2",
        "ID,Name,Duration,Predecessors\n1,Permit,9,\n2,Works,5,1\n3,   Shell,5,\n4,      Dig,2,\n5,End,0,2",
    ],
)
def test_an_outline_by_numbers_or_by_indents(tmp_path, text):
    problem, _ = read_csv(tmp_path, text)
    assert summed_up(problem) == {"1": (9, []), "4": (2, [("1", "FS", 0)]), "5": (0, [("4", "FS", 0)])}
    assert problem.tasks[1].group == ["Works", "Shell"]


def test_a_summarys_dates_reach_its_tasks_and_a_doubtful_start_is_told_of(tmp_path):
    text = "id,outline level,duration,after,not before\ns,1,,,5\na,2,1,,\nb,2,1,,7\nc,1,1,sSS,"
    problem, notes = read_csv(tmp_path, text)
    assert [task.not_before for task in problem.tasks] == [5, 7, 0]
    assert summed_up(problem)["c"] == (1, [("a", "SS", 0), ("b", "SS", 0)])
    assert "any of 2 tasks may begin the summary 's'" in notes


def test_a_linked_summary_with_no_outline_is_refused(tmp_path):
    path = save(tmp_path / "plan.csv", "id,summary,duration,after\ns,Yes,1,\na,No,1,\nb,No,1,s")
    assert "cell D4: the summary 's' has a link, but no tasks; add the column 'Outline Level'" in refusal(path)


def test_resource_names(tmp_path):
    tasks = (
        'ID,Duration,Resource Names\n1,2,"Crane[50%],Lee, Ann,Sand[2.5 t],Permit[$1,200.00]"\n2,1,Welder[200%];crane'
    )
    problem, notes = read_noting(save_folder(tmp_path, tasks=tasks, resources="id;capacity\ncrane;1\nLee, Ann;1"))
    first, second = (task.modes[0] for task in problem.tasks)
    assert (first.demand, first.cost) == ({"crane": 0.5, "Lee, Ann": 1, "Sand": 2.5}, 1200)
    assert second.demand == {"Welder": 2, "crane": 1}
    assert [(one.capacity, one.renewable) for one in problem.resources[2:]] == [(None, False), (None, True)]
    assert "no limit or rate is known for 'Sand', 'Welder'" in notes


def test_assignments_to_tasks_of_one_name_are_never_guessed(tmp_path):
    files = {"Task_Table": "ID,Name,Duration\n1,Pour,1\n2,Pour,1"}
    files["Assignment_Table"] = "Task Name,Resource Name,Units\nPour,Crew,1\nPour,Pump,1\nPour,Crew,2"
    problem, notes = read_noting(save_folder(tmp_path, **files))
    assert [task.modes[0].demand for task in problem.tasks] == [{"Crew": 1}, {"Crew": 2}]
    assert "2 tasks are named 'Pour', so 'Pump' was left out" in notes


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("% Complete", "40%", "the progress of 'a' has no dates and was left out"),
        ("Constraint Type", "Must Finish On", "the constraint 'Must Finish On' was left out, for 'a'"),
        ("Calendar", "6 day", "the tasks' calendars were left out"),
        ("Start", "03/04/2027", "there is no date for day 0, as '03/04/2027' is ambiguous"),
        ("Hours", "80", "hours beside a duration or a productivity were left out"),
    ],
)
def test_nothing_is_left_out_in_silence(tmp_path, heading, cell, words):
    problem, notes = read_csv(tmp_path, f"id,duration,{heading}\na,2,{cell}")
    assert (summed_up(problem), problem.calendar) == ({"a": (2, [])}, None)
    assert words in notes


def test_a_tasks_total_cost_is_not_added_to_its_resources(tmp_path):
    files = {"tasks": "ID,Duration,Resource Names,Cost\n1,1,Crew,$80.00"}
    files["resources"] = "Resource Name,Max. Units,Std. Rate\nCrew,200%,$10.00/hr"
    problem, notes = read_noting(save_folder(tmp_path, **files))
    assert (problem.tasks[0].modes[0].cost, problem.resources[0].rate, problem.resources[0].capacity) == (0, 80, 2)
    assert "export 'Fixed Cost' instead" in notes


def test_an_export_under_a_title(tmp_path):
    for tables in (MS_PROJECT, P6):
        titled = {name: [["Depot, revision 3"], [], *table] for name, table in tables.items()}
        assert read(save_workbook(tmp_path / "a.xlsx", titled)) == read(save_workbook(tmp_path / "b.xlsx", tables))


def test_what_remains_follows_from_the_share_done(tmp_path):
    problem, _ = read_csv(tmp_path, "id,duration,% Complete,Actual Start,Actual Finish\na,2 wks,40%,2027-03-01,NA")
    assert problem.progress[0].remaining == 6
