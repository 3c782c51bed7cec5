"""Monte Carlo replays of one plan, and their summary."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from islands.analysis.network import PlanNetwork
from islands.risk.layout import lay_out, parts_of_a_tick
from islands.risk.luck import draw_luck, no_luck
from islands.risk.records import Culprit, DeadlineChance, DueChance, PlanRisk, RiskEffect, Spread
from islands.risk.replay import STATE, TALLY, Layout, Luck, Outcomes, Tallies, replay

_MOST_LISTED = 10  # in each list of a plan's summary
_NOISE = 1e-6


class Sample(NamedTuple):
    """A row for each replay, in days and money, with a column of `project_ends` for each of `projects`."""

    durations: Any
    costs: Any
    projects: list[str]
    project_ends: Any
    tallies: Tallies  # its tasks go by `network.order`


def simulate(network: PlanNetwork, replays: int, seed: int, as_soon_as_possible: bool = False) -> Sample:
    """Work waits for its planned start, unless it goes `as_soon_as_possible`."""
    work = network.work
    as_planned = lay_out(network)
    plan = lay_out(network, as_soon_as_possible) if as_soon_as_possible else as_planned
    outcomes, tallies = _replayed(network, plan, draw_luck(work, replays, seed), replays)
    per_day = work.timeline.ticks_per_day * parts_of_a_tick(work)
    costs = network.plan.cost + (outcomes.costs - _planned_cost(network, as_planned))
    durations = network.plan.duration + (outcomes.ends - plan.end) / per_day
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
    tasks = plan.tasks.copy()
    tasks["low"] = tasks["high"] = 1
    outcomes, _ = _replayed(network, plan._replace(tasks=tasks), [no_luck(network.work)], 1)
    return outcomes.costs[0]


def summarise(plan_id: str, network: PlanNetwork, sample: Sample) -> PlanRisk:
    plan = network.plan
    return PlanRisk(
        id=plan_id,
        duration=_spread(plan.duration, sample.durations),
        cost=_spread(plan.cost, sample.costs.round(2)),
        on_time=_share(sample.durations, plan.duration),
        due_dates=_due_dates(network, sample),
        deadlines=sorted(_deadlines(network, sample), key=lambda row: row.chance)[:_MOST_LISTED],
        culprits=sorted(_culprits(network, sample), key=lambda row: (-row.adds, -row.saves))[:_MOST_LISTED],
        risks=sorted(_risk_effects(network, sample), key=lambda row: (-row.adds, -row.saves)),
    )


def _due_dates(network: PlanNetwork, sample: Sample) -> list[DueChance]:
    dues = {project.id: project.due for project in network.work.problem.projects}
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
