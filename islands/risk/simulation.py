"""Replays of one plan, by the planner's figures or by the record of finished projects, and their summary."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from decoder.model.finish import finish_of
from islands.analysis.network import PlanNetwork
from islands.risk.layout import (
    counted_cost,
    exposed_to_the_record,
    lay_out,
    parts_of_a_tick,
    with_certain_durations,
    without_late_starts,
)
from islands.risk.luck import draw_luck, luck_on_record, no_luck
from islands.risk.records import Cause, Culprit, DeadlineChance, DueChance, OnRecord, PlanRisk, RiskEffect, Spread
from islands.risk.replay import STATE, TALLY, Layout, Luck, Outcomes, Tallies, replay
from islands.risk.track_record import TrackRecord

_MOST_LISTED = 10  # in each list of a plan's summary
_NOISE = 1e-6
_PERCENTILES = 100  # so many replays of the record give each percentile exactly
_MUCH_LATER = 0.05  # of the time to go, and at least a day


class Sample(NamedTuple):
    """A row for each replay, in days and money, with a column of `project_ends` for each of `projects`."""

    durations: Any
    costs: Any
    projects: list[str]
    project_ends: Any
    tallies: Tallies  # its tasks go by `network.order`


def simulate(network: PlanNetwork, replays: int, seed: int, as_soon_as_possible: bool = False) -> Sample:
    """Work waits for its planned start, unless it goes `as_soon_as_possible`."""
    as_planned = lay_out(network)
    plan = lay_out(network, as_soon_as_possible) if as_soon_as_possible else as_planned
    return _sample(network, as_planned, plan, draw_luck(network.work, replays, seed), replays)


def risk_by_record(plan_id: str, network: PlanNetwork, record: TrackRecord, replays: int) -> PlanRisk:
    """For a plan with no figures of its own.

    The record does not say which task will slip. So the culprits have the days that longer work alone would add,
    and the rest of the mean delay is put down to late starts.
    """
    as_planned = lay_out(network)
    exposed = exposed_to_the_record(network, as_planned)
    sample = _sample_of_record(network, as_planned, exposed, record, replays)
    longer = _sample_of_record(network, as_planned, without_late_starts(exposed), record, replays)
    longer.tallies.tasks["saved"] = 0
    culprits = _worst_culprits(network, longer)
    by_longer_work = (longer.durations - _finish(network)).clip(0)
    by_late_starts = (sample.durations - _finish(network) - by_longer_work).clip(0)
    causes = {
        "culprits": culprits,
        "other_tasks": _cause(by_longer_work, less=sum(row.adds for row in culprits)),
        "late_starts": _cause(by_late_starts),
    }
    return summarise(plan_id, network, sample).model_copy(update=causes)


def _finish(network: PlanNetwork) -> float:
    """The planned day of the finish that counts."""
    return finish_of(network.work.problem, network.plan)


def _cause(delays: Any, less: float = 0) -> Cause:
    """From the days that it added in each replay, `less` the mean days that are listed apart."""
    return Cause(share=np.mean(delays > _NOISE), adds=max(0, round(delays.mean() - less, 1)))


def beside_the_record(risk: PlanRisk, network: PlanNetwork, record: TrackRecord) -> PlanRisk:
    """Adds what the record gives to what the planner's own figures gave."""
    as_planned = lay_out(network)
    sample = _sample_of_record(network, as_planned, exposed_to_the_record(network, as_planned), record, _PERCENTILES)
    duration = _spread(_finish(network), sample.durations)
    timeline = network.work.timeline
    to_go = _finish(network) - timeline.as_of / timeline.ticks_per_day
    is_much_later = duration.p80 - risk.duration.p80 >= max(1, _MUCH_LATER * to_go)
    by_record = OnRecord(
        duration=duration,
        cost=_cost_spread(network, sample),
        due_dates=_due_dates(network, sample),
        is_much_later=is_much_later,
    )
    return risk.model_copy(update={"by_record": by_record})


def _sample_of_record(
    network: PlanNetwork, as_planned: Layout, plan: Layout, record: TrackRecord, replays: int
) -> Sample:
    return _sample(network, as_planned, plan, luck_on_record(network.work, record, replays), replays)


def _sample(network: PlanNetwork, as_planned: Layout, plan: Layout, luck: Iterable[Luck], replays: int) -> Sample:
    work = network.work
    outcomes, tallies = _replayed(network, plan, luck, replays)
    per_day = work.timeline.ticks_per_day * parts_of_a_tick(work)
    costs = counted_cost(network).planned + (outcomes.costs - _planned_cost(network, as_planned))
    durations = _finish(network) + (outcomes.ends - plan.end) / per_day
    projects = [project.id for project in network.ledger.projects if project.tasks]
    return Sample(durations, costs, projects, outcomes.closed / per_day, tallies)


