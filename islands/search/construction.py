"""Starting chromosomes, built by priority rules whose settings are drawn at random, or near those that did well."""

import functools
from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import entry
from decoder.compiling.portable import exp
from decoder.compiling.random_numbers import about_normal, on_log_scale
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
    pinned_tasks,
    tasks_of_modes,
    ticks_needed,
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

_SETTINGS_VARIED = 0.3  # the chance that a variation of a rule changes any one setting
_VARIATION = 0.2  # the deviation of that change
_HIGHEST_SETTING = 1 - 1e-9

# A setting that is a switch is on from this value.
_INTERLEAVED_FROM = 0.6
_KEEPS_CREWS_FROM = 0.5
_BACKWARD_FROM = 0.7
_TIES_MAX_LAGS_FROM = 0.5

# What the ends of a setting stand for, on a logarithmic scale
_WEIGHTS = (0.05, 7.4)  # of a mode's length or load, against its cost
_STAGGERS = (0.05, 4.5)  # in durations of the plan with no limits
_WINDOW_MARGINS = (0.1, 30)  # in mean lengths of a task

_MOST_EXTRA_PRICING_ROUNDS = 7
_PRICE_RESPONSE = 3  # how sharply a resource's price follows its load
_HIGHEST_LOAD = 2  # A greater load raises a price no further.
_LONGEST_TIED_CHAIN = 4  # of maximal lags
_JUST_BEFORE = 1e-3  # ticks


class Rule(NamedTuple):
    """The settings of a priority rule. Each runs from 0 to 1."""

    length_weight: float  # how much a mode's length counts against its cost
    load_weight: float  # and how much its use of resources
    pricing_rounds: float  # how often the most loaded resources are priced up
    interleaved: float  # a switch: list task by task, rather than each activity's tasks together
    keeps_crews: float  # a switch: interleaved units still wait for the crew of the unit before
    backward: float  # a switch: meet a link by listing the later task later, rather than the earlier one earlier
    held_back: float  # from early starts, to those at which no crew waits
    by_centres: float  # from an activity's first start, to its mean start
    blur: float  # random noise on each activity's priority
    urgency: float  # which of five orders the projects take
    stagger: float  # how far apart that sets them
    aligned_ends: float  # from projects that start together, to projects that finish together
    window_margin: float  # how long before its latest start a task is listed
    ties_max_lags: float  # a switch: list the ends of a maximal lag near each other


# Short modes that spare the busiest resources, task by task, with all projects ending together.
LEAST_SLACK = Rule(
    length_weight=_HIGHEST_SETTING,
    load_weight=0.9,
    pricing_rounds=0.9,
    interleaved=0.9,
    keeps_crews=0.7,
    backward=0.5,
    held_back=0.5,
    by_centres=0.0,
    blur=0.0,
    urgency=0.3,
    stagger=0.0,
    aligned_ends=_HIGHEST_SETTING,
    window_margin=0.5,
    ties_max_lags=0.5,
)
# The same in the shortest modes, which is faster where the fleet is ample.
SHORTEST_MODES = LEAST_SLACK._replace(load_weight=0.0, held_back=0.0)


def random_rule(random: np.random.Generator) -> Rule:
    return Rule(*random.random(len(Rule._fields)).tolist())


def varied(rule: Rule, random: np.random.Generator) -> Rule:
    """The rule with a few of its settings changed a little."""
    settings = []
    for setting in rule:
        change = _VARIATION * about_normal(random)
        if random.random() < _SETTINGS_VARIED:
            setting += change
        settings.append(min(max(setting, 0.0), _HIGHEST_SETTING))
    return Rule(*settings)


