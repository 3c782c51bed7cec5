"""A problem with time running backward, so that one scheme can pack work against a plan's end as against its start.

The moment t becomes -t, so a task's start in the mirror is minus its finish. On calendars a mirrored lag can be a
night or a weekend off, so a mirrored plan is advice to the next forward pass, and never a result.
"""

import numpy as np

from decoder.scheduling.calendars import mirrored_table
from decoder.scheduling.instance import BACKWARD, FORWARD, NEVER, Array, Instance, modes_of_needs
from decoder.scheduling.time import span_from

LONG_AGO = -(2**42)


def mirrored(instance: Instance) -> Instance:
    """Deadlines become release dates. Pins stay, release dates are dropped, and no task counts as started."""
    tasks = instance.tasks.copy()
    tasks["started"] = tasks["goes_on"] = False
    return with_links_of(instance, instance)._replace(
        tasks=tasks,
        modes=_mirrored_modes(instance),
        needs=_mirrored_needs(instance),
        absences=_mirrored_absences(instance),
        trip_table=instance.trip_table.transpose(0, 2, 1).copy(),
        calendars=instance.calendars and mirrored_table(instance.calendars),
        going_on=0,
        as_of=LONG_AGO,
    )


def with_links_of(mirror: Instance, instance: Instance) -> Instance:
    """A mirror with the links of an instance of the same tasks, mirrored."""
    return mirror._replace(
        links=instance.links.take([BACKWARD, FORWARD], axis=0),
        link_bounds=instance.link_bounds[::-1].copy(),
        back_links=_mirrored_back_links(instance.back_links),
        back_link_bounds=instance.back_link_bounds,
    )


def _mirrored_modes(instance: Instance) -> Array:
    modes = instance.modes.copy()
    modes["earliest"] = LONG_AGO
    modes["latest"] = NEVER
    for number in np.flatnonzero(instance.modes["latest"] != NEVER).tolist():
        calendar, latest, length = instance.modes[["calendar", "latest", "length"]][number].tolist()
        _, last_finish = span_from(instance.calendars, calendar, latest, length)
        modes["earliest"][number] = -last_finish
        if latest == instance.modes["earliest"][number]:
            modes["latest"][number] = -last_finish
    return modes


def _mirrored_needs(instance: Instance) -> Array:
    """A stint then lies as far from its task's start as it did from the finish."""
    is_stint = instance.needs["length"] > 0
    if not is_stint.any():
        return instance.needs
    needs = instance.needs.copy()
    work_after = instance.modes["length"][modes_of_needs(instance)] - needs["offset"] - needs["length"]
    needs["offset"][is_stint] = work_after[is_stint]
    return needs


def _mirrored_back_links(back_links: Array) -> Array:
    """The two ends change places, and a start becomes a finish."""
    links = back_links.copy()
    links["earlier"] = back_links["later"] ^ 1
    links["later"] = back_links["earlier"] ^ 1
    return links


def _mirrored_absences(instance: Instance) -> Array:
    absences = instance.absences.copy()
    for first, end in instance.resources[["first_absence", "end_absence"]].tolist():
        last_first = instance.absences[first:end][::-1]
        absences["start"][first:end] = -last_first["end"]
        absences["end"][first:end] = -last_first["start"]
        absences["units"][first:end] = last_first["units"]
    return absences
