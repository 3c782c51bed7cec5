"""Splitting the grid of flexible levels among islands."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from decoder.errors import InfeasibleError
from decoder.scheduling.encoding import Encoding
from decoder.scheduling.instance import Array, Instance, limits_at, modes_within
from islands.search.messages import Levels

_MOST_LISTED_LEVELS = 512
MOST_DEFAULT_ISLANDS = 7  # unless there are more cores


class Block(NamedTuple):
    """A box of levels, by resource."""

    lowest: Levels
    highest: Levels

    def size(self) -> int:
        """How many mixes of levels it holds."""
        return math.prod(high - low + 1 for low, high in zip(self.lowest, self.highest, strict=True))

    def levels(self) -> list[Levels]:
        """Every mix of levels in it."""
        axes = [range(low, high + 1) for low, high in zip(self.lowest, self.highest, strict=True)]
        return list(itertools.product(*axes))

    def touches(self, other: "Block") -> bool:
        """Whether one level of one resource, at most, leads from this block into the other."""
        gaps = np.maximum(np.subtract(self.lowest, other.highest), np.subtract(other.lowest, self.highest))
        return bool(gaps.clip(0).sum() <= 1)


def lay_out(encoding: Encoding, islands: int | None, cores: int, top_only: bool) -> tuple[list[Block], list[str]]:
    """Each island's block, and notes on the levels left out. With no count given, one for each level or each core.

    With `top_only`, all islands work at the highest levels.
    """
    instance = encoding.instance
    resources = instance.resources
    whole = Block(tuple(resources["lowest_level"].tolist()), tuple(resources["highest_level"].tolist()))
    unfit = _unfit_tasks(instance, whole.highest)
    if len(unfit):
        raise InfeasibleError(
            f"No mode of task '{encoding.work.tasks[unfit[0]].node.id}' fits within the limits at the steps allowed. "
            "Allow a higher step, raise the capacity, or add a mode that demands less."
        )

    @functools.cache
    def usable(levels: Levels) -> bool:
        """Whether every task has a mode that fits."""
        return len(_unfit_tasks(instance, levels)) == 0

    grid = _trim(whole, usable)
    mixes = _count_usable(grid, usable)
    notes = _notes(encoding, whole, grid, mixes)
    if top_only:
        grid = Block(grid.highest, grid.highest)
        mixes = 1
    count = islands or max(cores, min(mixes, MOST_DEFAULT_ISLANDS))
    if mixes > _MOST_LISTED_LEVELS:
        # Most boxes of a vast grid hold nothing of use, and their walls would stand in the way of the one that does.
        return [grid] * count, notes
    return _partition(grid, count, usable), notes


def _notes(encoding: Encoding, whole: Block, grid: Block, usable_mixes: int) -> list[str]:
    """What the user is told of the levels that are left out."""
    notes = [
        f"Steps of '{resource.id}' below {kept} are left out: some task has no mode that fits."
        for resource, low, kept in zip(encoding.problem.resources, whole.lowest, grid.lowest, strict=True)
        if kept > low
    ]
    if usable_mixes < grid.size():
        notes.append(f"{grid.size() - usable_mixes} mixes of steps are left out: some task has no mode that fits.")
    return notes


def _unfit_tasks(instance: Instance, levels: Levels) -> Array:
    """The tasks that have no mode within the limits at these levels."""
    mode_fits = modes_within(instance, limits_at(instance, np.array(levels, "i8")))
    task_fits = np.logical_or.reduceat(mode_fits, instance.tasks["first_mode"])
    return np.flatnonzero(~task_fits)


def _trim(block: Block, usable: Callable[[Levels], bool]) -> Block:
    """The block with each resource's lowest level raised, by bisection, until it is usable with the others' highest."""
    lowest = []
    for axis, (low, high) in enumerate(zip(block.lowest, block.highest, strict=True)):
        while low < high:
            middle = (low + high) // 2
            if usable(_with_level(block.highest, axis, middle)):
                high = middle
            else:
                low = middle + 1
        lowest.append(low)
    return Block(tuple(lowest), block.highest)


def _count_usable(grid: Block, usable: Callable[[Levels], bool]) -> int:
    """How many of a grid's mixes of levels are usable. Those of a vast grid are all taken to be."""
    if grid.size() > _MOST_LISTED_LEVELS:
        return grid.size()
    return sum(1 for levels in grid.levels() if usable(levels))


def _partition(grid: Block, islands: int, usable: Callable[[Levels], bool]) -> list[Block]:
    """One block an island, the highest first. The largest is halved until there are enough; then blocks repeat."""
    blocks = [grid]
    while len(blocks) < islands:
        largest = max(blocks, key=Block.size)
        if largest.size() == 1:
            break
        blocks.remove(largest)
        blocks += [_trim(half, usable) for half in _halves(largest) if usable(half.highest)]
    blocks.sort(key=lambda block: (sum(block.highest), block), reverse=True)
    return [blocks[island % len(blocks)] for island in range(islands)]


def _halves(block: Block) -> tuple[Block, Block]:
    """The lower and the upper half of a block, cut across its longest side."""
    axis = int(np.argmax(np.subtract(block.highest, block.lowest)))
    middle = (block.lowest[axis] + block.highest[axis]) // 2
    lower = Block(block.lowest, _with_level(block.highest, axis, middle))
    upper = Block(_with_level(block.lowest, axis, middle + 1), block.highest)
    return lower, upper


def _with_level(levels: Levels, axis: int, level: int) -> Levels:
    """The same levels, but for one resource's."""
    return (*levels[:axis], level, *levels[axis + 1 :])
