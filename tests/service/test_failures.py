"""An accepted job is never lost."""

import json
import signal
import sqlite3
from contextlib import closing, suppress

import psutil
import pytest

from tests.runtime.harness import TOOLS, actors_under, is_alive, plans_in, wait_until
from tests.service.harness import BRIDGE, PORTFOLIO, QUICK, TOKEN, UNENDING, faults


def settings_of(unbroken):
    """The search that `unbroken` has the plans of."""
    return {"evaluations": unbroken.budget, "islands": 3, "seed": 5}


def none_is_left(processes):
    wait_until(lambda: not any(map(is_alive, processes)), "the processes to end", seconds=30)


def test_a_job_outlives_sigterm_sigkill_and_a_crash_with_the_same_front(start, unbroken):
    service = start()
    job_id = service.submit(PORTFOLIO, **settings_of(unbroken))
    waiting = service.submit(**QUICK)
    service.searching(job_id)
    processes = service.command.descendants()
    with service.client.stream("GET", f"/api/v1/jobs/{job_id}/events") as events:
        service.command.process.terminate()
        assert '"running"' in events.read().decode()
    service.command.ends_with(143)
    assert not any(map(is_alive, processes))

    service = start()
    service.until(job_id, lambda job: job["activity"] == "Searching.")
    processes = service.command.descendants()
    service.command.process.send_signal(signal.SIGKILL)
    none_is_left(processes)

    service = start()
    service.until(job_id, lambda job: job["activity"] == "Searching.")
    service.process_of(job_id).kill()
    service.ended(job_id)
    assert plans_in(service.data / "jobs" / job_id) == unbroken.plans
    service.ended(waiting)


def test_a_killed_service_leaves_no_ray_behind(start):
    service = start()
    service.submit(time_limit=10**6, islands=1)
    service.command.until(lambda: actors_under(service.command.pid), "an actor")
    processes = service.command.descendants()
    service.command.process.kill()
    none_is_left(processes)


def test_a_job_that_keeps_crashing_fails_and_harms_no_other(start):
    service = start("--slots", 2)
    sound = service.submit(**UNENDING)
    doomed = service.submit(**UNENDING)
    service.searching(sound)
    unharmed = service.process_of(sound)

    def crash(job):
        if process := service.process_of(doomed):
            with suppress(psutil.NoSuchProcess):  # It may still have been dying of the last one.
                process.send_signal(signal.SIGSEGV)
        return job["state"] == "failed"

    assert "ended unexpectedly" in service.until(doomed, crash)["cause"]
    assert (service.job(sound)["state"], service.process_of(sound)) == ("running", unharmed)
    assert "islands_service_failures_total 1.0" in service.client.get("/metrics").text
    assert "ISLANDS_TOKEN" not in unharmed.environ()


def test_on_a_full_disk_one_can_still_sign_in_stop_and_delete(start, small_disk):
    on_that_disk, filler = small_disk
    service = start(before=on_that_disk)
    done = service.ended(service.submit(**QUICK))["id"]
    running = service.searching(service.submit(**UNENDING))["id"]
    waiting = service.submit(**UNENDING)
    service.process_of(running).suspend()  # Or it would make room as it replaces its files.
    with pytest.raises(OSError, match="No space"):
        filler.write_bytes(bytes(25 * 2**20))

    with service.stranger() as browser:
        assert browser.post("/sign-in", data={"token": TOKEN}).status_code == 204
        assert browser.get("/api/v1/jobs").status_code == 200
    assert service.post(f"jobs/{waiting}/stop").json()["stopping"]
    assert service.post(f"jobs/{running}/stop").json()["stopping"]
    assert service.client.delete(f"/api/v1/jobs/{done}").status_code == 204
    service.process_of(running).resume()
    service.ended(running, "stopped")
    assert service.ended(waiting, "stopped")["evaluations"] == 0


def test_a_job_waits_out_a_full_disk_and_a_restart_on_it(start, small_disk, unbroken):
    on_that_disk, filler = small_disk
    service = start(before=on_that_disk)
    job_id = service.submit(PORTFOLIO, **settings_of(unbroken))
    service.searching(job_id)

    with pytest.raises(OSError, match="No space"):
        filler.write_bytes(bytes(25 * 2**20))
    assert "disk is full" in faults(service.send(BRIDGE, QUICK), 507)
    service.command.until(lambda: service.command.events("save_failed"), "a failed save")
    service.command.process.terminate()
    service.command.ends_with(143)

    service = start(before=on_that_disk)
    assert service.job(job_id)["state"] in ("queued", "running")
    service.command.until(
        lambda: service.command.events("queue_unwritable") or service.command.events("job_retried"), "a try"
    )
    filler.unlink()
    service.ended(job_id)
    expected = [(plan.duration, plan.cost) for plan in unbroken.plans]
    assert [(plan["duration"], plan["cost"]) for plan in service.job(job_id)["front"]] == expected


def test_a_job_that_takes_the_server_with_it_three_times_fails(start):
    service = start()
    job_id = service.submit(**UNENDING)
    for _ in range(3):
        process = service.command.until(lambda running=service: running.process_of(job_id), "its process")
        process.suspend()
        service.command.process.kill()
        process.kill()
        service = start()
    assert "may need more memory" in service.ended(job_id, "failed")["cause"]


def test_a_job_that_saves_progress_between_its_crashes_goes_on(start):
    service = start()
    job_id = service.submit(**UNENDING)
    status = service.data / "jobs" / job_id / "status.json"
    for crashes in range(4):
        service.until(job_id, lambda job: job["activity"] == "Searching." and job["evaluations"])
        process = service.process_of(job_id)
        process.suspend()
        # As a checkpoint would, half a minute later.
        status.write_text(json.dumps(json.loads(status.read_bytes()) | {"saved_evaluations": 10**6 * (crashes + 1)}))
        process.kill()
        service.command.until(lambda so_many=crashes: len(service.command.events("job_started")) > so_many + 1, "a try")
    assert service.job(job_id)["state"] == "running"


def test_a_job_that_was_stopping_stays_stopped_and_gets_its_report(start):
    service = start()
    job_id = service.submit(**UNENDING)
    service.searching(job_id)
    search = service.process_of(job_id)
    search.suspend()
    assert service.post(f"jobs/{job_id}/stop").json()["stopping"]
    service.command.process.kill()
    search.kill()
    psutil.wait_procs([search], timeout=5)
    service = start()
    service.ended(job_id, "stopped")
    assert b"Concrete bridge" in service.file(job_id, "report.html").content


def test_a_second_server_a_busy_port_and_newer_data_are_refused(service, spawn, tmp_path):
    def refused(*options):
        return spawn(TOOLS / "islands", "serve", *options).ends_with(2).stderr

    assert "another `islands serve`" in refused("--data", service.data, "--port", 0)
    assert "Give another --port" in refused("--data", tmp_path, "--port", service.command.port)
    with closing(sqlite3.connect(tmp_path / "queue.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    assert "newer version" in refused("--data", tmp_path, "--port", 0)
