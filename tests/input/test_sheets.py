import datetime
import zipfile
from unittest.mock import Mock

import pytest

import decoder
from decoder.formats.sheets.layout import LAYOUTS, SETTING_ROWS
from decoder.model import limits
from decoder.model.calendars import usual_shifts
from decoder.model.problem import Link
from decoder.model.timeline import Timeline
from decoder.model.weekdays import WEEK
from tests.input.support import (
    DOCS,
    read,
    read_noting,
    refusal,
    save,
    save_folder,
    save_workbook,
    starter,
    starter_sheets,
)

TASKS = "id,duration\na,1\n"
PAVING = {"activities": "id,productivity\npave,2\n"}


def units(problem):
    return [(unit.location, unit.quantity) for unit in problem.activities[0].units]


def test_one_sheet_as_a_scheduler_exports_it(tmp_path):
    tasks = (
        "Site plan\n\nID;Task;Duration (days);Predecessors;CREW\n1;Dig;3 days;;2\n2.0;Pour;1,5d;1SS+1;\nTotal;;4,5;;\n"
    )
    problem, notes = read_noting(save_folder(tmp_path, tasks=tasks, resources="id\tcapacity\ncrew\t2", readme="x"))
    assert [(t.id, t.modes[0].duration, t.modes[0].demand) for t in problem.tasks] == [
        ("1", 3, {"crew": 2}),
        ("2", 1.5, {}),
    ]
    assert problem.tasks[1].after[0] == Link(id="1", type="SS", lag=1)
    assert problem.tasks[0].name == "Dig"
    assert "cell D5: the durations have units, but this lag has none" in notes
    assert "readme.csv: is no known sheet" in notes
    assert "cell A6: was taken for a total" in notes


def test_a_misspelt_column_is_named_with_its_match(tmp_path):
    assert "did you mean 'not before'?" in read_noting(save_folder(tmp_path, tasks="id,duration,not befor\na,1,2"))[1]


@pytest.mark.parametrize(
    "quantities",
    [
        "Activity,Unit,B,1.0,C,Total\npave,m3,4,0,,4\n",
        ",B,1\npave,4,0\n",
        "activity,B\npave,4\n\nactivity,1\npave,-\n",
        "quantity,location,activity\n4,B,pave\n,1,pave\n",
    ],
)
def test_quantities_as_a_grid_or_a_list(tmp_path, quantities):
    assert units(read(save_folder(tmp_path, quantities=quantities, **PAVING))) == [("B", 4), ("1", 0)]


@pytest.mark.parametrize(
    "heading",
    ["Total (m3)", "Total qty", "TOTAL_M3", "Block A total", "Total concrete", "Unit rate", "Rate ($/m3)", "Sum"],
)
def test_a_column_of_totals_or_prices_is_no_location(tmp_path, heading):
    problem, notes = read_noting(save_folder(tmp_path, quantities=f"activity,E,W,{heading}\npave,4,6,10", **PAVING))
    assert units(problem) == [("E", 4), ("W", 6)]
    assert "cell D1: " in notes


@pytest.mark.parametrize(("heading", "amount", "is_doubted"), [("Total station", 3, False), ("Site", 10, True)])
def test_a_location_that_only_resembles_a_total_is_kept(tmp_path, heading, amount, is_doubted):
    folder = save_folder(tmp_path, quantities=f"activity,E,W,{heading}\npave,4,6,{amount}", **PAVING)
    problem, notes = read_noting(folder)
    assert units(problem)[2] == (heading, amount)
    assert ("is the sum of the others" in notes) == is_doubted


@pytest.mark.parametrize(("typed", "days"), [("5", 5), ("6", 6), ("7 days", 7), ("6-day week", 6)])
def test_a_lone_number_is_the_days_in_a_week(tmp_path, typed, days):
    folder = save_folder(tmp_path, tasks=TASKS, settings=f"start,2027-03-01\nworkdays,{typed}")
    assert read(folder).calendar.workdays == list(WEEK[:days])


