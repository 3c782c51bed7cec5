"""The service's data over months: backups, a lost queue, lost folders, and what is removed."""

import shutil
import signal
import sqlite3
from contextlib import closing

import pytest

from tests.runtime.harness import plans_in
from tests.service.harness import BRIDGE, PORTFOLIO, QUICK, UNENDING, faults


def stopped(service):
    service.command.process.terminate()
    service.command.ends_with(143)
    return service.data


def test_a_backup_made_while_a_job_searches_is_restored_and_the_job_ends_with_the_same_front(
    start, command, unbroken, tmp_path
):
    service = start()
    done = service.ended(service.submit(**QUICK))
    running = service.submit(PORTFOLIO, evaluations=unbroken.budget, islands=3, seed=5)
    service.searching(running)
    assert "Copied 2 jobs" in command("backup", tmp_path / "backup", "--data", service.data).stdout
    assert "exists" in command("backup", tmp_path / "backup", "--data", service.data).output
    shutil.rmtree(stopped(service))
    (tmp_path / "backup").rename(service.data)

    service = start()
    assert service.job(done["id"]) == done
    service.ended(running)
    assert plans_in(service.data / "jobs" / running) == unbroken.plans
    assert service.metric("last_repair_timestamp_seconds") == 0


def test_a_job_whose_folder_was_copied_before_it_ended_is_not_done_but_goes_on(start, unbroken, tmp_path):
    service = start()
    job_id = service.submit(PORTFOLIO, evaluations=unbroken.budget, islands=3, seed=5)
    service.searching(job_id)
    service.process_of(job_id).suspend()
    shutil.copytree(service.data / "jobs", tmp_path / "half")
    service.process_of(job_id).resume()
    service.ended(job_id)
    shutil.rmtree(stopped(service) / "jobs")
    (tmp_path / "half").rename(service.data / "jobs")

    service = start()
    assert service.job(job_id)["state"] != "done"
    service.ended(job_id)
    assert plans_in(service.data / "jobs" / job_id) == unbroken.plans


HARMS = {
    "deleted": lambda path: path.unlink(),
    "emptied": lambda path: path.write_bytes(b""),
    "overwritten": lambda path: path.write_bytes(b"not a database" * 1000),
}


@pytest.mark.parametrize("harm", HARMS)
def test_a_lost_queue_is_rebuilt_from_the_folders_while_it_runs_and_at_a_start(start, command, harm):
    service = start()
    token = command("token", "add", "site", "--data", service.data).stdout.strip()
    done = service.ended(service.submit(name="March", **QUICK))
    what_if = service.ended(service.submit(None, parent=done["id"], changes={"indirect_cost": 9000}))
    service.command.process.send_signal(signal.SIGSTOP)  # So that the next request comes before the next look.
    HARMS[harm](service.data / "queue.sqlite")
    service.command.process.send_signal(signal.SIGCONT)
    is_told = service.stranger().get("/healthz").status_code == 503
    assert is_told or service.command.until(lambda: service.command.events("data_mended"), "the repair")
    service.command.until(lambda: service.stranger().get("/healthz").status_code == 200, "health")
    service.client.headers["Authorization"] = f"Bearer {token}"
    assert [service.job(job["id"]) for job in (done, what_if)] == [done, what_if]
    assert service.metric("last_repair_timestamp_seconds") > 0

    HARMS[harm](stopped(service) / "queue.sqlite")
    service = start()
    assert [job["id"] for job in service.get("jobs").json()["jobs"]] == [what_if["id"], done["id"]]
    assert "recovered from their folders: 2" in service.command.stderr


def test_a_job_whose_results_are_gone_is_searched_again_and_one_with_no_files_fails(start, tmp_path):
    service = start()
    again, gone = (service.ended(service.submit(**QUICK)) for _ in range(2))

    def lose(*names):
        """Each at a stroke, as the service may look at any moment. Returns when it has."""
        repairs = len(service.command.events("data_mended"))
        for name in names:
            (service.data / name).rename(tmp_path / name.replace("/", "-"))
        service.command.until(lambda: len(service.command.events("data_mended")) > repairs, "the repair")

    lose(f"uploads/{gone['id']}", f"jobs/{gone['id']}")
    assert "Its files are gone" in service.ended(gone["id"], "failed")["cause"]
    for lost in (f"jobs/{again['id']}", f"jobs/{again['id']}/plans/001.json"):
        lose(lost)
        assert service.ended(again["id"])["front"] == again["front"]
        assert service.file(again["id"], "plans/001.json").json()["tasks"]
    assert service.metric("last_repair_timestamp_seconds") > 0


def test_what_a_delete_left_is_swept_and_old_jobs_go(start):
    service = start()
    half_deleted, old = (service.ended(service.submit(**QUICK))["id"] for _ in range(2))
    with closing(sqlite3.connect(stopped(service) / "queue.sqlite", isolation_level=None)) as database:
        database.execute("DELETE FROM jobs WHERE id = ?", (half_deleted,))
        database.execute("UPDATE jobs SET ended = ended - 3 * 86400")

    service = start("--keep-days", 2)
    new = service.ended(service.submit(**QUICK))["id"]
    assert service.get(f"jobs/{old}").status_code == 404
    assert [path.name for name in ("jobs", "uploads") for path in (service.data / name).iterdir()] == [new, new]
    assert service.metric("jobs_removed_total") == 2


def test_a_key_that_is_used_again_for_another_file_is_refused(start):
    service = start()
    key = {"Idempotency-Key": "once"}
    first = service.send(BRIDGE, UNENDING, headers=key).json()["id"]
    assert service.send(BRIDGE, UNENDING, headers=key).json()["id"] == first
    assert "other files or settings" in faults(service.send(PORTFOLIO, UNENDING, headers=key), 422)
