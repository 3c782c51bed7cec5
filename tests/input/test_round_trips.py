import csv
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import decoder
from decoder.formats import from_data, to_data
from decoder.formats.native.schema import problem_schema
from tests.input.dated import DATED, EVERY_KEY
from tests.input.support import activity, read, read_noting, save, starter, starter_sheets, task
from tests.random_dated_problems import random_dated_problem
from tests.random_problems import random_problem

ENDINGS = [".toml", ".json", ".yaml", ".xlsx", ".ods", ""]
AWKWARD = [
    *(
        "1",
        "1.0",
        "1,0",
        "0",
        "007",
        "1e3",
        "a",
        "A",
        " a",
        "a ",
        "a  b",
        "aSS",
        "aSS+3",
        "aFS-1.5",
        "a-1",
        "a,b",
        "a; b",
    ),
    *("b", "=1+1", "+a", "-", "@a", "'a", '"a"', 'a" ,b', "a\nb", "\t", "\x00", "e\u0301", "\xa0", "_x0041_", "#N/A"),
    *("Total", "activity", "id", "cost", "Duration", "duration (h)", "notes", "Unit (m)", "quantity", "location", "to"),
    *(
        "no",
        "null",
        "~",
        "<<",
        "TRUE",
        "2027-01-02",
        "<r>a</r>",
        "{=a}",
        "http://a",
        "sep=;",
        "```",
        "\U0001f309",
        "\x85",
    ),
]
names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=6).filter(lambda name: "@" not in name)
amounts = st.sampled_from([0, 1, 1.125, 1500, 0.1 + 0.2, 1e-7]) | st.floats(0, 1e5)


def saved_and_read(problem, folder, ending):
    decoder.write(problem, folder / f"site{ending}")
    return read(folder / f"site{ending}")


@st.composite
def awkward_problems(draw):
    works, places, resources = (draw(st.lists(names, min_size=4, max_size=4, unique=True)) for _ in range(3))

    def links(count):
        kinds, lags = st.sampled_from(["FS", "SS"]), amounts | st.just(-1.5)
        return [{"id": name, "type": draw(kinds), "lag": draw(lags)} for name in works[:count]]

    def mode():
        return {"id": draw(names), "duration": draw(amounts), "demand": {draw(st.sampled_from(resources)): 1}}

    def quantities():
        return {place: draw(amounts) for place in draw(st.permutations(places))[: draw(st.integers(0, 4))]}

    return {
        "name": draw(names),
        "currency": draw(names),
        "resources": [{"id": name, "capacity": 1, "rate": draw(amounts), "flex": {}} for name in resources],
        "projects": [{"id": places[0]}],
        "locations": [{"id": places[0], "x": -draw(amounts)}],
        "tasks": [task(works[n], *links(n), modes=[mode()], project=places[0]) for n in (0, 1)],
        "activities": [activity(works[n], quantities(), *links(n), modes=[mode()]) for n in (2, 3)],
    }


@pytest.mark.parametrize("ending", ENDINGS)
def test_random_problems_lose_nothing(tmp_path, ending):
    for seed in range(25):
        problem = from_data(random_problem(seed), "random")
        assert saved_and_read(problem, tmp_path, ending) == problem, seed


@pytest.mark.parametrize("ending", ENDINGS)
def test_dated_problems_lose_nothing(tmp_path, ending):
    for seed, data in enumerate([EVERY_KEY, *map(random_dated_problem, range(12))]):
        problem = from_data(data, "dated")
        assert saved_and_read(problem, tmp_path / str(seed), ending) == problem, seed


def test_the_sample_has_every_key():
    def keys(data):
        parts = data.values() if isinstance(data, dict) else data if isinstance(data, list) else ()
        return set(data if isinstance(data, dict) else ()).union(*map(keys, parts))

    schema = problem_schema()
    known = {key for record in (schema, *schema["$defs"].values()) for key in record["properties"]}
    assert known - keys(to_data(from_data(EVERY_KEY, "dated"))) == {"$schema", "steps_per_day"}