def test_dates_stand_wherever_days_do(tmp_path):
    sheets = {
        "Settings": [["start", datetime.date(2027, 3, 1)]],
        "Tasks": [["id", "duration", "project", "not before"], ["dig", 5, "p", "2 Mar 2027"]],
        "Projects": [["id", "due", "late cost"], ["p", datetime.date(2027, 3, 3), 1000]],
        "Holidays": [["date", "to"], ["24-25 Dec 2027"], ["2027-12-31", "2028-01-01"]],
    }
    problem = read(save_workbook(tmp_path / "site.xlsx", sheets))
    timeline = Timeline(problem)
    assert (timeline.start_day(problem.tasks[0].not_before), timeline.finish_day(problem.projects[0].due)) == (1, 3)
    assert [day.day for day in problem.calendar.holidays] == [24, 25, 31, 1]


def test_calendars_as_typed(tmp_path):
    calendars = "id;hours;fri;sat\nsite;7:00-12:00, 13:00-17:00;7:00-12:00;\nyard;;;8:00-12:00"
    holidays = "date,calendar\n2027-03-26,\n2027-03-29,yard"
    folder = save_folder(tmp_path, tasks=TASKS, settings="start,2027-03-01", calendars=calendars, holidays=holidays)
    site, yard = read(folder).calendars
    assert [sum(end - start for start, end in day) / 60 for day in usual_shifts(site)] == [9, 9, 9, 9, 5, 0, 0]
    assert [sum(end - start for start, end in day) / 60 for day in usual_shifts(yard)] == [8, 8, 8, 8, 8, 4, 0]
    assert (len(site.holidays), len(yard.holidays)) == (1, 2)


def test_a_workbook_of_format_1_means_what_it_meant(tmp_path):
    files = {"tasks": "id,duration,deadline,hours\na,1,soon,3", "resources": "id,capacity\nhours,4"}
    problem, notes = read_noting(save_folder(tmp_path, settings="format,1", progress="task,start\na,good", **files))
    assert (problem.format, problem.tasks[0].modes[0].demand) == (1, {"hours": 3})
    assert notes.count("set 'format' to 2") == 2


def test_our_own_errors_are_not_blamed_on_the_workbook(tmp_path, monkeypatch):
    path = save_workbook(tmp_path / "site.xlsx", starter_sheets())
    for target, error in (("xlsx._column", KeyError), ("workbook.CalamineWorkbook", MemoryError)):
        with monkeypatch.context() as patch, pytest.raises(error):
            failing = Mock(side_effect=error, **{"from_filelike.side_effect": error})
            patch.setattr(f"decoder.formats.sheets.{target}", failing)
            read(path)


def test_a_grid_heading_takes_the_spelling_of_the_location(tmp_path):
    folder = save_folder(tmp_path, quantities="activity,PIER  A\npave,4", locations="id,x\nPier A,1", **PAVING)
    assert units(read(folder)) == [("Pier A", 4)]


def test_travel_grids_may_fill_different_halves(tmp_path):
    grids = {"travel days": "from/to,A,B\nA,0,2\nB,,0", "Travel_Cost": ",A,B\nA,-,\nB,7,-"}
    rows = read(save_folder(tmp_path, tasks=TASKS, **grids)).transfers
    assert [(row.from_, row.to, row.days, row.cost) for row in rows] == [("A", "B", 2, 7), ("B", "A", 2, 7)]


def test_links_as_a_list(tmp_path):
    folder = save_folder(tmp_path, tasks=TASKS + "b,1", links="task,predecessor,type,lag\nb,a,ff,-2d")
    assert read(folder).tasks[1].after[0] == Link(id="a", type="FF", lag=-2)


