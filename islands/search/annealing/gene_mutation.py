"""The moves that change the genes or the levels of the walker's trial chromosome, and leave its list alone.

The *chosen* tasks are the first `count` of `walker.chosen`. A move returns whether it changed anything.
"""

from decoder.compiling.jit import inline, kernel
from decoder.compiling.random_numbers import below, log_uniform, other_than, uniform
from decoder.scheduling.chromosome import KEEP_CREW, ONE_CREW, set_mode
from decoder.scheduling.instance import Array, Instance
from islands.search.annealing.moves import CREW, MODE, PATIENCE
from islands.search.annealing.walker import Walker

# Steps in a task's modes, which are sorted by length
FASTER = -1
SLOWER = 1

_LATEST_HOLD = 2**31 - 1  # what the gene can store
_RELEASES_ONE_IN = 3  # of the moves on a task that is held
_FREE_PATIENCE_BUT_ONE_IN = 4
_LEVEL_STEPS_IN_RANGE = 8  # A move changes a level by up to an eighth of its range, or by two.
_MOST_LEVELS_BOUGHT = 1e9  # against overflow


@inline
def new_gene_value(instance: Instance, walker: Walker, action: int, focus: int, rng: Array) -> int:
    """A random value for the focus's mode, crew, patience or pool price, whichever the action changes."""
    row = instance.tasks[focus]
    gene = walker.trial.genes[focus]
    if action == MODE:
        return other_than(rng, gene.mode, row.end_mode - row.first_mode)
    if action == CREW:
        activity = instance.activities[row.activity]
        has_several_crews = activity.end_lane - activity.first_lane > 1
        last_choice = ONE_CREW if has_several_crews else KEEP_CREW
        return other_than(rng, gene.crew, last_choice + 1)
    present = gene.patience if action == PATIENCE else gene.pool_price
    if present and below(rng, 2):
        return 0
    wait = 1 + below(rng, len(instance.waits) - 1)
    if action == PATIENCE and below(rng, _FREE_PATIENCE_BUT_ONE_IN):
        # A task that is held back anyway can wait that long for nothing.
        while wait > 1 and instance.waits[wait - 1] > walker.delays[focus]:
            wait -= 1
    return wait


@inline
def set_gene(instance: Instance, walker: Walker, count: int, action: int, value: int) -> bool:
    """Gives the chosen tasks this value of the action's gene. A task with too few modes takes its last."""
    changed = False
    for index in range(count):
        task = walker.chosen[index]
        gene = walker.trial.genes[task]
        if action == MODE:
            row = instance.tasks[task]
            mode = min(value, row.end_mode - row.first_mode - 1)
            if mode != gene.mode:
                set_mode(instance, walker.trial.genes, task, mode)
                changed = True
        elif action == CREW:
            changed |= gene.crew != value
            gene.crew = value
        elif action == PATIENCE:
            changed |= gene.patience != value
            gene.patience = value
        else:
            changed |= gene.pool_price != value
            gene.pool_price = value
    return changed


@kernel
def change_pace(instance: Instance, walker: Walker, count: int, step: int) -> bool:
    """Gives each chosen task the mode that is one FASTER or SLOWER than its current one, if it has that."""
    changed = False
    for index in range(count):
        task = walker.chosen[index]
        row = instance.tasks[task]
        # Counted from the current chromosome, so that units which share a mode take one step between them.
        mode = walker.current.genes[task].mode + step
        if 0 <= mode < row.end_mode - row.first_mode and mode != walker.trial.genes[task].mode:
            set_mode(instance, walker.trial.genes, task, mode)
            changed = True
    return changed


@inline
def hold(instance: Instance, walker: Walker, count: int, focus: int, rng: Array) -> bool:
    """Holds the chosen tasks until somewhat after their present starts. Held ones may also go earlier, or go free."""
    is_held = walker.trial.genes[focus].hold > 0
    release = is_held and below(rng, _RELEASES_ONE_IN) == 0
    long_wait = instance.waits[len(instance.waits) * 3 // 4]
    delay = log_uniform(rng, long_wait)
    if is_held and below(rng, 2):
        delay = -delay
    for index in range(count):
        task = walker.chosen[index]
        if release:
            walker.trial.genes[task].hold = 0
        else:
            walker.trial.genes[task].hold = min(max(0, walker.edges[2 * task] + delay), _LATEST_HOLD)
    return True


@inline
def change_levels(instance: Instance, walker: Walker, trade: bool, rng: Array) -> bool:
    """Raises or lowers one random limit. In a trade it falls, and another rises for about the money saved."""
    resources = instance.resources
    first = below(rng, len(resources))
    second = below(rng, len(resources))
    room = walker.highest_levels[first] - walker.lowest_levels[first]
    if room == 0 or (trade and first == second):
        return False
    change = log_uniform(rng, max(2, room // _LEVEL_STEPS_IN_RANGE))
    change += -change % resources[first].levels_per_hire  # Less might leave the limit as it is.
    if trade or below(rng, 2):
        change = -change
    change = _shift_level(walker, first, change)
    if trade and resources[second].level_cost:
        saved = -change * resources[first].level_cost
        affordable = min(saved / resources[second].level_cost, _MOST_LEVELS_BOUGHT)
        bought = max(1, int(affordable * 2 * uniform(rng)))
        if _shift_level(walker, second, bought) != 0:
            return True
    return change != 0


@inline
def _shift_level(walker: Walker, resource: int, change: int) -> int:
    """Changes a level as far as the deme's range allows, and returns how far that was."""
    before = walker.trial.levels[resource]
    level = min(max(before + change, walker.lowest_levels[resource]), walker.highest_levels[resource])
    walker.trial.levels[resource] = level
    return level - before
