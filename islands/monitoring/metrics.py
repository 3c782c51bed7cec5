"""A run's status as Prometheus metrics."""

from collections.abc import Iterator
from itertools import accumulate

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from islands.monitoring.status import Board, Status
from islands.runtime.tally import EPOCH_BUCKETS
from islands.version import build_id


class _RunCollector(Collector):
    """Reads the board at each scrape. Until a resumed run has its counts back it gives none, rather than zeros."""

    def __init__(self, board: Board) -> None:
        self._board = board

    def collect(self) -> Iterator[Metric]:
        return run_metrics(self._board)


def run_metrics(board: Board) -> Iterator[Metric]:
    run = {} if board.label is None else {"run": board.label}
    for metric in _metrics(board.status):
        metric.samples = [sample._replace(labels=sample.labels | run) for sample in metric.samples]
        yield metric


def _metrics(status: Status | None) -> Iterator[Metric]:
    build = GaugeMetricFamily("islands_build_info", "The version of the package.", labels=["version"])
    build.add_metric([build_id()], 1)
    yield build
    if status:
        yield from _counters(status)
        yield from _gauges(status)
        yield _epoch_times(status)
        yield from _by_island(status)
        yield from _by_operator(status)


def registry_for(board: Board, with_process: bool) -> CollectorRegistry:
    """A text file leaves out the process metrics, which would clash with those of the exporter that serves it."""
    registry = CollectorRegistry()
    registry.register(_RunCollector(board))
    if with_process:
        ProcessCollector(registry=registry)
    return registry


def _counters(status: Status) -> Iterator[Metric]:
    for name, meaning, value in (
        ("evaluations", "Plans tried.", status.evaluations),
        ("epochs", "Epochs merged.", status.epochs),
        ("restarts", "Actors replaced after a failure.", status.restarts),
        ("search_seconds", "Wall time of the search.", status.search_seconds),
        ("epoch_cpu_seconds", "CPU time inside epochs, over all islands.", status.epoch_cpu_seconds),
        ("coordination_seconds", "CPU time of the coordinator during the search.", status.coordination_seconds),
    ):
        yield CounterMetricFamily(f"islands_{name}", meaning, value)


def _gauges(status: Status) -> Iterator[Metric]:
    for name, meaning, value in (
        ("searching", "1 during the search, 0 before and after it.", int(status.state == "searching")),
        ("failed", "1 once an error has ended the run.", int(status.stopped_by == "error")),
        ("progress_ratio", "How near the nearest limit is.", status.share_done),
        ("front_size", "Plans on the front.", status.front_size),
        ("hypervolume", "Area that the front dominates, up to a point fixed for the run.", status.hypervolume),
        ("shortest_duration", "Working days of the fastest plan.", status.fastest[0] if status.fastest else None),
        ("duration_lower_bound", "Working days that no plan can beat.", status.duration_lower_bound),
        ("lowest_cost", "Cost of the cheapest plan.", status.cheapest[1] if status.cheapest else None),
        ("cost_lower_bound", "Cost that no plan can beat.", status.cost_lower_bound),
        ("cost_gap_ratio", "The most by which a plan of the front can be undercut, as a share.", status.cost_gap),
        ("last_improvement_timestamp_seconds", "When the front last improved.", status.improvement_time),
        ("last_checkpoint_timestamp_seconds", "When a checkpoint was last saved.", status.checkpoint_time),
        ("checkpoint_interval_seconds", "The time asked for between checkpoints.", status.checkpoint_interval),
    ):
        if value is not None:
            yield GaugeMetricFamily(f"islands_{name}", meaning, value)


def _epoch_times(status: Status) -> Metric:
    buckets = list(zip([*map(str, EPOCH_BUCKETS), "+Inf"], accumulate(status.epoch_counts), strict=True))
    return HistogramMetricFamily("islands_epoch_seconds", "Wall time of an epoch.", buckets, status.epoch_seconds)


def _by_island(status: Status) -> Iterator[Metric]:
    for family, name, meaning, field in (
        (CounterMetricFamily, "evaluations", "Plans that the island tried.", "evaluations"),
        (GaugeMetricFamily, "front_share_ratio", "Share of the front that the island found.", "front_share"),
        (CounterMetricFamily, "migrants_sent", "Elites sent to neighbours.", "migrants_sent"),
        (CounterMetricFamily, "migrants_accepted", "Migrants that the island kept.", "migrants_accepted"),
    ):
        metric = family(f"islands_island_{name}", meaning, labels=["island"])
        for island in status.islands:
            metric.add_metric([str(island["island"])], island[field])
        yield metric
    steps = GaugeMetricFamily(
        "islands_island_step", "The steps of a limit that the island searches.", labels=["island", "resource", "end"]
    )
    for island in status.islands:
        for resource, (lowest, highest) in island["steps"].items():
            steps.add_metric([str(island["island"]), resource, "lowest"], lowest)
            steps.add_metric([str(island["island"]), resource, "highest"], highest)
    yield steps


def _by_operator(status: Status) -> Iterator[Metric]:
    for field, meaning in (
        ("evaluations", "The operator's work, in plans tried."),
        ("plans", "Plans by which it bettered its population's front."),
        ("gain", "The sum of the shares of cost and duration that those plans saved."),
    ):
        metric = CounterMetricFamily(f"islands_operator_{field}", meaning, labels=["operator"])
        for operator in status.operators:
            metric.add_metric([operator["name"]], operator[field])
        yield metric
    is_off = GaugeMetricFamily("islands_operator_off", "1 where it is off, and why.", labels=["operator", "reason"])
    for operator in status.operators:
        is_off.add_metric([operator["name"], operator["off"] or ""], int(bool(operator["off"])))
    yield is_off
