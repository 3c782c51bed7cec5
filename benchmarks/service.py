"""How the service starts, answers while it searches, and holds its memory."""

import asyncio
import json
import os
import secrets
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import click
import httpx
import psutil

from decoder.formats.examples import example_path
from islands.backends.base import usable_cores
from islands.service.data import DataFolder
from islands.service.database import Database
from islands.service.jobs import Jobs
from islands.service.records import OPEN_STATES
from islands.service.web.connections import most_connections

_TOKEN = secrets.token_hex(24)
_SMALLEST = b'tasks = [{ id = "dig", modes = [{ duration = 1 }] }]'


class Running(NamedTuple):
    client: httpx.Client
    port: int
    process: psutil.Process
    seconds_to_start: float

    def submit(self, name: str, content: bytes, **settings: Any) -> str:
        answer = self.client.post("/jobs", files={"problem": (name, content)}, data={"settings": json.dumps(settings)})
        return answer.raise_for_status().json()["id"]

    def ended(self, job_id: str) -> dict[str, Any]:
        while (job := self.client.get(f"/jobs/{job_id}").json())["state"] in OPEN_STATES:
            time.sleep(0.5)
        if job["state"] != "done":
            raise click.ClickException(f"A job ended as {job['state']}: {job['cause']}")
        return job


@contextmanager
def serving(data: Path, *options: str, **variables: str) -> Iterator[Running]:
    began = time.monotonic()
    words = [sys.executable, "-m", "cli", "serve", "--data", str(data), "--port", "0", "--log-format", "json", *options]
    with tempfile.NamedTemporaryFile("r") as log, Path(log.name).open("w") as written:
        server = subprocess.Popen(
            words, env=os.environ | variables | {"ISLANDS_TOKEN": _TOKEN}, stdout=subprocess.DEVNULL, stderr=written
        )
        try:
            while not (line := log.readline()) and server.poll() is None:
                time.sleep(0.01)
            port = json.loads(line)["port"]
            signed = {"Authorization": f"Bearer {_TOKEN}"}
            with httpx.Client(
                base_url=f"http://127.0.0.1:{port}/api/v1", headers=signed, timeout=600, trust_env=False
            ) as client:
                client.get("/jobs").raise_for_status()
                yield Running(client, port, psutil.Process(server.pid), time.monotonic() - began)
        finally:
            server.terminate()
            server.wait()


def store_jobs(data: Path, count: int) -> None:
    """One real job, and copies of its row and its small files."""
    with serving(data) as service:
        first = service.ended(service.submit("bridge.toml", example_path("bridge").read_bytes(), evaluations=2000))[
            "id"
        ]
    folder = DataFolder(str(data))
    with closing(Database(folder.database)) as database:
        database.execute("PRAGMA synchronous = OFF")
        jobs = Jobs(database, folder)
        model = jobs.with_id(first)
        assert model
        for number in range(count - 1):
            name = f"copy{number}"
            shutil.copytree(folder.results(first), folder.results(name), copy_function=os.link)
            shutil.copytree(folder.uploads(first), folder.uploads(name), copy_function=os.link)
            jobs.add(model.model_copy(update={"id": name, "family": name, "number": None}))


def _request(path: str) -> bytes:
    return f"GET /api/v1/{path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {_TOKEN}\r\n\r\n".encode()


async def _watch(port: int, job_id: str, delay: float, times: list[float]) -> None:
    """A client that follows the job's events, and asks for its status each second too.

    It speaks plain HTTP, as a library's own work would be taken from the search.
    """
    await asyncio.sleep(delay)
    events, subscriber = await asyncio.open_connection("127.0.0.1", port)
    subscriber.write(_request(f"jobs/{job_id}/events"))
    following = asyncio.create_task(events.read())
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    state = "queued"
    while state in OPEN_STATES:
        began = time.monotonic()
        writer.write(_request(f"jobs/{job_id}"))
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(head.partition(b"content-length: ")[2].partition(b"\r")[0]))
        times.append(time.monotonic() - began)
        state = json.loads(body)["state"]
        await asyncio.sleep(1)
    following.cancel()
    writer.close()
    subscriber.close()


async def _watch_together(port: int, job_id: str, clients: int) -> list[float]:
    times: list[float] = []
    await asyncio.gather(*(_watch(port, job_id, number / clients, times) for number in range(clients)))
    return times


@click.group()
def main() -> None:
    """Each command prints a Markdown table."""