class PriorityRules:
    """Builds chromosomes for one instance: first the modes, then a list by the starts that ignore all limits."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._schedule = new_schedule(instance)
        self._scratch = new_scratch(instance)
        self._mode_tasks = tasks_of_modes(instance)
        self._need_modes = modes_of_needs(instance)
        # A need's load is its units, times the mode's length if the resource is renewable.
        renewable = instance.resources["renewable"][instance.needs["resource"]]
        self._loads = instance.needs["units"] * np.where(renewable, ticks_needed(instance), 1.0)
        self._is_pinned = pinned_tasks(instance)
        # The order of the file, as far as the links allow
        self._natural_order = self._arranged(new_chromosome(instance), np.zeros(len(instance.tasks)), FORWARD).order

    def build(self, levels: Array, random: np.random.Generator, rule: Rule | None = None) -> Chromosome:
        """A chromosome at these levels, by this rule or a random one. Its modes may need repair."""
        rule = rule or random_rule(random)
        chromosome = new_chromosome(self._instance)
        chromosome.order[:] = self._natural_order
        chromosome.levels[:] = levels
        chromosome.genes["mode"] = self._modes(levels, rule)
        _schedule_unlimited(self._instance, chromosome, self._schedule)

        interleaved = rule.interleaved >= _INTERLEAVED_FROM
        keeps_crews = not interleaved or rule.keeps_crews >= _KEEPS_CREWS_FROM
        chromosome.genes["crew"] = KEEP_CREW if keeps_crews else ANY_CREW

        keys = self._starts(interleaved, rule) + self._noise(rule, random) + self._project_delays(rule, random)
        keys = self._within_windows(keys, rule)
        chromosome.genes["overtakes"] = self._is_pinned  # Its date holds, wherever the tasks that it is linked to are.
        chromosome.order.sort(kind="stable")  # so that ties go by the order of the file
        return self._arranged(chromosome, keys, BACKWARD if rule.backward >= _BACKWARD_FROM else FORWARD)

    def path_share(self) -> float:
        """The share of all the work that lies on the longest path, in the shortest modes."""
        instance = self._instance
        _schedule_unlimited(instance, new_chromosome(instance)._replace(order=self._natural_order), self._schedule)
        work = instance.modes["length"][instance.tasks["first_mode"]].sum()
        return float(min(1, self._schedule.totals[0]["duration"] / max(1, work)))

    def _arranged(self, chromosome: Chromosome, keys: Array, direction: int) -> Chromosome:
        """The same chromosome, with its list sorted by these keys as far as the links allow."""
        self._scratch.keys[:] = keys
        arrange(self._instance, chromosome, direction, self._scratch)
        return chromosome

    def _modes(self, levels: Array, rule: Rule) -> Array:
        """Each task's mode of least cost, length and load, weighed by the rule.

        Resources that turn out the most loaded are priced up, and the modes chosen again, for some rounds.
        """
        instance = self._instance
        modes = instance.modes
        if len(modes) == len(instance.tasks):
            return 0
        needed = instance.needs["resource"]
        renewable = instance.resources["renewable"]
        shares_of_limit = self._loads / limits_at(instance, levels).clip(1)[needed]
        length_weight = on_log_scale(rule.length_weight, *_WEIGHTS)
        load_weight = on_log_scale(rule.load_weight, *_WEIGHTS)
        cost_and_length = _relative(modes["cost"]) + length_weight * _relative(modes["length"])
        prices = 1 / np.maximum(1e-9, np.bincount(needed, shares_of_limit, len(renewable)))
        for _ in range(1 + int(_MOST_EXTRA_PRICING_ROUNDS * rule.pricing_rounds)):
            mode_loads = np.bincount(self._need_modes, shares_of_limit * prices[needed], len(modes))
            chosen = self._lowest(cost_and_length + load_weight * _relative(mode_loads))
            # A load of 1 is that of the busiest renewable, or all that there is of a non-renewable.
            loads = np.bincount(needed, shares_of_limit * chosen[self._need_modes], len(renewable)).astype(float)
            loads[renewable] /= loads[renewable].max(initial=1e-9)
            prices *= [exp(_PRICE_RESPONSE * (min(load, _HIGHEST_LOAD) - 1)) for load in loads.tolist()]
        return np.flatnonzero(chosen) - instance.tasks["first_mode"]

    def _lowest(self, values: Array) -> Array:
        """Marks each task's mode of lowest value; of equals, the first."""
        first_modes = self._instance.tasks["first_mode"]
        is_lowest = values <= np.minimum.reduceat(values, first_modes)[self._mode_tasks]
        candidates = np.where(is_lowest, np.arange(len(values)), len(values))
        chosen = np.zeros(len(values), bool)
        chosen[np.minimum.reduceat(candidates, first_modes)] = True
        return chosen

    def _starts(self, interleaved: bool, rule: Rule) -> Array:
        """Each task's start in the plan with no limits or, unless they are interleaved, that of its activity."""
        early = self._schedule.early_edges[::2]
        held_back = self._schedule.edges[::2]
        starts = early + (held_back - early) * min(1, 2 * rule.held_back)  # Half of all rules hold back in full.
        if interleaved:
            return starts
        first_tasks = self._instance.activities["first_task"]
        firsts = np.minimum.reduceat(starts, first_tasks)
        centres = np.add.reduceat(starts, first_tasks) / np.diff([*first_tasks, len(starts)])
        blend = max(0, 2 * rule.by_centres - 1)  # Half of all rules go by the first start alone.
        return ((1 - blend) * firsts + blend * centres)[self._instance.tasks["activity"]]

    def _noise(self, rule: Rule, random: np.random.Generator) -> Array:
        """By task: a random delay of its activity, of up to half the duration. For most rules it is far less."""
        most = np.square(np.square(rule.blur)) * self._duration() / 2
        return random.random(len(self._instance.activities))[self._instance.tasks["activity"]] * most

    def _project_delays(self, rule: Rule, random: np.random.Generator) -> Array:
        """By task: the delay of its project, which staggers the projects from the most urgent to the least."""
        instance = self._instance
        spans = self._schedule.spans
        edges = self._schedule.edges
        finishes = spans["last"].clip(instance.as_of)
        orders = (
            instance.projects["due"],  # earliest due date first
            -finishes,  # longest first
            spans["first"],  # earliest start first
            np.bincount(instance.tasks["project"], edges[1::2] - edges[::2], len(spans)),  # least work first
            random.random(len(spans)),
        )
        by_urgency = np.argsort(orders[int(rule.urgency * len(orders))], kind="stable")
        turns = np.argsort(by_urgency, kind="stable") / len(spans)
        delays = turns * self._duration() * on_log_scale(rule.stagger, *_STAGGERS)
        delays += (finishes.max() - finishes) * rule.aligned_ends
        return delays[instance.tasks["project"]]

    def _duration(self) -> int:
        """Of the open work, in the plan with no limits."""
        return int(self._schedule.totals[0]["duration"] - self._instance.as_of)

    def _within_windows(self, keys: Array, rule: Rule) -> Array:
        """What must be done by some time is listed before that, and the ends of a maximal lag near each other.

        Pinned tasks are listed in the order of their dates.
        """
        instance = self._instance
        margin = instance.modes["length"].mean() * on_log_scale(rule.window_margin, *_WINDOW_MARGINS)
        if instance.has_windows:
            keys = np.minimum(keys, self._latest_starts - margin)
        tied = instance.back_links[instance.back_links["max_lag"] != NO_MAX_LAG]
        if len(tied) and rule.ties_max_lags > _TIES_MAX_LAGS_FROM:
            earlier_tasks = tied["earlier"] >> 1
            later_tasks = tied["later"] >> 1
            for _ in range(_LONGEST_TIED_CHAIN):
                np.maximum.at(keys, earlier_tasks, keys[later_tasks] - _JUST_BEFORE)
        pins = instance.modes["earliest"][instance.tasks["first_mode"]]
        return np.where(self._is_pinned, pins - margin, keys)

    @functools.cached_property
    def _latest_starts(self) -> Array:
        return time_windows(self._instance, np.ones(len(self._instance.modes), bool)).latest[::2]


