"""Starting chromosomes, built by priority rules whose settings are drawn at random, or near those that did well."""

import functools
from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import entry
from decoder.compiling.portable import exp
from decoder.scheduling.chromosome import ANY_CREW, KEEP_CREW, Chromosome, new_chromosome
from decoder.scheduling.instance import (
    BACKWARD,
    FORWARD,
    NEVER,
    NO_MAX_LAG,
    NONE,
    Array,
    Instance,
    limits_at,
    modes_of_needs,
    tasks_of_modes,
)
from decoder.scheduling.ordering import arrange, new_scratch
from decoder.scheduling.pricing import measure
from decoder.scheduling.schedule import (
    Schedule,
    choose_lane,
    new_schedule,
    open_slot,
    plan_in,
    set_start,
    start_by_links,
)
from decoder.scheduling.time_windows import time_windows
from decoder.scheduling.timing import hold_back
from islands.search.random_numbers import bell, on_log_scale

_SETTINGS_VARIED, _VARIATION = 0.3, 0.2


class Rule(NamedTuple):
    """Each setting runs from 0 to 1."""

    length_weight: float
    load_weight: float
    pricing_rounds: float
    interleaved: float
    keeps_crews: float
    backward: float
    held_back: float
    by_centres: float
    blur: float
    urgency: float
    stagger: float
    aligned_ends: float
    window_margin: float
    ties_max_lags: float


def random_rule(random: np.random.Generator) -> Rule:
    return Rule(*random.random(len(Rule._fields)).tolist())


def varied(rule: Rule, random: np.random.Generator) -> Rule:
    settings = (own + _VARIATION * bell(random) * (random.random() < _SETTINGS_VARIED) for own in rule)
    return Rule(*(min(max(own, 0.0), 1 - 1e-9) for own in settings))


