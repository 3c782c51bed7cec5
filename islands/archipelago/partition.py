"""Splitting the grid of flexible levels among islands."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from decoder.errors import InfeasibleError
from decoder.scheduling.encoding import Encoding
from decoder.scheduling.instance import Array, Instance, limits_at
from islands.search.messages import Levels

_MOST_LISTED_LEVELS = 512
MOST_DEFAULT_ISLANDS = 7  # unless there are more cores


class Block(NamedTuple):
    """A box of levels, by resource."""

    lowest: Levels
    highest: Levels

    def size(self) -> int:
        return math.prod(high - low + 1 for low, high in zip(self.lowest, self.highest, strict=True))

    def levels(self) -> list[Levels]:
        return list(itertools.product(*(range(low, high + 1) for low, high in zip(*self, strict=True))))

    def touches(self, other: "Block") -> bool:
        gaps = np.maximum(np.subtract(self.lowest, other.highest), np.subtract(other.lowest, self.highest))
        return bool(gaps.clip(0).sum() <= 1)


def lay_out(encoding: Encoding, islands: int | None, cores: int, top_only: bool) -> tuple[list[Block], list[str]]:
    """Each island's block, and notes on the levels left out. With no count given, one for each level or each core."""
    instance, resources = encoding.instance, encoding.instance.resources
    whole = Block(tuple(resources["lowest_level"].tolist()), tuple(resources["highest_level"].tolist()))
    if len(unfit := _unfit_tasks(instance, whole.highest)):
        raise InfeasibleError(
            f"No mode of task '{encoding.work.tasks[unfit[0]].node.id}' fits within the limits at the steps allowed. "
            "Allow a higher step, raise the capacity, or add a mode that demands less."
        )

    @functools.cache
    def usable(levels: Levels) -> bool:
        return not len(_unfit_tasks(instance, levels))

    grid = _trim(whole, usable)
    levels = _count_levels(grid, usable)
    notes = [
        f"Steps of '{resource.id}' below {kept} are left out: some task has no mode that fits."
        for resource, low, kept in zip(encoding.problem.resources, whole.lowest, grid.lowest, strict=True)
        if kept > low
    ]
    if levels < grid.size():
        notes.append(f"{grid.size() - levels} mixes of steps are left out: some task has no mode that fits.")
    if top_only:
        grid, levels = Block(grid.highest, grid.highest), 1
    count = islands or max(cores, min(levels, MOST_DEFAULT_ISLANDS))
    # Most boxes of a vast grid hold nothing of use, and their walls would stand in the way of the one that does.
    return (_partition(grid, count, usable) if levels <= _MOST_LISTED_LEVELS else [grid] * count), notes


def _unfit_tasks(instance: Instance, levels: Levels) -> Array:
    """The tasks that have no mode within the limits at these levels."""
    limits = limits_at(instance, np.array(levels, "i8"))
    over = np.cumsum(np.append(0, instance.needs["units"] > limits[instance.needs["resource"]]))
    fitting = over[instance.modes["end_use"]] == over[instance.modes["first_need"]]
    return np.flatnonzero(~np.logical_or.reduceat(fitting, instance.tasks["first_mode"]))


def _trim(block: Block, usable: Callable[[Levels], bool]) -> Block:
    """Raises each resource's lowest level until it is usable with the others at their highest."""
    lowest = []
    for axis, (low, high) in enumerate(zip(*block, strict=True)):
        while low < high:
            middle = (low + high) // 2
            fine = usable((*block.highest[:axis], middle, *block.highest[axis + 1 :]))
            low, high = (low, middle) if fine else (middle + 1, high)
        lowest.append(low)
    return Block(tuple(lowest), block.highest)


def _count_levels(grid: Block, usable: Callable[[Levels], bool]) -> int:
    return sum(map(usable, grid.levels())) if grid.size() <= _MOST_LISTED_LEVELS else grid.size()


def _partition(grid: Block, islands: int, usable: Callable[[Levels], bool]) -> list[Block]:
    """One block an island, the highest first. The largest is halved until there are enough; then blocks repeat."""
    blocks = [grid]
    while len(blocks) < islands and (largest := max(blocks, key=Block.size)).size() > 1:
        blocks.remove(largest)
        blocks += [_trim(half, usable) for half in _halves(largest) if usable(half.highest)]
    blocks.sort(key=lambda block: (sum(block.highest), block), reverse=True)
    return [blocks[island % len(blocks)] for island in range(islands)]


def _halves(block: Block) -> tuple[Block, Block]:
    axis = int(np.argmax(np.subtract(block.highest, block.lowest)))
    middle = (block.lowest[axis] + block.highest[axis]) // 2
    return (
        Block(block.lowest, (*block.highest[:axis], middle, *block.highest[axis + 1 :])),
        Block((*block.lowest[:axis], middle + 1, *block.lowest[axis + 1 :]), block.highest),
    )
