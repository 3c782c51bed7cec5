"""The service as the files in deploy/ run it: on a cluster of separate hosts, and under Prometheus."""

import json
import re
import subprocess
import sys

import httpx
import yaml

from tests.runtime.harness import (
    PATIENCE,
    ROOT,
    actors_under,
    assert_goes_on_as_if_unbroken,
    documented_metrics,
    free_port,
    tool,
    user_environment,
)
from tests.runtime.prometheus import Prometheus
from tests.service.harness import PORTFOLIO, TOKEN, UNENDING

DEPLOY = ROOT / "deploy"
# Brings a host's port to a socket file, which the test can reach from outside that host's network.
RELAY = """
import asyncio
import sys

async def copy(reader, writer):
    while data := await reader.read(65536):
        writer.write(data)
    writer.close()

async def relay(reader, writer):
    far_reader, far_writer = await asyncio.open_connection("127.0.0.1", 8470)
    await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))

async def main():
    server = await asyncio.start_unix_server(relay, sys.argv[1])
    print("ready", flush=True)
    await server.serve_forever()

asyncio.run(main())
"""


def compose_services(name):
    return yaml.safe_load(re.sub(r"\$\{\w+:[-?]([^}]*)\}", r"\1", (DEPLOY / name).read_text()))["services"]


def test_two_jobs_share_compose_s_cluster_and_outlive_a_worker_and_the_head(
    compiled_kernels, hosts, host_environment, spawn, short_home, tmp_path
):
    head, worker = compose_services("compose.service.yaml")["head"], compose_services("compose.yaml")["worker"]
    variables = host_environment | {name: str(value) for name, value in head["environment"].items()}
    variables |= {"ISLANDS_TOKEN": TOKEN, "ISLANDS_DATA": str(tmp_path / "data")}
    service = spawn(*hosts.on("head"), *head["command"], env=variables)
    relay = spawn(*hosts.on("head"), sys.executable, "-c", RELAY, short_home / "service")
    service.until(lambda: service.events("serving") and relay.stdout, "the service")
    service.until(lambda: "Ray runtime started" in service.stdout, "the head")

    def worker_on(host):
        """One at a time, as the hosts share a folder for Ray's sockets."""
        node = spawn(*hosts.on(host), *worker["command"], env=host_environment)
        node.until(lambda: "Ray runtime started" in node.stdout, "a worker")
        return node

    early, late = map(worker_on, ("early", "late"))
    transport = httpx.HTTPTransport(uds=str(short_home / "service"))
    signed = {"Authorization": f"Bearer {TOKEN}"}
    with httpx.Client(
        transport=transport, base_url="http://head:8470/api/v1", headers=signed, timeout=PATIENCE
    ) as client:
        parts = {"files": {"problem": PORTFOLIO}, "data": {"settings": json.dumps(UNENDING)}}
        ids = [client.post("/jobs", **parts).raise_for_status().json()["id"] for _ in range(2)]

        def each(key):
            return [client.get(f"/jobs/{job_id}").json()[key] for job_id in ids]

        def until_both_go_on():
            before = each("evaluations")
            service.until(
                lambda: all(now > then for now, then in zip(each("evaluations"), before, strict=True)), "rounds"
            )

        until_both_go_on()
        assert [len(actors_under(node.pid)) for node in (early, late)] == [2, 2]
        hosts.cut_off("late")
        service.until(lambda: {event["job"] for event in service.events("island_restarted")} == set(ids), "restarts")
        service.until(lambda: len(actors_under(early.pid)) == 4, "the islands to move")
        until_both_go_on()
        assert not service.events("job_retried")

        (head_of_ray,) = (own for own in service.descendants() if own.name() == "gcs_server")
        head_of_ray.kill()
        service.until(lambda: all("Waiting for the cluster" in (own or "") for own in each("activity")), "the loss")
        early.end()
        service.until(lambda: service.stdout.count("Ray runtime started") == 2, "a new head")
        early = worker_on("early")  # as Compose would start it again
        until_both_go_on()
        for job_id in ids:
            client.post(f"/jobs/{job_id}/stop").raise_for_status()
        service.until(lambda: each("state") == ["stopped", "stopped"], "the jobs to stop")
    service.until(lambda: not actors_under(early.pid), "the actors to end")
    assert host_environment["RAY_AUTH_TOKEN"] not in service.stderr
    for job_id in ids:
        assert_goes_on_as_if_unbroken(tmp_path / "data/jobs" / job_id, islands=2)


def test_prometheus_scrapes_the_queue_and_each_running_job(start, spawn, tmp_path):
    _, deployment, _ = yaml.safe_load_all((DEPLOY / "kubernetes/service.yaml").read_text())
    (container,) = deployment["spec"]["template"]["spec"]["containers"]
    as_in_the_pod = {variable["name"]: variable.get("value", TOKEN) for variable in container["env"]}
    service = start("--host", "127.0.0.1", env=user_environment() | as_in_the_pod)
    assert service.client.get("/metrics", headers={"Host": "islands-service"}).status_code == 200
    running = [service.searching(service.submit(**UNENDING))["id"] for _ in range(2)]
    service.submit(**UNENDING)
    text = service.client.get("/metrics").text
    lint = subprocess.run([tool("promtool"), "check", "metrics"], input=text, capture_output=True, text=True)
    assert lint.returncode == 0, lint.stdout + lint.stderr
    assert documented_metrics(of_service=True) == set(re.findall(r"^# TYPE (islands_service_\w+)", text, re.MULTILINE))

    target = f"127.0.0.1:{service.command.port}"
    prometheus = Prometheus(spawn, tmp_path, "service.yml", target, authorization={"credentials": TOKEN})

    panels = json.loads((DEPLOY / "grafana/dashboard.json").read_text())["panels"]
    queries = [target["expr"] for panel in panels for target in panel["targets"] if "islands_service" in target["expr"]]
    queries += re.findall(r"islands_service\w+", (tmp_path / "alerts.yml").read_text())
    assert len(queries) > 6
    for query in queries:
        prometheus.server.until(lambda query=query: prometheus.series(query), query)
    searching = "islands_evaluations_total > 0"
    prometheus.server.until(
        lambda: {one["metric"]["run"] for one in prometheus.series(searching)} == set(running), "both jobs' figures"
    )
    counts = {one["metric"]["state"]: one["value"][1] for one in prometheus.series("islands_service_jobs > 0")}
    assert counts == {"running": "2", "queued": "1"}


def test_jobs_wait_for_a_cluster_that_does_not_answer(start):
    service = start("--address", f"127.0.0.1:{free_port()}")
    service.command.until(lambda: service.command.events("cluster_lost"), "the loss")
    job = service.job(service.submit(**UNENDING))
    assert (job["state"], job["activity"].partition(",")[0]) == ("queued", "Waiting for the cluster")
    (service.data / "queue.sqlite").unlink()
    service.command.until(lambda: "recovered from their folders: 1" in service.command.stderr, "the repair")
    assert service.job(job["id"])["state"] == "queued"
    assert not service.command.events("job_retried")
