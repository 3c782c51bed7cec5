"""A job from its upload to its files, against what the commands give."""

import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

import decoder
import islands
from tests.planners.firm import ms_site, p6_site
from tests.planners.works import as_xer, tower
from tests.runtime.harness import plans_in
from tests.service.harness import BRIDGE, PORTFOLIO, QUICK, UNENDING, faults
from tests.workbooks import grids

YARD = b"""
currency = "EUR"
calendar = { start = 2027-03-01 }
resources = [{ id = "crane", capacity = 1, rate = 100 }]
tasks = [
  { id = "steel", modes = [{ duration = 5, demand = { crane = 1 } }] },
  { id = "deck", modes = [{ duration = 10, demand = { crane = 1 } }] },
]
"""


def test_a_job_is_the_command_s_run_in_an_ordinary_folder(service, bridge, command):
    folder = service.data / "jobs" / bridge
    expected = islands.solve("example:bridge", None, islands.Settings(**QUICK, backend="local"))
    assert plans_in(folder) == expected.plans
    job = service.job(bridge)
    assert (job["name"], job["sender"], job["evaluations"]) == ("bridge", "operator", expected.evaluations)
    assert job["front"] == service.file(bridge, "front.json").json()["plans"]
    for name in ("plans/001.json", "report.html", "plans.xlsx", "front.csv"):
        assert service.file(bridge, name).content == (folder / name).read_bytes()
    said = service.get(f"jobs/{bridge}/pick", day_worth="1,500").json()
    assert service.get(f"jobs/{bridge}/pick", **{"day-worth": 1500}).json() == said
    assert command("pick", folder, "--day-worth", "1,500").stdout.startswith(said["headline"])


def test_a_check_says_what_the_command_says(service, site_xer, command):
    check = service.send(("site.xer", site_xer.read_bytes()), {"limits": "planned"}, "checks").json()
    printed = command("check", site_xer, "--limits", "planned").stdout
    assert {"tasks", "resources", "dates"} <= check["facts"].keys()
    assert all(
        line in printed for label in ("tasks", "resources", "dates") for line in check["facts"][label].splitlines()
    )
    assert (check["is_schedule"], check["has_rates"], check["due"][:4]) == (True, True, "2027")


@pytest.mark.parametrize(
    ("problem", "settings", "words"),
    [
        (
            ("my yard.toml", YARD.replace(b"crane = 1 }", b"crame = 1 }")),
            {},
            ["my yard.toml", "'steel'", "did you mean"],
        ),
        (("notes.pdf", b"%PDF"), {}, ["notes.pdf", "save it as one of"]),
        (None, {}, ["problem: send the file"]),
        (BRIDGE, {"time_limit": -1}, ["time_limit is -1", "above 0"]),
        (BRIDGE, {"seed": "one"}, ["settings, seed", "integer"]),
        (BRIDGE, {"address": "127.0.0.1:1"}, ["settings, address", "no such key"]),
        (BRIDGE, {"start_from": "../jobs"}, ["start_from", "no job"]),
        (BRIDGE, {"steps": {"labour": 1}}, ["labour", "labor"]),
        (BRIDGE, {"changes": {"resources": {"labr": {"capacity": 2}}}}, ["changes.json", "did you mean 'labor'"]),
    ],
)
def test_bad_input_is_refused_with_its_place_and_leaves_nothing(service, problem, settings, words):
    before = sorted(service.data.glob("*/*"))
    said = faults(service.send(problem, settings), 422)
    assert all(word in said for word in words), said
    assert str(service.data) not in said
    assert sorted(service.data.glob("*/*")) == before


def test_a_path_is_no_upload(service):
    assert "opens no path" in faults(service.client.post("/api/v1/jobs", data={"problem": "example:bridge"}), 422)


def test_a_repeated_key_gives_the_same_job_even_at_the_same_moment(service):
    def send(_):
        return service.send(("yard.toml", YARD), QUICK, headers={"Idempotency-Key": "monday"})

    before = service.get("jobs").json()["total"]
    with ThreadPoolExecutor(2) as pool:
        answers = [*pool.map(send, range(2)), send(0)]
    (job_id,) = {answer.json()["id"] for answer in answers}
    assert {answer.headers["location"] for answer in answers} == {f"jobs/{job_id}"}
    assert service.get("jobs").json()["total"] == before + 1 == len(list(service.data.glob("uploads/*")))
    service.ended(job_id)


