"""The instance that a set of measures makes: with just the links that then hold, and each crew at its size."""

from collections.abc import Callable, Set

import numpy as np

from decoder.scheduling.encoding.links import LinkFilter
from decoder.scheduling.encoding.measures import MeasureTables, Switch
from decoder.scheduling.instance import FORWARD, NEVER, NONE, Array, Instance, instance_from_bytes

Taken = Set[int]  # measures, by their places in the problem


class Switchboard:
    """`instance` has every link that may hold. `drops` has the rows of its forward links that each measure drops."""

    def __init__(self, tables: MeasureTables) -> None:
        self.tables = tables
        self.instance = instance_from_bytes(tables.instance)
        self._filter = LinkFilter(self.instance, tables.max_lags)
        self.drops: list[list[int]] = [[] for _ in tables.costs]
        self._adds: list[list[int]] = [[] for _ in tables.costs]
        self._untaken = np.ones(self.instance.links.shape[1], bool)  # the links that hold with no measure
        for row, switch in tables.links.items():
            for measure in switch.dropped_by:
                self.drops[measure].append(row)
            if switch.added_by != NONE:
                self._adds[switch.added_by].append(row)
                self._untaken[row] = False

    def links_under(self, taken: Taken) -> Array:
        """Marks the forward links that hold."""
        holds = self._untaken.copy()
        holds[[row for measure in taken for row in self.drops[measure]]] = False
        holds[[row for measure in taken for row in self._adds[measure]]] = True
        return holds

    def under(self, taken: Taken, instance: Instance) -> Instance:
        """An instance of the same tasks and modes, with the links that hold where just these measures are taken."""

        def holds(switch: Switch) -> bool:
            return (switch.added_by == NONE or switch.added_by in taken) and taken.isdisjoint(switch.dropped_by)

        return self._relinked(instance, self.links_under(taken), holds)

    def loosest(self, instance: Instance) -> Instance:
        """The same with only the links that no measure can drop. No plan beats its bounds."""
        holds = self._untaken.copy()
        holds[list(self.tables.links)] = False
        return self._relinked(instance, holds, lambda _: False)

    def crew_levels(self, taken: Taken) -> Array:
        """How many of each crew's tasks may be under way."""
        tables = self.tables
        levels = self.instance.resources["highest_level"].copy()
        for measure in taken:
            if (crew := tables.crews[measure]) != NONE:
                levels[crew] = min(levels[crew], tables.at_once[measure])
        return levels[tables.resources :]

    def _relinked(self, instance: Instance, link_holds: Array, holds: Callable[[Switch], bool]) -> Instance:
        instance = self._filter.applied(instance, link_holds)
        if self.tables.windows:
            instance = self._with_windows(instance, holds)
        if not instance.tasks["started"].any():
            return instance

        tasks = instance.tasks.copy()
        is_free = np.diff(instance.link_bounds[FORWARD]) == 0
        is_free &= instance.modes["earliest"][tasks["first_mode"]] == instance.as_of
        tasks["goes_on"] = tasks["started"] & is_free
        return instance._replace(tasks=tasks, going_on=int(tasks["goes_on"].sum()))

    def _with_windows(self, instance: Instance, holds: Callable[[Switch], bool]) -> Instance:
        modes = instance.modes.copy()
        for end in ("earliest", "latest"):
            modes[end] = self.instance.modes[end]
        for window in self.tables.windows:
            if holds(window.switch):
                modes["earliest"][window.mode] = max(modes["earliest"][window.mode], window.earliest)
                modes["latest"][window.mode] = min(modes["latest"][window.mode], window.latest)
        return instance._replace(modes=modes, has_windows=instance.has_windows or bool((modes["latest"] < NEVER).any()))