@pytest.mark.parametrize("ending", [".xlsx", ""])
def test_awkward_labels_lose_nothing(tmp_path, ending):
    labels = [*AWKWARD, "a > b", ">", "NA", "none", "Total qty", "hours", "name", "Unit rate", "Block total"]
    tasks = [task(f"t{n}", name=label, group=[label, "", label][: n % 4]) for n, label in enumerate(labels)]
    resources = [{"id": label, "name": label, "capacity": 1, "away": [{}]} for label in labels]
    tasks.append(task("all", demand=dict.fromkeys(labels, 1)))
    data = {"tasks": tasks, "resources": resources, "activities": [activity("x", dict.fromkeys(labels, 1))]}
    problem = from_data(data, "labels")
    assert saved_and_read(problem, tmp_path, ending) == problem


def test_a_problem_is_written_in_the_oldest_format_that_has_its_keys():
    tasks = [task("a"), task("a", key="7"), task("a", priority=1)]
    problems = [starter(), *(from_data(DATED | {"tasks": [one]}, "dated") for one in tasks)]
    assert [to_data(problem)["format"] for problem in problems] == [1, 2, 3, 4]
    sheets = starter_sheets()
    assert sheets["Settings"][1] == ["format", 1]
    assert "Progress" not in sheets


@pytest.mark.parametrize("ending", ENDINGS)
@settings(max_examples=50)
@given(data=awkward_problems())
def test_awkward_names_and_numbers_lose_nothing(tmp_path_factory, ending, data):
    problem = from_data(data, "awkward")
    assert saved_and_read(problem, tmp_path_factory.mktemp("trip"), ending) == problem


@pytest.mark.parametrize("ending", [".xlsx", ""])
def test_more_links_and_units_than_a_cell_or_a_row_holds(tmp_path, ending):
    many = [f"{n:0>200}" for n in range(450)]
    data = {"tasks": [*map(task, many), task("end", *many)], "activities": [activity("a", dict.fromkeys(many, 2))]}
    problem = from_data(data, "wide")
    assert saved_and_read(problem, tmp_path, ending) == problem


def test_free_travel_is_not_no_travel():
    data = {"tasks": [task("a")], "resources": [{"id": "crew", "capacity": 1, "travel": {"days": 0}}]}
    assert to_data(from_data(data, "free"))["resources"][0]["travel"] == {"days": 0, "cost": 0}


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_starter_reads_back_without_a_warning(tmp_path, ending):
    decoder.write(starter(), tmp_path / f"site{ending}")
    assert read_noting(tmp_path / f"site{ending}") == (starter(), "")


def test_no_name_is_written_as_a_formula(tmp_path):
    problem = from_data({"name": "@x", "tasks": [task("=1+1"), task("-2+3", "=1+1")]}, "formulas")
    decoder.write(problem, tmp_path / "csv")
    decoder.write(problem, tmp_path / "site.xlsx")
    for file in (tmp_path / "csv").iterdir():
        cells = [cell for row in csv.reader(file.read_text("utf-8-sig").splitlines()) for cell in row]
        assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    with zipfile.ZipFile(tmp_path / "site.xlsx") as workbook:
        assert not any(b"<f>" in workbook.read(name) for name in workbook.namelist())


def test_a_stale_table_is_not_left_to_join_a_new_folder(tmp_path):
    save(tmp_path / "Travel days.csv", ",A\nB,1")
    with pytest.raises(decoder.InputError, match="would be read as part of the new problem"):
        decoder.write(starter(), tmp_path)
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("target", ["site.sm", "file/site.toml"])
def test_what_cannot_be_written_is_refused(tmp_path, target):
    save(tmp_path / "file", "")
    with pytest.raises(decoder.InputError, match="cannot be written"):
        decoder.write(starter(), tmp_path / target)
