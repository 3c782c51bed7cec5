"""A real `islands serve`, and a client of it."""

import json
import socket
from contextlib import suppress

import httpx
import psutil

from tests.runtime.harness import ENDLESS, PATIENCE, ROOT, TOOLS, Command, user_environment

TOKEN = "a-token-for-the-tests-alone"
BRIDGE = ("bridge.toml", (ROOT / "examples/bridge.toml").read_bytes())
PORTFOLIO = ("portfolio.json", (ROOT / "examples/portfolio-120.json").read_bytes())
QUICK = {"evaluations": 2000, "islands": 2}
DAY = 86_400
# With no time limit, one that waits would be taken for a short job, and be given a turn.
UNENDING = {"evaluations": ENDLESS, "time_limit": DAY, "islands": 2}
ENDED = ("done", "stopped", "infeasible", "failed")


class Service:
    """Its data is in `folder`/data, so another on the same folder is a restart."""

    def __init__(self, folder, *options, token=TOKEN, before=(), env=None):
        self.data = folder / "data"
        variables = (env or user_environment()) | ({"ISLANDS_TOKEN": token} if token else {})
        words = ("serve", "--data", self.data, "--port", 0, "--log-format", "json", *options)
        self.command = Command([*before, TOOLS / "islands", *words], folder, variables)
        self.url = f"http://127.0.0.1:{self.command.port}"
        self.client = self.stranger(headers={"Authorization": f"Bearer {token}"})

    def stranger(self, **options):
        return httpx.Client(base_url=self.url, timeout=PATIENCE, trust_env=False, **options)

    def send(self, problem, settings, route="jobs", choices=None, headers=None):
        """A list of problems is a portfolio."""
        parts = [("problem", own) for own in (problem if isinstance(problem, list) else [problem])]
        files = [(name, part) for name, part in (*parts, ("choices", choices)) if part]
        return self.client.post(
            f"/api/v1/{route}", files=files, data={"settings": json.dumps(settings)}, headers=headers
        )

    def submit(self, problem=BRIDGE, choices=None, **settings):
        answer = self.send(problem, settings, choices=choices)
        assert answer.status_code == 201, answer.text
        return answer.json()["id"]

    def get(self, path, **parameters):
        return self.client.get(f"/api/v1/{path}", params=parameters)

    def post(self, path, **body):
        return self.client.post(f"/api/v1/{path}", json=body or None)

    def job(self, job_id):
        return self.get(f"jobs/{job_id}").raise_for_status().json()

    def file(self, job_id, name):
        return self.get(f"jobs/{job_id}/files/{name}").raise_for_status()

    def until(self, job_id, condition):
        return self.command.until(lambda: condition(job := self.job(job_id)) and job, f"job {job_id}")

    def ended(self, job_id, state="done"):
        job = self.until(job_id, lambda job: job["state"] in ENDED)
        assert job["state"] == state, job
        return job

    def searching(self, job_id):
        job = self.until(job_id, lambda job: job["state"] in ENDED or (job["state"] == "running" and job["front"]))
        assert job["state"] == "running", job
        return job

    def metric(self, name):
        lines = self.client.get("/metrics").text.splitlines()
        return next(float(line.split()[1]) for line in lines if line.startswith(f"islands_service_{name} "))

    def process_of(self, job_id):
        children = psutil.Process(self.command.pid).children()
        return next((child for child in children if folder_of(child).endswith(job_id)), None)

    def close(self):
        self.client.close()
        self.command.end()


def connected(service, first_words=""):
    connection = socket.create_connection(("127.0.0.1", service.command.port), timeout=60)
    connection.sendall(first_words.encode())
    return connection


def head(line, *more):
    return "\r\n".join([f"{line} HTTP/1.1", "Host: localhost", f"Authorization: Bearer {TOKEN}", *more, "", ""])


def folder_of(process):
    with suppress(psutil.Error):
        return process.cwd()
    return ""


def faults(answer, status):
    """Of a refusal, as one text."""
    assert (answer.status_code, answer.headers["content-type"]) == (status, "application/problem+json"), answer.text
    assert answer.json()["status"] == status
    return "\n".join(answer.json()["faults"])
