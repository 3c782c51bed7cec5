"""Clients that leave, stall or say nothing, and short jobs behind a long one."""

import time

import psutil
import pytest

from decoder import memory
from islands.service.records import StopLimits
from islands.service.turns import Running, Waiting, next_up, seconds_left, to_step_aside
from tests.service.harness import DAY, QUICK, UNENDING, connected, faults, folder_of, head


def test_errands_whose_clients_have_left_are_dropped(start):
    service = start()
    job_id = service.ended(service.submit(**QUICK))["id"]
    clients = [connected(service, head(f"GET /api/v1/jobs/{job_id}/pick?format=xlsx")) for _ in range(40)]
    service.command.until(lambda: service.metric("errands") > 30, "a backlog")
    for client in clients:
        client.close()
    service.command.until(lambda: service.metric("errands") == 0, "no backlog")
    assert service.metric("errands_dropped_total") > 30


def test_a_large_body_is_refused_where_no_file_is_expected(service, bridge):
    answer = service.client.post(f"/api/v1/jobs/{bridge}/risk", json={"low": [0] * 300_000})
    assert "Send only the options" in faults(answer, 413)


def test_silent_connections_and_stalled_uploads_are_timed_out_and_crowd_out_no_request(start):
    service = start(before=("prlimit", "--nofile=256:256"))
    form = "Content-Type: multipart/form-data; boundary=x"
    part = '--x\r\nContent-Disposition: form-data; name="problem"; filename="a.xer"\r\n\r\n' + "a" * 2_000_000
    upload = connected(service, head("POST /api/v1/jobs", form, "Content-Length: 9000000") + part)
    silent = [connected(service, "GET /hea" * (number % 2)) for number in range(300)]
    assert service.get("jobs").status_code == 200
    held = [file.path for file in psutil.Process(service.command.pid).open_files()]
    assert all(path.startswith(str(service.data)) for path in held if "deleted" in path)

    assert silent[-1].recv(1) == b""
    assert b" 408 " in upload.recv(100)
    assert service.metric("stalled_connections_total") >= 301
    assert "Too many open files" not in service.command.stderr
    for connection in (upload, *silent):
        connection.close()


def test_the_time_to_read_counts_only_the_cpu_that_it_takes(start):
    service = start("--read-seconds", 5)
    service.ended(service.submit(**QUICK))
    problem = 'Content-Disposition: form-data; name="problem"; filename="a.toml"'
    body = f'--x\r\n{problem}\r\n\r\ntasks = [{{ id = "a", modes = [{{ duration = 1 }}] }}]\r\n--x--\r\n'
    form = "Content-Type: multipart/form-data; boundary=x"
    with connected(service, head("POST /api/v1/checks", form, f"Content-Length: {len(body)}") + body) as client:
        (reader,) = service.command.until(
            lambda: [own for own in service.command.descendants() if "scratch" in folder_of(own)], "the reader"
        )
        reader.suspend()
        time.sleep(6)
        reader.resume()
        assert b" 200 " in client.recv(100)


def test_a_short_job_gets_its_turn_beside_a_long_one_which_then_goes_on(start):
    service = start()
    long_job = service.submit(**UNENDING)
    service.searching(long_job)
    service.ended(service.submit(time_limit=1, islands=2))
    tried = service.job(long_job)["evaluations"]
    service.until(long_job, lambda job: job["state"] == "running" and job["evaluations"] > tried)
    assert service.metric("turns_given_total") == 1
    assert not service.command.events("job_retried")


def test_jobs_of_like_length_keep_their_order_and_a_long_one_defers_only_so_long():
    assert next_up([Waiting("first", 120, 9), Waiting("second", 40, 5)]).id == "first"
    assert next_up([Waiting("day", DAY, 9), Waiting("short", 10, 5)]).id == "short"
    assert next_up([Waiting("day", DAY, 700), Waiting("short", 10, 5)]).id == "day"


@pytest.mark.parametrize(("turn", "waited", "steps_aside"), [(5, 0, False), (20, 0, True), (20, 300, False)])
def test_a_long_job_steps_aside_after_a_turn_as_long_as_its_wait(turn, waited, steps_aside):
    assert bool(to_step_aside([Running("day", DAY, turn, waited)], [Waiting("short", 10, 1)])) == steps_aside


def test_a_job_with_no_time_limit_is_judged_by_its_pace():
    limits = StopLimits(evaluations=1000)
    assert seconds_left(limits, {}) == 60
    assert seconds_left(limits, {"search_seconds": 10, "evaluations": 100}) == 90


def test_a_containers_limit_counts_as_the_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "_CGROUP", tmp_path)
    (tmp_path / "memory.current").write_text("300\n")
    (tmp_path / "memory.max").write_text("max\n")
    assert memory.total_memory() == psutil.virtual_memory().total
    (tmp_path / "memory.max").write_text("1000\n")
    assert (memory.total_memory(), memory.free_memory()) == (1000, 700)
