"""What an island offers the merged front after an epoch."""

import bisect
from typing import Any

import numpy as np

from decoder.kernels.layout import Array
from decoder.outline import Outline, bill, outline_of
from decoder.polish import polish
from decoder.transcribe import pack_outline
from islands.front import Point, staircase
from islands.search.island import Island
from islands.search.strategy import Strategy


class Finds:
    """Each find has its duration, cost and steps, and its packed plan if the front has none as good."""

    def __init__(self, strategy: Strategy, island: Island, front: list[Point]) -> None:
        self.strategy, self.island, self.front = strategy, island, staircase(front)
        self.found: list[dict[str, Any]] = []

    def collect(self) -> list[dict[str, Any]]:
        members, best = self.island.population.members, self.island.best()
        if self.strategy.polishing_share and len(best):
            self._polish_most_promising(best)
        for slot in best[~members["offered"][best]]:
            if self.island.in_time() or self._is_new(*members[slot][["duration", "cost"]].tolist()):
                self._offer(self._outline(slot))
        members["offered"][best] = True
        return self.found

    def _polish_most_promising(self, best: Array) -> None:
        island, members = self.island, self.island.population.members
        tasks = len(self.strategy.instance.tasks)
        price = 200 + 7000 / tasks + tasks / 25  # about as long as so many evaluations
        credit = island.memory.get("credit", -tasks / 250) + self.strategy.polishing_share * island.spent
        saving = island.memory.get("saving", 0.01)
        while credit > 0 and island.in_time():
            slots = best[~members["polished"][best]]
            promise = self._promise(members["duration"][slots], members["cost"][slots], 1.5 * saving + 1e-4)
            if not (promise > 0).any():
                break
            member = members[slots[promise.argmax()]]
            cost = self._offer(polish(self.strategy.instance, self._outline(slots[promise.argmax()]), island.in_time))
            member["polished"] = member["offered"] = True
            saving += ((member["cost"] - cost) / max(abs(member["cost"]), abs(cost), 1e-9) - saving) / 4
            credit -= price
        island.memory |= {"credit": float(min(credit, 20 * price)), "saving": float(saving)}

    def _promise(self, durations: Array, costs: Array, saving: float) -> Array:
        """The area that each would add to the front if polishing saved this share of its cost."""
        if not self.front:
            return np.ones(len(durations))
        front = np.array(self.front)
        ends = np.append(front[1:, 0], front[-1, 0] + 1 + (front[-1, 0] - front[0, 0]) / 10)
        widths = np.maximum(ends - np.maximum(front[:, 0], durations[:, None]), 0)
        widths[:, -1] = ends[-1] - front[-1, 0]
        depths = np.maximum(front[:, 1] - (costs - saving * np.abs(costs))[:, None], 0)
        return np.where(durations < front[0, 0], np.inf, (widths * depths).sum(axis=1))

    def _is_new(self, duration: int, cost: float) -> bool:
        rivals = bisect.bisect_right(self.front, (duration, np.inf))
        return not rivals or cost < self.front[rivals - 1][1] - 1e-3

    def _outline(self, slot: int) -> Outline:
        return outline_of(self.strategy.decode(self.island.chromosome(slot)))

    def _offer(self, outline: Outline) -> float:
        priced = bill(self.strategy.instance, outline)
        find = {"duration": priced.duration, "cost": priced.cost, "steps": priced.steps.tolist()}
        if self._is_new(priced.duration, priced.cost):
            find["plan"] = pack_outline(outline, priced)
            self.front = staircase([*self.front, (priced.duration, priced.cost)])
        self.found.append(find)
        return priced.cost