def test_files_exported_with_the_name_of_their_workbook(tmp_path):
    problem = read(save_folder(tmp_path, **{"My site - Tasks": TASKS, "My site - Settings": "name,North"}))
    assert (problem.name, len(problem.tasks)) == ("North", 1)


@pytest.mark.parametrize(
    ("other", "settings", "expected"),
    [("2,5", "", 1.5), ("2.5", "", 1500), ("1.000.000", "", 1.5), ("2", "decimal mark;point", 1500)],
)
def test_a_decimal_mark_is_settled_from_the_rest(tmp_path, other, settings, expected):
    folder = save_folder(tmp_path, tasks=f"id;duration\na;1,500\nb;{other}", settings=settings)
    assert read(folder).tasks[0].modes[0].duration == expected


def test_a_point_in_a_comma_separated_file_is_assumed_aloud(tmp_path):
    problem, notes = read_noting(save_folder(tmp_path, tasks="id,duration\na,1.125"))
    assert problem.tasks[0].modes[0].duration == 1.125
    assert "set 'decimal mark'" in notes


@pytest.mark.parametrize(
    ("holiday", "order", "month"), [("25/12/2027", "", 4), ("12/25/2027", "", 3), ("2027-12-25", "Day first", 4)]
)
def test_a_date_order_is_settled_from_the_rest(tmp_path, holiday, order, month):
    settings = f"start,03/04/2027\ndate order,{order}"
    folder = save_folder(tmp_path, tasks=TASKS, settings=settings, holidays=f"date,name\n{holiday},Christmas")
    assert read(folder).calendar.start.month == month


def test_the_settings_name_the_code_page(tmp_path):
    folder = save_folder(tmp_path, tasks="id,duration\nč,1".encode("cp1250"), settings="Encoding,cp1250")
    assert read(folder).tasks[0].id == "č"
    (folder / "settings.csv").unlink()
    assert [decoder.read(path, encoding="cp1250").tasks[0].id for path in (folder, folder / "tasks.csv")] == ["č", "č"]


