import json

import pytest

import decoder
import islands
from decoder.errors import InputError
from decoder.formats import to_data
from decoder.scheduling.chromosome import from_bytes
from decoder.scheduling.encoding import encode
from islands.archipelago.warm_start import warm_start
from tests.search.driving import problem_of, task

pytestmark = pytest.mark.usefixtures("compiled_kernels")


def settings(evaluations, **changes):
    return islands.Settings(evaluations=evaluations, islands=2, backend="local", report=False, **changes)


@pytest.fixture(scope="module")
def earlier(tmp_path_factory, compiled_kernels):
    folder = tmp_path_factory.mktemp("earlier")
    return folder, islands.solve("example:portfolio-120", folder, settings(20_000))


def test_an_unchanged_problem_loses_no_plan_even_in_the_same_folder(earlier, tmp_path):
    folder, before = earlier
    islands.solve("example:portfolio-120", tmp_path, settings(1), start_from=folder)
    after = islands.solve("example:portfolio-120", tmp_path, settings(1), start_from=tmp_path, overwrite=True)
    for old in before.plans:
        assert any(plan.duration <= old.duration and plan.cost <= old.cost for plan in after.plans)


def test_a_changed_problem_starts_far_ahead(earlier):
    data = to_data(decoder.read("example:portfolio-120"))
    data["activities"][1]["units"][0]["quantity"] *= 1.5
    del data["activities"][-1]["units"][-1]
    data["tasks"] = [task("new", 2, after=[data["activities"][0]["id"]])]
    warm, cold = (islands.solve(data, None, settings(300), start_from=start) for start in (earlier[0], None))
    assert warm.plans[-1].cost < 0.98 * cold.plans[-1].cost


@pytest.mark.parametrize("dated", [False, True], ids=["undated", "on a calendar"])
def test_a_task_that_has_grown_is_also_tried_in_the_mode_that_keeps_its_length(dated):
    def site(*lengths):
        modes = [{"duration": days, "cost": 100 / days} for days in lengths]
        calendars = {"calendar": {"start": "2027-03-01"}, "calendars": [{"id": "site"}]} if dated else {}
        tasks = [{"id": "a", "modes": modes, "not_before": 3}, task("b", 2, after=["a"])]
        return problem_of(tasks=tasks, **calendars)

    slowest = islands.solve(site(2, 3, 4), None, settings(2000)).plans[-1]
    encoding = encode(site(3, 4, 6, 9))
    assert len(warm_start(encode(site(2, 3, 4)), [slowest], 8).seeds) == 1
    start = warm_start(encoding, [slowest], 8)
    seeds, polished = (
        [from_bytes(encoding.instance, own).genes for own in kind] for kind in (start.seeds, start.polished)
    )
    assert [genes["mode"][0] for genes in seeds] == [1, 2]
    assert all(genes["hold"].all() for genes in polished) and not any(genes["hold"].any() for genes in seeds)


CREW = [{"id": "crew", "capacity": 1}]
CHAIN = {"resources": CREW, "tasks": [task("a", 2, {"crew": 1}), task("b", 2, after=["a"]), task("c", 2), task("d", 2)]}


@pytest.fixture
def plan_file(tmp_path):
    starts = {"a": 0, "b": 2, "c": 3, "d": 9}
    rows = [{"id": name, "mode": "1", "start": start, "finish": start + 2} for name, start in starts.items()]
    (tmp_path / "plan.json").write_text(
        json.dumps({"format": 1, "duration": 11, "cost": 0, "costs": {}, "tasks": rows})
    )
    return tmp_path / "plan.json"


def starts(result):
    return {own.id: own.start for own in result.plans[0].tasks}


def test_freezing_keeps_the_near_starts_and_frees_the_rest(plan_file, tmp_path):
    result = islands.solve(CHAIN, tmp_path / "run", settings(200), start_from=plan_file, freeze=5)
    assert starts(result) == {"a": 0, "b": 2, "c": 3, "d": 0}
    assert starts(islands.resume(tmp_path / "run", evaluations=400))["c"] == 3


def test_a_start_that_progress_has_overtaken_is_not_frozen(plan_file, caplog):
    late = CHAIN | {"as_of": 1, "progress": [{"task": "a", "start": 0, "remaining": 3}]}
    result = islands.solve(late, None, settings(200), start_from=plan_file, freeze=4)
    assert starts(result) == {"a": 1, "b": 4, "c": 3, "d": 1}
    assert "not frozen: 1 ('b')" in caplog.text


def test_wrong_sources_are_refused_with_the_remedy(earlier, plan_file, tmp_path):
    for details, message in [
        ({"freeze": 3}, "Name that plan with --from"),
        ({"start_from": earlier[0], "freeze": 3}, "needs one plan"),
        ({"start_from": tmp_path}, "no plans here"),
        ({"start_from": plan_file}, "none of its tasks"),
    ]:
        with pytest.raises(InputError, match=message):
            islands.solve("example:portfolio-120", None, settings(1), **details)
