"""/healthz, and /metrics: the queue's figures, and each running job's under its id."""

import shutil
from collections.abc import Iterator
from contextlib import suppress

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from islands.monitoring.metrics import run_metrics
from islands.monitoring.status import Board, Status
from islands.service.office import Office
from islands.service.refusals import queue_damaged
from islands.service.standing import read_json
from islands.service.web.connections import Silences
from islands.service.web.requests import TheOffice
from islands.storage.folder import STATUS

router = APIRouter(include_in_schema=False)


class _ServiceCollector(Collector):
    def __init__(self, office: Office, silences: Silences) -> None:
        self._office = office
        self._silences = silences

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
            ("queue_writable", "1 while the queue can be written.", office.dispatcher.can_write),
            ("cluster_up", "0 while the cluster's head does not answer.", office.dispatcher.cluster.is_up),
            ("errands", "Checks, picks and the like that run or wait.", office.errands.taken_on),
            ("last_repair_timestamp_seconds", "When lost data was last found and mended.", office.keeper.mended_at),
        ):
            yield GaugeMetricFamily(f"islands_service_{name}", meaning, value)
        for name, meaning, value in (
            ("failures", "Jobs that failed.", office.dispatcher.failed_jobs),
            ("retries", "Searches that broke off, and were queued again.", office.dispatcher.retries),
            ("turns_given", "Long searches that stepped aside for short ones.", office.dispatcher.turns_given),
            ("errands_dropped", "Errands whose clients left.", office.errands.dropped),
            ("stalled_connections", "Connections and uploads that were timed out.", self._silences.closed),
            ("jobs_removed", "Jobs, or what was left of them, that the service removed.", office.keeper.removed),
        ):
            yield CounterMetricFamily(f"islands_service_{name}", meaning, value)

    def _boards(self) -> Iterator[Board]:
        for job_id in self._office.jobs.ids_in("running"):
            stored = read_json(self._office.data.results(job_id) / STATUS)
            with suppress(TypeError):  # It has not begun to search.
                status = Status(**{key: value for key, value in stored.items() if key != "format"})
                yield Board(status, label=job_id)


@router.get("/healthz")
async def health(office: TheOffice) -> dict[str, str]:
    if not office.keeper.is_known_sound():
        raise queue_damaged()
    return {"status": "ok"}


@router.get("/metrics")
async def metrics(request: Request, office: TheOffice) -> Response:
    registry = CollectorRegistry()
    registry.register(_ServiceCollector(office, request.app.state.silences))
    ProcessCollector(registry=registry)
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)
