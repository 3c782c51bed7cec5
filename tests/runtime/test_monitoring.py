import json
import re
import subprocess
import urllib.error
import urllib.parse
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

import islands
from islands.monitoring.scrapers import Scrapers
from islands.monitoring.server import SILENT_SECONDS, serving
from islands.monitoring.status import Board, Status
from tests.runtime.harness import ROOT, WATCHED, documented_metrics, fetch, free_port, listens, run_of, tool
from tests.runtime.prometheus import Prometheus

DEPLOY = ROOT / "deploy"


@pytest.fixture
def run(command):
    options = ("--backend", "local", "--islands", 3, "--time-limit", 600, "--metrics-file", "last.prom")
    live = command("solve", "example:bridge", "--out", "run", *options, *WATCHED)
    live.until_evaluations()
    return live


def samples_in(text):
    return [sample for family in text_string_to_metric_families(text) for sample in family.samples]


def total(samples, name):
    return sum(sample.value for sample in samples if sample.name == name)


def test_the_port_tells_how_a_live_run_stands(run, tmp_path):
    listeners = [link.laddr.ip for link in psutil.Process(run.pid).net_connections() if link.status == "LISTEN"]
    assert listeners == ["127.0.0.1"]
    assert fetch(run.port, "/healthz") == "ok\n"
    assert run.until(lambda: json.loads(fetch(run.port, "/front"))["plans"], "a checked plan")[0]["duration"] > 0
    for path, data, code in (("/problem.json", None, 404), ("/status", b"{}", 501)):
        with pytest.raises(urllib.error.HTTPError, match=str(code)):
            fetch(run.port, path, data)

    metrics = fetch(run.port, "/metrics")
    samples = samples_in(metrics)
    assert total(samples, "islands_island_evaluations_total") == total(samples, "islands_evaluations_total") > 0
    assert total(samples, "islands_island_front_share_ratio") == pytest.approx(1)
    assert total(samples, "islands_shortest_duration") >= total(samples, "islands_duration_lower_bound") > 0
    assert documented_metrics(of_service=False) == set(re.findall(r"^# TYPE (islands_\w+)", metrics, re.MULTILINE))

    run.process.terminate()
    run.ends_with(143)
    last = samples_in((tmp_path / "last.prom").read_text())
    assert total(last, "islands_evaluations_total") == run_of(tmp_path / "run")["evaluations"]
    assert total(last, "islands_searching") == 0


@pytest.fixture
def status(tmp_path, compiled_kernels):
    islands.solve("example:four-bridges", tmp_path, islands.Settings(backend="local", evaluations=100, report=False))
    data = json.loads((tmp_path / "status.json").read_text())
    del data["format"]
    return Status(**data)


def test_a_silent_coordinator_is_unhealthy(status):
    port = free_port()
    board = Board(replace(status, state="searching", update_time=status.update_time - 2 * SILENT_SECONDS))
    with serving(board, "127.0.0.1", port), pytest.raises(urllib.error.HTTPError, match="503"):
        fetch(port, "/healthz")


def test_prometheus_scrapes_a_live_run_and_answers_every_query_of_the_dashboard(run, spawn, tmp_path):
    lint = subprocess.run(
        [tool("promtool"), "check", "metrics"], input=fetch(run.port, "/metrics"), capture_output=True, text=True
    )
    assert lint.returncode == 0, lint.stdout + lint.stderr

    prometheus = Prometheus(spawn, tmp_path, "prometheus.yml", f"127.0.0.1:{run.port}")

    def numbers(query):
        found = prometheus.series(query.replace("$run", ".*").replace("$__rate_interval", "1m"))
        return [series["value"][1] for series in found if series["value"][1] != "NaN"]

    dashboard = json.loads((DEPLOY / "grafana/dashboard.json").read_text())
    queries = [target["expr"] for panel in dashboard["panels"] for target in panel["targets"]]
    # The variables' query, and each metric that an alert names, must exist too.
    queries += re.findall(r"islands_\w+", json.dumps(dashboard["templating"]) + (tmp_path / "alerts.yml").read_text())
    queries = [query for query in queries if "islands_service" not in query]  # The service's tests ask those.
    assert len(queries) > 20
    for query in queries:
        prometheus.server.until(lambda query=query: numbers(query), query)
    assert not numbers("ALERTS{alertstate='firing'}")

    run.process.terminate()
    run.ends_with(143)
    prometheus.server.until(lambda: not numbers("islands_searching"), "the series to go stale")
    assert numbers("last_over_time(islands_searching[1h])") == ["0"], "it has seen the end, so no alert is due"


def test_a_run_waits_for_a_scraper_to_see_its_end_but_not_for_one_that_has_gone(status):
    searching, scrapers = replace(status, state="searching"), Scrapers()
    scrapers.record("prometheus", searching)
    scrapers.record("prometheus", searching)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(scrapers.wait_until_told, status)
        assert not wait([waiting], timeout=0.3).done
        scrapers.record("prometheus", status)
        waiting.result(timeout=30)
        pool.submit(scrapers.wait_until_told, searching).result(timeout=30)


def test_labelled_runs_share_a_node_exporter(spawn, tmp_path, compiled_kernels):
    for label, evaluations in (("north", 100), ('south "B"', 200), (None, 300)):
        metrics = {"metrics_file": tmp_path / f"{evaluations}.prom", "metrics_label": label}
        islands.solve("example:bridge", settings=islands.Settings(backend="local", evaluations=evaluations, **metrics))
    port = free_port()
    options = ("--collector.disable-defaults", "--collector.textfile", f"--collector.textfile.directory={tmp_path}")
    exporter = spawn(tool("prometheus-node-exporter"), *options, f"--web.listen-address=127.0.0.1:{port}")
    exporter.until(lambda: listens(port), "the exporter")
    samples = [sample for sample in samples_in(fetch(port, "/metrics")) if sample.name == "islands_evaluations_total"]
    assert {sample.labels.get("run", ""): sample.value for sample in samples} == {
        "north": 100,
        'south "B"': 200,
        "": 300,
    }
    assert "run=" not in (tmp_path / "300.prom").read_text()