def test_a_what_if_is_compared_with_its_parent_and_outlives_it(service):
    parent = service.submit(("yard.toml", YARD), name="as planned", **QUICK)
    service.ended(parent)
    more = service.submit(None, parent=parent, name="two cranes", changes={"resources": {"crane": {"capacity": 2}}})
    assert [plan["duration"] for plan in service.ended(more)["front"]] == [10]
    first, second = service.get("comparison", job=[parent, more]).json()["jobs"]
    assert (first["id"], first["front"][0]["duration"], second["name"]) == (parent, 15, "two cranes")
    assert second["differences"] == [{"place": "resource crane, capacity", "before": "1", "after": "2"}]
    assert "the work ends 5 days sooner" in second["effects"][0]
    assert [(row["cause"], row["days"]) for row in second["slip"]["causes"]] == [("limits and crews", -7)]
    assert "no task has that id" in faults(service.get("comparison", job=[parent, more], milestone="none"), 422)
    book = grids(service.get("comparison", job=[parent, more], format="xlsx").content)
    assert list(book) == ["Slip", "Causes", "Effects", "Differences", "Fronts"]

    late = service.submit(
        None, parent=more, start_from=more, changes={"tasks": {"steel": {"not_before": "2027-03-15"}}}
    )
    for gone in (parent, more):
        assert service.client.delete(f"/api/v1/jobs/{gone}").status_code == 204
        assert "no job" in faults(service.get(f"jobs/{gone}"), 404)
        assert not list(service.data.glob(f"*/{gone}"))
    assert [plan["duration"] for plan in service.ended(late)["front"]] == [15]
    assert service.file(late, "problem.json").json()["resources"][0]["capacity"] == 2
    assert service.file(late, "earlier.json").json()["label"] == "plan 001 of job two cranes"


def test_a_problem_with_no_plan_ends_as_infeasible_and_says_why(service):
    job_id = service.submit(("yard.toml", YARD), changes={"resources": {"crane": {"capacity": 0.5}}})
    assert "crane" in service.ended(job_id, "infeasible")["cause"]
    assert "has no plan" in faults(service.get(f"jobs/{job_id}/pick"), 409)


def test_pick_gives_the_command_s_files(service, bridge, command, tmp_path):
    folder = service.data / "jobs" / bridge
    assert command("pick", folder, "--deadline", 120, "--out", tmp_path / "plan.csv").exit_code == 0
    assert (
        service.get(f"jobs/{bridge}/pick", format="csv", deadline=120).content == (tmp_path / "plan.csv").read_bytes()
    )
    cash_flow = service.get(f"jobs/{bridge}/pick", format="csv", deadline=120, part="cash-flow")
    assert cash_flow.content == (tmp_path / "plan-cash-flow.csv").read_bytes()
    assert "The nearest is plan 001" in faults(service.get(f"jobs/{bridge}/pick", deadline=1), 422)
    assert "no such key" in faults(service.get(f"jobs/{bridge}/pick", out="x.csv"), 422)


def test_a_portfolio_goes_in_as_several_files_and_comes_back_as_those(service, bridge):
    sites = [("north.xer", p6_site("N").encode()), ("east.xml", ms_site().encode())]
    assert "The crane (crane): every site" in service.send(sites, {}, "checks").json()["facts"]["shared"]
    assert "is the same file as" in faults(service.send([sites[0], sites[0]], {}), 422)
    march = service.submit(sites, limits="stated", paid_waiting=50, **QUICK)
    job = service.ended(march)
    assert (job["name"], job["problem"], job["other_sites"]) == ("north and 1 more", "north.xer", ["east.xml"])
    assert service.file(march, "problem.json").json()["resources"][0]["off_hire"] == {"cost": 50}
    assert "Units at east" in service.get(f"jobs/{march}/pick", format="csv", part="crews").text
    assert len(grids(service.client.get(f"/jobs/{march}/choices").content)["Sites"]) == 3
    assert "ask for format=zip" in service.get(f"jobs/{march}/pick", format="xer").headers["islands-notes"]
    assert "zip is for jobs of P6" in faults(service.get(f"jobs/{bridge}/pick", format="zip"), 422)

    what_if = service.submit(None, parent=march, changes={"resources": {"crane": {"capacity": 2}}})
    assert service.ended(what_if)["front"][0]["duration"] < job["front"][0]["duration"]

    written = zipfile.ZipFile(io.BytesIO(service.get(f"jobs/{march}/pick", format="zip").content))
    assert sorted(written.namelist()) == ["east.xml", "north.xer"]
    next_sites = [("north.xer", written.read("north.xer")), ("south.xer", p6_site("S").encode())]
    april = service.submit(next_sites, parent=march, start_from=march)
    service.ended(april)
    assert service.file(april, "problem.json").json()["resources"][0]["off_hire"] == {"cost": 50}


