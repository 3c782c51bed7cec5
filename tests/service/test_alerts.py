"""Each of the service's faults is brought about, and a real Prometheus fires its alert."""

import sqlite3
from contextlib import closing, suppress

import psutil
import pytest

from tests.runtime.harness import free_port
from tests.runtime.prometheus import Prometheus
from tests.service.harness import QUICK, TOKEN, UNENDING, connected, head


class Alerts:
    """It has scraped the service once, as a counter's rise is seen only from an earlier sample."""

    def __init__(self, spawn, folder, service):
        target = f"127.0.0.1:{service.command.port}"
        signed = {"credentials": TOKEN}
        self._prometheus = Prometheus(spawn, folder, "service.yml", target, at_once=True, authorization=signed)
        self._prometheus.server.until(lambda: self._prometheus.series("islands_service_slots"), "a scrape")

    def firing(self):
        return {one["metric"]["alertname"] for one in self._prometheus.series('ALERTS{alertstate="firing"}')}

    def until(self, name):
        self._prometheus.server.until(lambda: name in self.firing(), name)


def test_a_lost_cluster_a_long_wait_a_lost_queue_and_a_lost_server(start, spawn, tmp_path):
    service = start("--address", f"127.0.0.1:{free_port()}")
    alerts = Alerts(spawn, tmp_path, service)
    alerts.until("IslandsClusterLost")
    assert alerts.firing().isdisjoint({"IslandsQueueSlow", "IslandsDataMended", "IslandsServiceDown"})

    service.submit(**QUICK)
    with closing(sqlite3.connect(service.data / "queue.sqlite", isolation_level=None)) as database:
        database.execute("UPDATE jobs SET queued = queued - 7200")
    alerts.until("IslandsQueueSlow")
    (service.data / "queue.sqlite").unlink()
    alerts.until("IslandsDataMended")
    service.command.process.terminate()
    alerts.until("IslandsServiceDown")


def test_crashes_a_backlog_and_silent_clients(start, spawn, tmp_path):
    service = start("--slots", 2, before=("prlimit", "--nofile=256:256"))
    done = service.ended(service.submit(**QUICK))["id"]
    alerts = Alerts(spawn, tmp_path, service)
    assert alerts.firing() <= {"IslandsDiskLow"}  # That depends on this machine.

    doomed = [service.submit(**UNENDING) for _ in range(2)]

    def crash():
        for process in filter(None, map(service.process_of, doomed)):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        return service.metric("failures_total") == 2

    service.command.until(crash, "two failures")
    alerts.until("IslandsJobFailed")
    alerts.until("IslandsJobsRetried")

    clients = [connected(service, head(f"GET /api/v1/jobs/{done}/pick?format=xlsx")) for _ in range(60)]
    alerts.until("IslandsErrandsPiledUp")
    for client in clients:
        client.close()
    clients = [connected(service) for _ in range(700)]
    alerts.until("IslandsConnectionsStalled")
    for client in clients:
        client.close()


def test_a_full_disk(start, spawn, small_disk, tmp_path):
    on_that_disk, filler = small_disk
    service = start(before=on_that_disk)
    alerts = Alerts(spawn, tmp_path, service)
    alerts.until("IslandsDiskLow")
    search = service.process_of(service.searching(service.submit(**UNENDING))["id"])
    search.suspend()  # Or it would make room as it replaces its files.
    with pytest.raises(OSError, match="No space"):
        filler.write_bytes(bytes(25 * 2**20))
    assert "IslandsQueueUnwritable" not in alerts.firing()
    search.kill()
    alerts.until("IslandsQueueUnwritable")
