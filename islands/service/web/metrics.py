"""/healthz, and /metrics: the queue's figures, and each running job's under its id."""

import shutil
from collections.abc import Iterator
from contextlib import suppress

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from islands.monitoring.metrics import run_metrics
from islands.monitoring.status import Board, Status
from islands.service.office import Office
from islands.service.standing import read_json
from islands.service.web.requests import TheOffice
from islands.storage.folder import STATUS

router = APIRouter(include_in_schema=False)


class _ServiceCollector(Collector):
    def __init__(self, office: Office) -> None:
        self._office = office

    def collect(self) -> Iterator[Metric]:
        yield from self._of_the_queue()
        families: dict[str, Metric] = {}
        for board in (Board(), *self._boards()):
            for metric in run_metrics(board):
                if metric.name in families:
                    families[metric.name].samples += metric.samples
                else:
                    families[metric.name] = metric
        yield from families.values()

    def _of_the_queue(self) -> Iterator[Metric]:
        office = self._office
        jobs = GaugeMetricFamily("islands_service_jobs", "Jobs in each state.", labels=["state"])
        for state, count in office.jobs.counts().items():
            jobs.add_metric([state], count)
        yield jobs
        for name, meaning, value in (
            ("slots", "Jobs that may search at once.", office.options.slots),
            ("queue_limit", "Jobs that may wait.", office.options.queue_limit),
            ("longest_wait_seconds", "How long the first job of the queue has waited.", office.jobs.longest_wait()),
            ("disk_free_bytes", "Room on the disk of the data folder.", shutil.disk_usage(office.data.root).free),
        ):
            yield GaugeMetricFamily(f"islands_service_{name}", meaning, value)
        yield CounterMetricFamily("islands_service_failures", "Jobs that failed.", office.dispatcher.failed_jobs)

    def _boards(self) -> Iterator[Board]:
        for job_id in self._office.jobs.ids_in("running"):
            stored = read_json(self._office.data.results(job_id) / STATUS)
            with suppress(TypeError):  # It has not begun to search.
                status = Status(**{key: value for key, value in stored.items() if key != "format"})
                yield Board(status, label=job_id)


@router.get("/healthz")
async def health() -> dict[str, str]:
    return {"status": "ok"}


@router.get("/metrics")
async def metrics(office: TheOffice) -> Response:
    registry = CollectorRegistry()
    registry.register(_ServiceCollector(office))
    ProcessCollector(registry=registry)
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)