@entry
def _schedule_unlimited(instance: Instance, chromosome: Chromosome, schedule: Schedule) -> None:
    """The plan with no limits: early dates by the links and the crews, then later ones where a crew would wait."""
    edges = schedule.edges
    for lane in range(len(schedule.lanes)):
        schedule.lanes[lane] = NONE
    for task in chromosome.order:
        mode = open_slot(instance, chromosome, schedule, task)
        slot = schedule.slots[task]
        start = start_by_links(instance, edges, FORWARD, task, mode, mode.earliest)
        activity = instance.activities[instance.tasks[task].activity]
        if activity.first_lane < activity.end_lane:
            lane = choose_lane(schedule, activity, start)
            slot.crew_before = schedule.lanes[lane]
            schedule.lanes[lane] = task
        slot.latest = NEVER // 2
        if slot.crew_before != NONE:
            start = max(start, edges[2 * slot.crew_before + 1])
            # The crew waits less if the unit before is held back, and more if this one is.
            slot.push = -1.0
            schedule.slots[slot.crew_before].push += 1.0
        set_start(instance, edges, task, mode, start)
        schedule.early_edges[2 * task] = edges[2 * task]
    measure(instance, plan_in(schedule))
    hold_back(instance, chromosome.order, schedule)


def _relative(values: Array) -> Array:
    """The values as multiples of their mean."""
    return values / max(values.mean(), 1e-300)
