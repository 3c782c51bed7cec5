"""A real Prometheus server, set up by the files in deploy/."""

import json
import re
import urllib.parse

import yaml

from tests.runtime.harness import ROOT, fetch, free_port, listens, tool

SETUP = ROOT / "deploy/prometheus"


class Prometheus:
    """It scrapes one target twice a second. `scraping` adds to the settings of its one job.

    With `at_once`, an alert fires as soon as its condition holds. The rules' own tests cover how long each waits.
    """

    def __init__(self, spawn, folder, config_name, target, at_once=False, **scraping):
        config = yaml.safe_load((SETUP / config_name).read_text())
        config["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
        (job,) = config["scrape_configs"]
        job.update(static_configs=[{"targets": [target]}], **scraping)
        (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
        alerts = (SETUP / "alerts.yml").read_text()
        (folder / "alerts.yml").write_text(re.sub(r"(?m)^ +for: .*\n", "", alerts) if at_once else alerts)

        self.target = target
        self.port = free_port()
        address = f"--web.listen-address=127.0.0.1:{self.port}"
        self.server = spawn(tool("prometheus"), "--config.file=prometheus.yml", "--storage.tsdb.path=tsdb", address)
        self.server.until(lambda: listens(self.port) and "ready to receive" in self.server.stderr, "Prometheus")

    def series(self, query):
        parameters = urllib.parse.urlencode({"query": query.replace("$instance", self.target)})
        return json.loads(fetch(self.port, f"/api/v1/query?{parameters}"))["data"]["result"]