def _replayed(network: PlanNetwork, plan: Layout, batches: Iterable[Luck], replays: int) -> tuple[Outcomes, Tallies]:
    work = network.work
    opened, closed = np.zeros((2, replays, len(plan.projects)), "i8")
    outcomes = Outcomes(np.zeros(replays, "i8"), np.zeros(replays), opened, closed)
    tallies = Tallies(np.zeros(len(plan.tasks), TALLY), np.zeros(len(work.problem.risks), TALLY))
    states = np.zeros(len(plan.tasks), STATE)
    done = 0
    for luck in batches:
        rest = Outcomes(*(column[done:] for column in outcomes))
        replay(work.arrays if work.timeline.dated else None, plan, luck, states, rest, tallies)
        done += len(luck.tasks)
    return outcomes, tallies


def _planned_cost(network: PlanNetwork, plan: Layout) -> float:
    """The parts that change with time, with every duration as planned. The checker has priced the rest."""
    outcomes, _ = _replayed(network, with_certain_durations(plan), [no_luck(network.work)], 1)
    return outcomes.costs[0]


def summarise(plan_id: str, network: PlanNetwork, sample: Sample) -> PlanRisk:
    finish = _finish(network)
    return PlanRisk(
        id=plan_id,
        duration=_spread(finish, sample.durations),
        cost=_cost_spread(network, sample),
        on_time=_share(sample.durations, finish),
        due_dates=_due_dates(network, sample),
        deadlines=sorted(_deadlines(network, sample), key=lambda row: row.chance)[:_MOST_LISTED],
        culprits=_worst_culprits(network, sample),
        risks=sorted(_risk_effects(network, sample), key=lambda row: (-row.adds, -row.saves)),
    )


def _cost_spread(network: PlanNetwork, sample: Sample) -> Spread:
    return _spread(counted_cost(network).planned, sample.costs.round(2))


def _due_dates(network: PlanNetwork, sample: Sample) -> list[DueChance]:
    dues = {project.id: project.promised for project in network.work.problem.projects}
    rows = []
    for project, ends in zip(sample.projects, sample.project_ends.T, strict=True):
        if (due := dues[project]) is not None:
            p50, p80 = _percentiles(ends, [50, 80])
            chance = _share(ends, network.work.timeline.finish_day(due))
            rows.append(DueChance(project=project, chance=chance, p50=p50, p80=p80))
    return rows


def _deadlines(network: PlanNetwork, sample: Sample) -> Iterable[DeadlineChance]:
    replays = len(sample.durations)
    for task, late in zip(network.order, sample.tallies.tasks["late"].tolist(), strict=True):
        if (node := network.work.tasks[task].node).deadline is not None:
            yield DeadlineChance(task=node.id, chance=(replays - late) / replays)


def _worst_culprits(network: PlanNetwork, sample: Sample) -> list[Culprit]:
    return sorted(_culprits(network, sample), key=lambda row: (-row.adds, -row.saves))[:_MOST_LISTED]


def _culprits(network: PlanNetwork, sample: Sample) -> Iterable[Culprit]:
    tallies = sample.tallies.tasks
    for rank in np.flatnonzero(tallies["added"] + tallies["saved"]):
        tally = tallies[rank]
        node = network.work.tasks[network.order[rank]].node
        day = parts_of_a_tick(network.work) * network.work.timeline.work_ticks_per_day(node.calendar)
        overrun = round(tally["overrun"] / max(1, tally["delays"]) / day, 3)
        yield Culprit(task=node.id, overrun=overrun, **_effect_on_the_end(network, sample, tally))


def _risk_effects(network: PlanNetwork, sample: Sample) -> Iterable[RiskEffect]:
    for risk, tally in zip(network.work.problem.risks, sample.tallies.risks, strict=True):
        yield RiskEffect(risk=risk.id, **_effect_on_the_end(network, sample, tally))


def _effect_on_the_end(network: PlanNetwork, sample: Sample, tally: Any) -> dict[str, float]:
    replays = len(sample.durations)
    day = network.work.timeline.ticks_per_day * parts_of_a_tick(network.work)
    return {
        "share": tally["delays"] / replays,
        "adds": round(tally["added"] / replays / day, 3),
        "saves": round(tally["saved"] / replays / day, 3),
    }


def _share(values: Any, most: float) -> float:
    return float(np.mean(values <= most + _NOISE))


def _percentiles(values: Any, percents: Any) -> list[float]:
    """Each is a value that did occur, so no finish falls between two shifts."""
    ranks = -(-np.asarray(percents) * len(values) // 100) - 1
    return np.sort(values)[ranks].round(9).tolist()


def _spread(planned: float, values: Any) -> Spread:
    percentiles = _percentiles(values, range(1, 101))
    return Spread(planned=planned, p50=percentiles[49], p80=percentiles[79], percentiles=percentiles)