def test_choices_may_still_come_as_a_form(service):
    parts = {"settings": json.dumps(QUICK), "form": json.dumps({"overheads": 40})}
    answer = service.client.post("/jobs", files={"problem": ("north.xer", p6_site("N").encode())}, data=parts)
    job_id = service.ended(answer.json()["id"])["id"]
    assert service.file(job_id, "problem.json").json()["indirect_cost"] == 40


def test_a_month_of_a_p6_file_with_its_choices_risk_and_frozen_plan(service, site_xer, command, tmp_path):
    command("init", tmp_path / "choices.xlsx", "--for", site_xer)
    choices = ("choices.xlsx", (tmp_path / "choices.xlsx").read_bytes())
    march = service.submit(("site.xer", site_xer.read_bytes()), choices, limits="planned", **QUICK)
    service.ended(march)
    assert "By the record of finished projects:" in service.post(f"jobs/{march}/risk").json()["findings"]
    assert "P80" in " ".join(service.post(f"jobs/{march}/risk", low=0.9, high=1.3).json()["findings"])
    assert service.file(march, "risk.json").json()["high"] == 1.3
    written = service.get(f"jobs/{march}/pick", format="xer")
    assert "a copy of site.xer" in " ".join(json.loads(written.headers["islands-notes"]))

    april = service.submit(("april.xer", written.content), parent=march, start_from=march, freeze=14)
    service.ended(april)
    assert service.client.get(f"/jobs/{april}/choices").content == choices[1]
    assert any(task.pin for task in decoder.read(service.data / "jobs" / april / "problem.json").tasks)


def test_jobs_wait_in_order_and_stop_with_their_best_front(start):
    service = start("--queue-limit", 2)
    first = service.submit(PORTFOLIO, **UNENDING)
    second, third = (service.submit(("yard.toml", YARD), **QUICK) for _ in range(2))
    assert "queue is full" in faults(service.send(BRIDGE, QUICK), 429)
    assert service.job(third)["activity"] == "Waiting: number 2 in the queue."
    assert [job["id"] for job in service.get("jobs").json()["jobs"]] == [third, second, first]
    assert [job["id"] for job in service.get("jobs", limit=1, offset=1).json()["jobs"]] == [second]
    assert service.post(f"jobs/{second}/stop").json()["state"] == "stopped"
    assert "Stop it first" in faults(service.client.delete(f"/api/v1/jobs/{first}"), 409)
    assert "Stop it, or wait" in faults(service.post(f"jobs/{first}/resume"), 409)

    told = []
    with service.client.stream("GET", f"/api/v1/jobs/{first}/events") as events:
        assert events.headers["content-type"].startswith("text/event-stream")
        for line in filter(None, events.iter_lines()):
            told.append(json.loads(line.removeprefix("data: ")))
            if told[-1]["front"] and told[-1]["state"] == "running":
                service.post(f"jobs/{first}/stop")
    assert (told[0]["state"], told[-1]["state"]) == ("running", "stopped")
    assert len(plans_in(service.data / "jobs" / first)) == len(told[-1]["front"]) > 0
    assert (service.data / "jobs" / first / "report.html").exists()
    service.ended(third)
    assert "Only one that is queued or running" in faults(service.post(f"jobs/{third}/stop"), 409)
    assert "give a larger one" in faults(service.post(f"jobs/{third}/resume"), 409)

    more = told[-1]["evaluations"] + 20_000
    assert service.post(f"jobs/{first}/resume", evaluations=more).status_code == 200
    assert service.post(f"jobs/{second}/resume").json()["state"] == "queued"
    assert service.ended(first)["evaluations"] >= more
    service.ended(second)


def test_a_job_with_no_choices_offers_a_workbook_to_fill_in(service, site_xer, bridge):
    job_id = service.ended(service.submit(("site.xer", site_xer.read_bytes()), **QUICK))["id"]
    blank = service.client.get(f"/jobs/{job_id}/choices").content
    assert "workers" in str(grids(blank)["Resources"])
    assert "only with a P6 or MS Project file" in faults(service.client.get(f"/jobs/{bridge}/choices"), 422)


def test_a_job_finishes_sooner_and_its_child_does_without_a_kind(service):
    quick = QUICK | {"evaluations": 40_000}
    first = service.submit(("tower.xer", as_xer(tower()).encode()), sooner=True, **quick)
    service.ended(first)
    second = service.submit(None, parent=first, start_from=first, without=["more-hours"], **quick)
    service.ended(second)
    before, after = (service.get(f"jobs/{job}/pick", id="001", format="csv", part="changes") for job in (first, second))
    assert "more-hours:" in before.text
    assert "more-hours:" not in after.text and "another-gang:" in after.text
