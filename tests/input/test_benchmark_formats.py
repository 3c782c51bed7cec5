import pytest

from tests.input.samples import MPLIB, PATTERSON, PSPLIB, SAMPLES, TRANSFERS
from tests.input.support import read, refusal, save


def jobs(problem):
    return {t.id: ([link.id for link in t.after], [(m.duration, m.demand) for m in t.modes]) for t in problem.tasks}


def test_psplib(tmp_path):
    problem = read(save(tmp_path / "a.mm", PSPLIB))
    assert [(r.id, r.capacity, r.renewable) for r in problem.resources] == [("R1", 3, True), ("N1", 14, False)]
    assert jobs(problem) == {
        "1": ([], [(0, {})]),
        "2": (["1"], [(3, {"R1": 2, "N1": 5}), (6, {"R1": 1, "N1": 2})]),
        "3": (["1"], [(4, {"R1": 2})]),
        "4": (["2", "3"], [(0, {})]),
    }


def test_mmlib_spelling(tmp_path):
    text = PSPLIB[PSPLIB.index("PRECEDENCE") :].replace("DURATIONS:", "DURATIONS").replace("  ", "\t")
    text = text.replace("RESOURCEAVAILABILITIES:", "\n RESOURCE AVAILABILITIES ")
    assert read(save(tmp_path / "a.mm", text)) == read(save(tmp_path / "a.sm", PSPLIB))


def test_transfer_times(tmp_path):
    problem = read(save(tmp_path / "a.sm", PSPLIB + TRANSFERS))
    days = {(row.from_, row.to): row.days for row in problem.transfers if row.resource == "R1" and row.days}
    assert days == {("1", "2"): 1, ("2", "3"): 2, ("3", "2"): 5}
    assert problem.resources[0].pool == "1"
    assert [task.location for task in problem.tasks] == ["1", "2", "3", "4"]


def test_patterson(tmp_path):
    problem = read(save(tmp_path / "a.rcp", PATTERSON))
    assert [resource.capacity for resource in problem.resources] == [3, 1]
    assert jobs(problem)["3"] == (["1"], [(4, {"R1": 2, "R2": 1})])


def test_mplib(tmp_path):
    problem = read(save(tmp_path / "a.rcmp", MPLIB))
    assert [(project.id, project.release) for project in problem.projects] == [("1", 0), ("2", 7)]
    assert jobs(problem)["2:1"] == (["1:2"], [(4, {"R1": 5})])
    assert [task.project for task in problem.tasks] == ["1", "1", "2"]


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_it(tmp_path, name, encoding):
    clean = read(save(tmp_path / name, SAMPLES[name]))
    assert read(save(tmp_path / name, SAMPLES[name].replace("\n", "\r\n").encode(encoding))) == clean


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("a.mm", "         2     6       1    2\n", "", "line 11: job 2 should have 2 modes"),
        ("a.mm", "4       2    0", "4       2", "job 2 should have 2 modes"),
        ("a.mm", "2   3\n", "2   9\n", "line 10: job 1 has the successor '9'"),
        ("a.mm", "  R 1  N 1\n    3", "  R 1  D 1\n    3", "line 25: expected resources R"),
        ("a.mm", "   4        1          0\n", "", "job 4 has no line"),
        ("a.sm", "   4     0   0   0   0\n", "", "one row of transfer times for each"),
        ("a.rcp", "0 0 0 0\n", "0 0", "the file ends before the end of job 4"),
        ("a.rcp", "0 0 0 0\n", "0 0 0 0 7", "'7' follows the last job"),
        ("a.rcp", "4 2\n", "99999999999 2\n", "cut short"),
        ("a.rcmp", "4 5 0", "-4 5 0", "line 14: '-4' is not a whole number"),
    ],
)
def test_damage_is_named_by_line(tmp_path, name, old, new, words):
    assert words in refusal(save(tmp_path / name, SAMPLES[name].replace(old, new)))