class PriorityRules:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._schedule, self._scratch = instance, new_schedule(instance), new_scratch(instance)
        self._mode_tasks, self._need_modes = tasks_of_modes(instance), modes_of_needs(instance)
        renewable = instance.resources["renewable"][instance.needs["resource"]]
        self._loads = instance.needs["units"] * np.where(renewable, instance.modes["length"][self._need_modes], 1.0)
        self._natural_order = self._arranged(new_chromosome(instance), np.zeros(len(instance.tasks)), FORWARD).order

    def build(self, levels: Array, random: np.random.Generator, rule: Rule | None = None) -> Chromosome:
        chromosome, rule = new_chromosome(self._instance), rule or random_rule(random)
        chromosome.order[:], chromosome.levels[:] = self._natural_order, levels
        chromosome.genes["mode"] = self._modes(levels, rule)
        _schedule_unlimited(self._instance, chromosome, self._schedule)
        together = rule.interleaved < 0.6
        chromosome.genes["crew"] = ANY_CREW if not together and rule.keeps_crews < 0.5 else KEEP_CREW
        keys = self._within_windows(self._priorities(together, rule, random), rule)
        chromosome.order.sort(kind="stable")
        return self._arranged(chromosome, keys, FORWARD if rule.backward < 0.7 else BACKWARD)

    def path_share(self) -> float:
        """The share of all the work that lies on the longest path."""
        instance = self._instance
        _schedule_unlimited(instance, new_chromosome(instance)._replace(order=self._natural_order), self._schedule)
        work = instance.modes["length"][instance.tasks["first_mode"]].sum()
        return float(min(1, self._schedule.totals[0]["duration"] / max(1, work)))

    def _arranged(self, chromosome: Chromosome, keys: Array, direction: int) -> Chromosome:
        self._scratch.keys[:] = keys
        arrange(self._instance, chromosome, direction, self._scratch)
        return chromosome

    def _modes(self, levels: Array, rule: Rule) -> Array:
        """Weighs cost against length and load. Resources that turn out the most loaded are priced up, in rounds."""
        tasks, modes, resources = self._instance.tasks, self._instance.modes, self._instance.resources
        if len(modes) == len(tasks):
            return 0
        used = self._instance.needs["resource"]
        shares, renewable = self._loads / limits_at(self._instance, levels).clip(1)[used], resources["renewable"]
        weights = on_log_scale(rule.length_weight, 0.05, 7.4), on_log_scale(rule.load_weight, 0.05, 7.4)
        base = _relative(modes["cost"]) + weights[0] * _relative(modes["length"])
        prices = 1 / np.maximum(1e-9, np.bincount(used, shares, len(resources)))
        for _ in range(1 + int(7 * rule.pricing_rounds)):
            load = np.bincount(self._need_modes, shares * prices[used], len(modes))
            chosen = self._lowest(base + weights[1] * _relative(load))
            loads = np.bincount(used, shares * chosen[self._need_modes], len(resources)).astype(float)
            loads[renewable] /= loads[renewable].max(initial=1e-9)
            prices *= [exp(3 * (min(own, 2) - 1)) for own in loads.tolist()]
        return np.flatnonzero(chosen) - tasks["first_mode"]

    def _lowest(self, values: Array) -> Array:
        """Marks each task's mode of lowest value."""
        firsts = self._instance.tasks["first_mode"]
        lowest = values <= np.minimum.reduceat(values, firsts)[self._mode_tasks]
        chosen = np.zeros(len(values), bool)
        chosen[np.minimum.reduceat(np.where(lowest, np.arange(len(values)), len(values)), firsts)] = True
        return chosen

    def _priorities(self, together: bool, rule: Rule, random: np.random.Generator) -> Array:
        """Starts as they would be with no limits, from early to late, with the projects staggered."""
        tasks, schedule = self._instance.tasks, self._schedule
        duration, spans = schedule.totals[0]["duration"] - self._instance.as_of, schedule.spans
        early, lasts = schedule.early_edges[::2], spans["last"].clip(self._instance.as_of)
        starts = early + (schedule.edges[::2] - early) * min(1, 2 * rule.held_back)
        if together:
            firsts = self._instance.activities["first_task"]
            blend = max(0, 2 * rule.by_centres - 1)
            centres = np.add.reduceat(starts, firsts) / np.diff([*firsts, len(tasks)])
            starts = ((1 - blend) * np.minimum.reduceat(starts, firsts) + blend * centres)[tasks["activity"]]
        blur = np.square(np.square(rule.blur)) * duration / 2
        noise = random.random(len(self._instance.activities))[tasks["activity"]] * blur
        work = np.bincount(tasks["project"], schedule.edges[1::2] - schedule.edges[::2], len(spans))
        urgency = (self._instance.projects["due"], -lasts, spans["first"], work, random.random(len(spans)))
        turns = np.argsort(np.argsort(urgency[int(rule.urgency * len(urgency))], kind="stable"), kind="stable") / len(
            spans
        )
        stagger = turns * duration * on_log_scale(rule.stagger, 0.05, 4.5) + (lasts.max() - lasts) * rule.aligned_ends
        return starts + noise + stagger[tasks["project"]]

    def _within_windows(self, keys: Array, rule: Rule) -> Array:
        """What must be done by some time is listed before that, and the ends of a maximal lag near each other."""
        instance = self._instance
        if instance.has_windows:
            margin = instance.modes["length"].mean() * on_log_scale(rule.window_margin, 0.1, 30)
            keys = np.minimum(keys, self._latest_starts - margin)
        tied = instance.back_links[instance.back_links["max_lag"] != NO_MAX_LAG]
        for _ in range(4 if len(tied) and rule.ties_max_lags > 0.5 else 0):
            np.maximum.at(keys, tied["earlier"] >> 1, keys[tied["later"] >> 1] - 1e-3)
        return keys

    @functools.cached_property
    def _latest_starts(self) -> Array:
        return time_windows(self._instance, np.ones(len(self._instance.modes), bool)).latest[::2]


@entry
def _schedule_unlimited(instance: Instance, chromosome: Chromosome, schedule: Schedule) -> None:
    """Early dates by the links and the activities' crews; then later ones where a crew would wait."""
    edges = schedule.edges
    for lane in range(len(schedule.lanes)):
        schedule.lanes[lane] = NONE
    for task in chromosome.order:
        mode, slot = open_slot(instance, chromosome, schedule, task), schedule.slots[task]
        start = start_by_links(instance, edges, FORWARD, task, mode, mode.earliest)
        activity = instance.activities[instance.tasks[task].activity]
        if activity.first_lane < activity.end_lane:
            lane = choose_lane(schedule, activity, start)
            slot.crew_before, schedule.lanes[lane] = schedule.lanes[lane], task
        slot.latest = NEVER // 2
        if slot.crew_before != NONE:
            start, slot.push = max(start, edges[2 * slot.crew_before + 1]), -1.0
            schedule.slots[slot.crew_before].push += 1.0
        set_start(instance, edges, task, mode, start)
        schedule.early_edges[2 * task] = edges[2 * task]
    measure(instance, plan_in(schedule))
    hold_back(instance, chromosome.order, schedule)


def _relative(values: Array) -> Array:
    return values / max(values.mean(), 1e-300)
