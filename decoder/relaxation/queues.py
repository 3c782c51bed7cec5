"""An instance as the simpler network that `sweeps.py` anneals, in the working time of the common calendar.

It leaves out absences, maximal lags, stints, travel and resources of many units.
"""

import itertools
import math

import numpy as np

from decoder.relaxation.sweeps import OPTION, Network
from decoder.scheduling.generation.claims import Limit, binding_limits
from decoder.scheduling.instance import FORWARD, NEVER, NONE, Array, Instance, tasks_of_modes
from decoder.scheduling.time import common_calendar, work_between

MOST_UNITS = 3  # of a resource whose units each get a queue
_MOST_OPTIONS = 27  # of one mode


def simplified(instance: Instance) -> Network:
    """The instance as a network. A mode has an option for each choice of the units that it needs."""
    queued, others = split_limits(instance)
    choices: list[list[tuple[int, ...]]] = [[()] for _ in instance.modes]
    unit_count = 0
    for limit in queued:
        own_units = range(unit_count, unit_count + limit.units)
        unit_count += limit.units
        for mode, demand in zip(limit.modes.tolist(), limit.demands.tolist(), strict=True):
            picks = list(itertools.combinations(own_units, demand))
            choices[mode] = [held + pick for held in choices[mode] for pick in picks]
    holdings = list(itertools.chain.from_iterable(choices))
    units = np.array(list(itertools.chain.from_iterable(holdings)), "i4")
    counts = np.array([len(held) for held in holdings], "i4")
    modes = np.repeat(np.arange(len(choices)), [len(own) for own in choices])

    options = np.zeros(len(modes), OPTION)
    options["length"] = _common_work(instance, instance.modes["length"], instance.modes["calendar"])[modes]
    options["mode"] = modes
    options["kind"] = _kinds(instance, others)[modes]
    options["end_unit"] = counts.cumsum()
    options["first_unit"] = options["end_unit"] - counts
    links = instance.links.copy()
    links["lag"] = _common_work(instance, links["lag"], links["calendar"])
    floors = np.zeros((2, len(options)))
    floors[FORWARD] = work_until(instance, instance.modes["earliest"])[modes]
    option_bounds = np.searchsorted(tasks_of_modes(instance)[modes], np.arange(len(instance.tasks) + 1))
    stack_bounds = np.append(0, np.cumsum(1 + np.bincount(units, minlength=unit_count)))
    return Network(links, instance.link_bounds, options, option_bounds, floors, units, stack_bounds)


def split_limits(instance: Instance) -> tuple[list[Limit], list[Limit]]:
    """Of the limits that can bind: those whose units get queues, and the others.

    Where all demands are multiples of some number, so many units count as one.
    """
    queued, others = [], []
    options = np.ones(len(instance.modes), "i8")
    for limit in sorted(binding_limits(instance), key=lambda limit: limit.units):
        size = int(np.gcd.reduce(limit.demands))
        if size and limit.units // size <= MOST_UNITS:
            coarse = limit._replace(units=limit.units // size, demands=limit.demands // size)
            ways = np.array([math.comb(coarse.units, demand) for demand in coarse.demands.tolist()])
            if (options[limit.modes] * ways).max() <= _MOST_OPTIONS:
                options[limit.modes] *= ways
                queued.append(coarse)
                continue
        others.append(limit)
    return queued, others


def _kinds(instance: Instance, others: list[Limit]) -> Array:
    """A number for each mode. Two of a task have the same if nothing that the network leaves out tells them apart."""
    marks: list[list[tuple[int, ...]]] = [[] for _ in instance.modes]
    for limit in others:
        for mode, demand in zip(limit.modes.tolist(), limit.demands.tolist(), strict=True):
            marks[mode].append((limit.resource, demand))
    used_up = instance.needs[["resource", "units"]].tolist()
    for mode, (first, end) in enumerate(instance.modes[["end_need", "end_use"]].tolist()):
        marks[mode] += used_up[first:end]
    for mode in np.flatnonzero(instance.tasks["mode_leader"][tasks_of_modes(instance)] != NONE).tolist():
        marks[mode].append((mode,))  # It shares its mode with other tasks, so cannot change it alone.
    numbers: dict[tuple[tuple[int, ...], ...], int] = {}
    return np.array([numbers.setdefault(tuple(own), len(numbers)) for own in marks])


def _common_work(instance: Instance, ticks: Array, calendars: Array) -> Array:
    """About how much the common calendar works while these calendars work so many ticks, going by a usual week."""
    table = instance.calendars
    if table is None:
        return ticks
    return ticks.astype("i8") * table.week_work[table.common] // np.maximum(1, table.week_work[calendars])


def work_until(instance: Instance, moments: Array) -> Array:
    """The common calendar's working ticks from the status date to each moment."""
    table = instance.calendars
    distinct, places = np.unique(np.maximum(moments, instance.as_of), return_inverse=True)
    work = [work_between(table, common_calendar(table), instance.as_of, moment) for moment in distinct.tolist()]
    return np.array(work, float)[places]


def dues_of(instance: Instance) -> Array:
    """By mode: the working ticks until it must finish. Work under way must go on at once."""
    modes = instance.modes
    goes_on = instance.tasks["goes_on"][tasks_of_modes(instance)]
    latest = np.where(goes_on, modes["earliest"], modes["latest"])
    has_due = latest != NEVER
    dues = np.full(len(modes), math.inf)
    dues[has_due] = work_until(instance, latest[has_due])
    return dues + _common_work(instance, modes["length"], modes["calendar"])