REFUSED = [
    ({"tasks": "id;duration\na;1,500"}, "tasks.csv, cell B2: '1,500' is ambiguous: it may be 1.5 or 1500"),
    ({"tasks": "id;duration\na;1,500\nb;1,5\nc;1.5"}, "set 'decimal mark' to point or comma"),
    ({"tasks": "id;duration\na;1.500", "locations": "id,x\np,2.5"}, "is ambiguous"),
    ({"tasks": "id;duration\na;1,5", "settings": "decimal mark;point"}, "does not have the decimal mark"),
    ({"settings": "start,03/04/2027"}, "settings.csv, cell B1: '03/04/2027' is ambiguous"),
    ({"settings": "format,5"}, "reads formats 1 to 4, not 5; upgrade"),
    ({"settings": "setting,value\nindirect cots,2"}, "did you mean 'indirect cost'?"),
    ({"settings": "setting,value\nname,a\nName,b"}, "is given twice"),
    ({"tasks": "id,duration,cost\na,1,5,\nb,2,"}, "row 2: has 4 values under 3 headings"),
    ({"tasks": 'id,duration\n"a,1\nb,2'}, "row 2: is not valid CSV"),
    ({"tasks": "id,duration,cost\na,1,$5\nb,1,€5"}, "give all in one currency"),
    ({"tasks": "Ref,duration\na,8"}, "has no column 'id'; row 1 has 'Ref', 'duration'"),
    ({"settings": "start,2027-03-01\nworkdays,4"}, "'4' does not say which days are worked"),
    ({"settings": "start,2027-03-01", "holidays": "date\nDec 24-28"}, "'Dec 24-28' is not a date, or not one alone"),
    ({"settings": "start,2027-03-01", "holidays": "date,to\n2027-03-09,2027-03-02"}, "before it begins"),
    ({"settings": "start,2027-03-01\nworkdays,5/2"}, "'5/2' does not say which days are worked"),
    ({"settings": "start,27-03-01"}, "the day or the year may come first"),
    ({"settings": "format,2", "progress": "start\n3"}, "progress.csv: has no column 'task'"),
    ({"pins": "task,start\nb,3"}, "pins.csv, cell A2: there is no task or unit 'b'"),
    ({"pins": "task,mode\na,fast"}, "pins.csv, cell B2: tasks['a'].pin.mode: 'a' has no mode 'fast'"),
    ({"away": "resource,to\ncrew,3"}, "away.csv, cell A2: there is no resource 'crew'"),
    ({"exceptions": "from,hours\n2027-03-09,none"}, "shifts need a calendar"),
    ({"settings": "start,2027-03-01", "calendars": "id,hours\nsite,8-16"}, "calendars.csv, cell B2: "),
    ({"settings": "as of,4", "progress": "task,start,finish\na,3,2"}, "progress.csv, cell C2: progress['a'].finish"),
    ({"tasks": "id,duration,deadline\na,1,2027-03-09"}, "is a date, but no date is given for day 0"),
    (
        {"tasks": "id,duration,crew,location\na,1,1,east", "locations": "id,x\nyard,0\neast,5"}
        | {"resources": "id,capacity,pool,travel days\ncrew,1,Yard,0.1"},
        "'Yard' is spelt 'yard' elsewhere",
    ),
    ({"tasks": "id,duration,Duration\na,1,2"}, "means the same as column B"),
    ({"tasks": "id,duration\na,1\n,2"}, "cell A3: 'id' is empty"),
    ({"tasks": "a,1"}, "has no header"),
    ({"tasks": "id\na"}, "'a' has no mode"),
    ({"task": TASKS}, "holds the same table"),
    ({"modes": "task,duration,cost\na,1,2", "resources": "id,capacity\ncost,2"}, "both a column and a resource"),
    (PAVING, "'pave' has no quantities"),
    (PAVING | {"quantities": "activity,A,B\npave,1,tbd"}, "cell C2: 'tbd' is not a number"),
    (PAVING | {"quantities": "B,A,activity\n1,2,pave"}, "must be left of the locations"),
    (PAVING | {"quantities": "activity,A,\npave,1,2"}, "cell C2: has no location above it"),
    (PAVING | {"quantities": "activity,place,quantity\npave,1,2"}, "another of its headings is missing"),
    ({"travel days": ",A,B,C\nA,,1,1", "travel cost": ",A,B\nA,,1"}, "the grid of cost has no value from 'A' to 'C'"),
]


