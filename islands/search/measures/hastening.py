"""Hastening: buying the changes that shorten the driving chain most cheaply, until a plan meets its deadline."""

from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

import numpy as np

from decoder.model.weekdays import WEEK_MINUTES
from decoder.scheduling.instance import NEVER, NONE, Array, Instance, is_dated
from islands.search.measures.bench import Bench, Outcome, Proposal
from islands.search.population import MISFIT

_MOST_ROUNDS = 400
_BLUR = 0.4  # the most by which a change seems a better or a worse buy than it is
_LARGEST_BITE = 0.6  # of the time that is still to gain, in one round
# A crew that is set free still does its work in turn, so only a share of what its links lost is gained.
_GAINED_BY_ONE_CREW = 0.3
_GAINED_BY_MORE = 0.6
_RELISTING = 0.15  # the chance of trying another list where a task waits for a crew


class _Offer(NamedTuple):
    """A change, its price and the ticks that it may gain. `which` is a measure, a row of the modes or a resource."""

    kind: Literal["measure", "mode", "limit"]
    which: int
    price: float
    gain: float


class Hastener:
    """Of the proposals of one bench."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._instance = instance = bench.instance
        self._spans = _usual_spans(instance)

    def hastened(
        self,
        proposal: Proposal,
        deadline: int,
        random: np.random.Generator,
        barred: Collection[int] = (),
        in_time: Callable[[], bool] = lambda: True,
    ) -> tuple[Proposal, Outcome]:
        """One that keeps its windows and the deadline, or else the nearest on the way. It buys no `barred` measure."""
        bench = self._bench
        outcome = bench.date(proposal)
        best = proposal, outcome
        # Parallel chains must all be shortened, so a change may be of use beyond the days that this one needs.
        foresight = random.uniform(1, 3)
        ruled_out = {("measure", measure) for measure in barred}
        for _ in range(_MOST_ROUNDS):
            if outcome[:2] <= (0, deadline) or outcome.violation >= MISFIT or not in_time():
                break
            last, wanted = self._worst_task(outcome, deadline, random)
            chain = bench.chain(proposal, last)
            offers = self._offers(proposal, chain, outcome, ruled_out)
            waits_for_a_crew = (chain["resource"] != NONE).any()
            bought = _best_buys(offers, wanted, foresight, random)
            if bought:
                ruled_out.update(own[:2] for own in bought)
                proposal = self._with(proposal, bought)
                outcome = bench.date(proposal)

            frees_a_crew = any(own.kind == "measure" and bench.tables.crews[own.which] != NONE for own in bought)
            before = outcome
            if frees_a_crew or (waits_for_a_crew and (not bought or random.random() < _RELISTING)):
                proposal, outcome = self.relisted(proposal, outcome, deadline, random)
            if outcome[:2] < best[1][:2]:
                best = proposal, outcome
            if not bought and outcome is before:
                break
        return best

    def to_the_utmost(self, proposal: Proposal) -> tuple[Proposal, Outcome]:
        """With every change that shortens a driving chain, at any price, until a chain drives that none shortens."""
        bench = self._bench
        outcome = bench.date(proposal)
        ruled_out: set[tuple[str, int]] = set()
        for _ in range(_MOST_ROUNDS):
            offers = self._offers(proposal, bench.chain(proposal, int(self._last_tasks()[0])), outcome, ruled_out)
            if not offers:
                break
            ruled_out.update(own[:2] for own in offers)
            proposal = self._with(proposal, sorted(offers, key=lambda own: -own.gain))
            outcome = bench.date(proposal)
        return proposal, outcome

    def relisted(
        self, proposal: Proposal, outcome: Outcome, deadline: int, random: np.random.Generator
    ) -> tuple[Proposal, Outcome]:
        """With the most urgent tasks listed first, if that is better. The one returned is left dated on the bench."""
        bench = self._bench
        early, late, _ = bench.room(proposal, deadline)
        latest = late[late < NEVER].max(initial=deadline)
        edge = random.integers(2)
        urgency = random.uniform(0.3, 1)
        keys = urgency * late[edge::2].clip(max=latest) + (1 - urgency) * early[edge::2]
        trial = bench.taking(proposal, proposal.taken, keys)
        if (result := bench.date(trial)) < outcome:
            return trial, result
        bench.date(proposal)
        return proposal, outcome

    def _worst_task(self, outcome: Outcome, deadline: int, random: np.random.Generator) -> tuple[int, int]:
        """One that misses its window or else the deadline, in the plan on the bench; and by how many ticks."""
        schedule = self._bench.schedule
        if outcome.violation:
            misses = schedule.edges[::2] - schedule.slots["latest"]
            if misses.max() > 0:
                task = int(random.choice(np.flatnonzero(misses > 0)))
                return task, int(misses[task])
            return int(random.integers(len(misses))), int(outcome.violation)  # It is a maximal lag.
        return int(random.choice(self._last_tasks())), outcome.finish - deadline

    def _last_tasks(self) -> Array:
        """Those whose finish counts, in the plan on the bench."""
        if (milestone := self._bench.tables.milestone) != NONE:
            return np.array([milestone])
        finishes = self._bench.schedule.early_edges[1::2]
        return np.flatnonzero(finishes == finishes.max())

    def _offers(
        self, proposal: Proposal, chain: Array, outcome: Outcome, ruled_out: Collection[tuple[str, int]]
    ) -> list[_Offer]:
        """None is bought twice, as a mode that does not fit the limits is soon taken back. A limit may rise again."""
        offers = self._modes(proposal, chain) + self._measures(proposal, chain)
        return [own for own in offers if own[:2] not in ruled_out] + self._limits(proposal, chain, outcome)

    def _modes(self, proposal: Proposal, chain: Array) -> list[_Offer]:
        instance = self._instance
        tasks = chain["task"][chain["counts"]]
        firsts = instance.tasks["first_mode"][tasks]
        counts = instance.tasks["end_mode"][tasks] - firsts
        rows = np.repeat(firsts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        present = np.repeat(firsts + proposal.chromosome.genes["mode"][tasks], counts)
        gains = self._spans[present] - self._spans[rows]
        prices = instance.modes["cost"][rows] - instance.modes["cost"][present]
        helps = (gains > 0) & self._bench.changes_alone[rows]
        columns = rows[helps].tolist(), prices[helps].tolist(), gains[helps].tolist()
        return [_Offer("mode", *own) for own in zip(*columns, strict=True)]

    def _measures(self, proposal: Proposal, chain: Array) -> list[_Offer]:
        """Those that drop a link of the chain, or let more of a crew's tasks be under way."""
        tables = self._bench.tables
        gaps: dict[int, int] = {}
        for link, resource, gap in chain[["link", "resource", "gap"]].tolist():
            helping = tables.links[link].dropped_by if link in tables.links else []
            if resource >= tables.resources:
                level = proposal.chromosome.levels[resource]
                helping = [n for n, crew in enumerate(tables.crews) if crew == resource and tables.at_once[n] > level]
            for measure in helping:
                gaps[measure] = max(gap, gaps.get(measure, 0))

        offers = []
        for measure, gap in gaps.items():
            if measure not in proposal.taken:
                share = _GAINED_BY_ONE_CREW if tables.at_once[measure] == 1 else _GAINED_BY_MORE
                spared = sum(tables.costs[rival] for rival in self._bench.rivals[measure] if rival in proposal.taken)
                offers.append(_Offer("measure", measure, tables.costs[measure] - spared, max(1, share * gap)))
        return offers

    def _limits(self, proposal: Proposal, chain: Array, outcome: Outcome) -> list[_Offer]:
        """A step up for each resource that a waiting task needs. Pruning takes back those that were not short."""
        instance = self._instance
        modes = self._bench.modes_of(proposal)
        gaps: dict[int, int] = {}
        for task, gap in chain[["task", "gap"]][chain["resource"] != NONE].tolist():
            mode = instance.modes[modes[task]]
            for resource in instance.needs["resource"][mode["first_pooled"] : mode["end_need"]].tolist():
                gaps[resource] = gaps.get(resource, 0) + gap
        offers = []
        for resource, gap in gaps.items():
            row = instance.resources[resource]
            if resource < self._bench.tables.resources and proposal.chromosome.levels[resource] < row["highest_level"]:
                price = row["level_cost"] * row["levels_per_hire"] * (outcome.finish - instance.as_of)
                offers.append(_Offer("limit", resource, price, _GAINED_BY_MORE * gap))
        return offers

    def _with(self, proposal: Proposal, offers: list[_Offer]) -> Proposal:
        bench = self._bench
        instance = self._instance
        taken = proposal.taken
        for measure in (own.which for own in reversed(offers) if own.kind == "measure"):
            taken = taken.difference(self._bench.rivals[measure]) | {measure}
        trial = bench.copy_of(proposal) if taken == proposal.taken else bench.taking(proposal, taken)

        levels = trial.chromosome.levels
        for kind, which, _, _ in reversed(offers):  # Of two modes for a task, the better buy is given last.
            if kind == "limit":
                levels[which] += instance.resources["levels_per_hire"][which]
            elif kind == "mode":
                task = bench.owners[which]
                trial.chromosome.genes["mode"][task] = which - instance.tasks["first_mode"][task]
                self._make_room_for(instance.modes[which], levels)
        np.minimum(levels, instance.resources["highest_level"], out=levels)
        return trial

    def _make_room_for(self, mode: Array, levels: Array) -> None:
        """Raises each limit that this mode alone would pass."""
        instance = self._instance
        for units, resource in instance.needs[["units", "resource"]][mode["first_pooled"] : mode["end_need"]].tolist():
            row = instance.resources[resource]
            if row["level_units"]:
                levels[resource] = max(levels[resource], -((row["capacity"] - units) // row["level_units"]))


def _best_buys(offers: list[_Offer], wanted: int, foresight: float, random: np.random.Generator) -> list[_Offer]:
    """Those with the lowest price for each tick that is of use, until they gain a bite of what is wanted."""
    if not offers:
        return []
    gains = np.array([own.gain for own in offers])
    prices = np.array([own.price for own in offers])
    blur = random.uniform(1 - _BLUR, 1 + _BLUR, len(offers))
    best_first = np.argsort(blur * prices / gains.clip(1, max(1, foresight * wanted)), kind="stable")
    bite = random.uniform(0, _LARGEST_BITE) * wanted
    count = 1 + int(np.searchsorted(np.cumsum(gains[best_first]), bite))
    return [offers[index] for index in best_first[:count].tolist()]


def _usual_spans(instance: Instance) -> Array:
    """By mode: the ticks from its start to its finish, on average over where in the week it may start."""
    lengths = instance.modes["length"].astype(float)
    if instance.calendars is None or not is_dated(instance):
        return lengths
    week_work = np.append(WEEK_MINUTES, instance.calendars.week_work[1:]).clip(1)
    return lengths * WEEK_MINUTES / week_work[instance.modes["calendar"]]