def _tried_by_the_command(problem: Path, seconds: float, seed: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        options = ["--out", folder, "--time-limit", str(seconds), "--seed", str(seed), "--no-report"]
        subprocess.run([sys.executable, "-m", "cli", "solve", str(problem), *options], check=True, capture_output=True)
        return json.loads(Path(folder, "status.json").read_bytes())["evaluations"]


def _cpu_seconds(process: psutil.Process) -> float:
    used = process.cpu_times()
    return used.user + used.system


@main.command()
@click.option("--stored", type=click.IntRange(1), default=1000, show_default=True)
@click.option("--clients", type=click.IntRange(2), default=50, show_default=True)
@click.option("--seconds", type=float, default=20, show_default=True)
def load(stored: int, clients: int, seconds: float) -> None:
    """For three seeds: the start with nothing compiled, and a watched job against `islands solve` alone.

    The command runs before the job and after it, as a shared machine's speed drifts.
    """
    problem = example_path("portfolio-600")
    click.echo("| seed | ready, s | status, median ms | 95th percentile | server's CPU | of the command's plans |")
    click.echo("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "data")
        store_jobs(data, stored)
        for seed in (1, 2, 3):
            with serving(data, ISLANDS_CACHE_DIR=f"{folder}/empty-{seed}") as cold:
                ready = cold.seconds_to_start
            before = _tried_by_the_command(problem, seconds, seed)
            with serving(data) as service:
                job_id = service.submit(problem.name, problem.read_bytes(), time_limit=seconds, seed=seed)
                began, used = time.monotonic(), _cpu_seconds(service.process)
                times = asyncio.run(_watch_together(service.port, job_id, clients))
                of_the_cores = (_cpu_seconds(service.process) - used) / (time.monotonic() - began) / usable_cores()
                tried = service.ended(job_id)["evaluations"]
            share = tried / statistics.fmean([before, _tried_by_the_command(problem, seconds, seed)])
            median, high = (1000 * statistics.quantiles(times, n=100)[at] for at in (49, 94))
            click.echo(f"| {seed} | {ready:.1f} | {median:.1f} | {high:.1f} | {of_the_cores:.1%} | {share:.1%} |")


async def _status_times_under_siege(port: int, job_id: str, abandoned: int, silent: int) -> list[float]:
    for _ in range(abandoned):
        _, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(_request(f"jobs/{job_id}/pick?format=xlsx"))
        await writer.drain()
        asyncio.get_running_loop().call_later(0.2, writer.close)
    held = [await asyncio.open_connection("127.0.0.1", port) for _ in range(silent)]
    times = []
    for _ in range(50):
        began = time.monotonic()
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(_request(f"jobs/{job_id}"))
        if b" 200 " not in await reader.readline():
            raise click.ClickException("A status request was refused.")
        times.append(time.monotonic() - began)
        writer.close()
        await asyncio.sleep(0.1)
    for _, writer in held:
        writer.close()
    return times


@main.command()
@click.option("--abandoned", default=80, show_default=True)
@click.option("--silent", default=1000, show_default=True)
def siege(abandoned: int, silent: int) -> None:
    """Three times: status requests on new connections, after picks whose clients left, among silent connections."""
    most_connections()  # This process needs the files too.
    click.echo("| status, median ms | slowest |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as service:
        job_id = service.submit("bridge.toml", example_path("bridge").read_bytes(), evaluations=2000)
        service.ended(job_id)
        for _ in range(3):
            times = asyncio.run(_status_times_under_siege(service.port, job_id, abandoned, silent))
            click.echo(f"| {1000 * statistics.median(times):.1f} | {1000 * max(times):.0f} |")


@main.command()
@click.option("--jobs", type=click.IntRange(4), default=200, show_default=True)
def memory(jobs: int) -> None:
    """The server's memory as small jobs are sent, and their results fetched."""
    click.echo("| jobs | resident MB | open files | child processes |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), "--slots", "2") as service:
        for quarter in range(1, 5):
            for job_id in [service.submit("dig.toml", _SMALLEST, evaluations=10) for _ in range(jobs // 4)]:
                service.ended(job_id)
                service.client.get(f"/jobs/{job_id}/files/report.html").raise_for_status()
            server = service.process
            figures = (
                f"{server.memory_info().rss / 1e6:.1f} | {server.num_fds()} | {len(server.children(recursive=True))}"
            )
            click.echo(f"| {quarter * (jobs // 4)} | {figures} |")


if __name__ == "__main__":
    main()