@pytest.mark.parametrize(("files", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_one_fault_gives_one_message(tmp_path, files, words):
    [fault] = refusal(save_folder(tmp_path, **{"tasks": TASKS} | files)).splitlines()
    assert words in fault


def test_all_faults_at_once_each_with_its_cell(tmp_path):
    sheets = starter_sheets()
    sheets["Activities"][2][2] = "footnigFS+2"
    sheets["Quantities"][1][2] = -5
    sheets["Modes"][1][3] = 0
    sheets["Modes"][3][5] = "plenty"
    sheets["Modes"][4][0] = "peir"
    sheets["Resources"][3][1] = 0
    faults = refusal(save_workbook(tmp_path / "site.xlsx", sheets)).splitlines()
    expected = [
        "sheet 'Modes', cell F4: 'plenty' is not a number",
        "sheet 'Modes', cell A5: there is no task or activity 'peir'; did you mean 'pier'?",
        "sheet 'Modes', cell D2: activities['footing'].modes['small crew'].productivity: must be above 0",
        "sheet 'Quantities', cell C2: activities['footing'].units[#2].quantity: must be 0 or more",
        "cell C3: activities['pier'].after['footnig']: there is no task, activity or unit 'footnig'; did you mean",
        "sheet 'Activities', row 4: activities['deck'].modes: 'deck' has no mode that fits",
    ]
    assert len(faults) == len(expected)
    assert all(words in fault for words, fault in zip(expected, faults, strict=True))


def with_modes_changed(tmp_path, change):
    return save_workbook(
        tmp_path / "a.xlsx", starter_sheets(), lambda book: change(book.get_worksheet_by_name("Modes"))
    )


def test_a_formula_is_read_by_its_stored_value(tmp_path):
    assert read(with_modes_changed(tmp_path, lambda sheet: sheet.write_formula("E3", "=2*200", None, 400))) == starter()


@pytest.mark.parametrize(
    ("stored", "words"), [("#DIV/0!", "a spreadsheet error"), ("", "a formula with no"), (0, "a formula with no")]
)
def test_a_formula_with_no_good_value_is_not_an_empty_cell(tmp_path, stored, words):
    path = with_modes_changed(tmp_path, lambda sheet: sheet.write_formula("E3", "=1/X9", None, stored))
    assert f"cell E3: holds {words}" in refusal(path)


def test_a_cell_merged_downward_serves_each_row(tmp_path):
    assert read(with_modes_changed(tmp_path, lambda sheet: sheet.merge_range("A2:A3", "footing"))) == starter()


def test_a_number_merged_across_columns_is_refused(tmp_path):
    assert "cell F3: is merged" in refusal(with_modes_changed(tmp_path, lambda sheet: sheet.merge_range("E3:F3", 400)))


def test_an_id_that_became_a_date_is_refused(tmp_path):
    path = with_modes_changed(tmp_path, lambda sheet: sheet.write("B2", datetime.date(2027, 1, 2)))
    assert "cell B2: the spreadsheet has made this a date" in refusal(path)


def test_a_cell_in_the_far_corner_is_refused_before_memory_is_taken(tmp_path):
    assert "reaches to cell XFD1048576" in refusal(with_modes_changed(tmp_path, lambda s: s.write("XFD1048576", 1)))


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ('office:value-type="string" calcext:value-type="error"', "a spreadsheet error"),
        ('table:formula="of:=1+1"', "a formula with no stored value"),
        ('office:value-type="float" office:value="1" table:number-columns-repeated="9000000"', "20,000,000 cells"),
    ],
)
def test_ods_cells_that_cannot_be_trusted(tmp_path, cell, words):
    decoder.write(starter(), tmp_path / "clean.ods")
    old = '<table:table-cell office:value-type="float" office:value="400"><text:p>400</text:p></table:table-cell>'
    with zipfile.ZipFile(tmp_path / "clean.ods") as clean, zipfile.ZipFile(tmp_path / "a.ods", "w") as changed:
        for name in clean.namelist():
            changed.writestr(name, clean.read(name).decode().replace(old, f"<table:table-cell {cell}/>"))
    assert words in refusal(tmp_path / "a.ods")


def test_files_that_are_no_usable_workbook(tmp_path, monkeypatch):
    assert "is not a workbook" in refusal(save(tmp_path / "a.xlsx", "id,duration"))
    assert "has a password" in refusal(save(tmp_path / "a.xlsx", b"\xd0\xcf\x11\xe0"))
    assert "no sheet or CSV file named Tasks" in refusal(save_workbook(tmp_path / "a.xlsx", {"Sheet1": [["id"]]}))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "unpacks to over" in refusal(tmp_path / "a.xlsx")


def test_the_reference_names_every_sheet_and_column():
    page = (DOCS / "workbook.md").read_text("utf-8")
    columns = [*SETTING_ROWS, *(column for layout in LAYOUTS for column in layout.columns)]
    assert [column.heading for column in columns if f"`{column.heading}`" not in page] == []
    assert [layout.name for layout in LAYOUTS if layout.name not in page] == []


def test_a_row_that_may_be_cut_short_is_warned_of(tmp_path):
    assert "row 3: has fewer values" in read_noting(save_folder(tmp_path, tasks="id,duration,cost\na,1,5\nb,1"))[1]
