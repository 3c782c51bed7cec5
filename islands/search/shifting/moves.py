"""The walk: a task is shifted, or sent home, and the tasks around it give way."""

from decoder.compiling.jit import entry, inline, kernel
from decoder.compiling.portable import log
from decoder.compiling.random_numbers import below, log_uniform, uniform
from decoder.model.weekdays import DAY_MINUTES
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.gap_filling import pack
from decoder.scheduling.generation.justification import hold_to_genes
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import FORWARD, NONE, Array, Instance
from decoder.scheduling.schedule import set_start, start_by_link, start_by_links
from decoder.scheduling.time import last_start, next_start, start_to_finish_by
from islands.search.shifting.board import (
    MOST_PLACINGS,
    Board,
    dequeue,
    enqueue,
    enqueue_followers,
    first_gap,
    is_at_home,
    keep_if_within,
    last_start_before,
    lift,
    mode_of,
    place,
    ready_time,
    undo,
)
from islands.search.shifting.grid import add_work, note_peaks, snapped

_MOST_EVICTED = 4
_TRIES_FOR_A_STRAY = 30
_TRIES_FOR_A_RIVAL = 1000
_EVICTS_ONE_AT_HOME = 0.2  # the chance that a rival which is at home will do
_EVICTING_SHIFTS = 0.1
_SNAPPED_SHIFTS = 0.7
_SHORTEST_SHIFT = DAY_MINUTES // 2
_FARTHEST_SHIFT = 300  # times the shortest


@entry
def set_up(instance: Instance, packer: Packer, chromosome: Chromosome, board: Board, last_finishes: Array) -> None:
    """Lays out a feasible plan, whose tasks are held to their starts. The pieces' windows are narrowed to the links."""
    hold_to_genes(instance, packer, chromosome.genes)
    pack(instance, packer, chromosome, board.edges, FORWARD)
    for task in range(len(board.pieces)):
        if board.pieces[task].is_paid:
            mode = mode_of(instance, packer, task)
            add_work(instance, board.grid, task, mode, board.edges[2 * task], board.edges[2 * task + 1], 1)
    note_peaks(board.grid)
    # The last array serves for the edges of the two passes as well.
    late = last_finishes
    for position in range(len(board.by_rank) - 1, -1, -1):
        task = board.by_rank[position]
        piece = board.pieces[task]
        mode = mode_of(instance, packer, task)
        start = min(
            piece.latest, start_to_finish_by(instance.calendars, mode.calendar, late[2 * task + 1], mode.length)
        )
        piece.latest = max(board.edges[2 * task], last_start(instance.calendars, mode.calendar, start))
        set_start(instance, late, task, mode, piece.latest)
        for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
            link = instance.links[FORWARD, index]
            earlier = board.pieces[link.edge >> 1]
            earlier.latest = min(earlier.latest, last_start_before(instance, packer, late, link, task))
    early = last_finishes
    for task in board.by_rank:
        piece = board.pieces[task]
        mode = mode_of(instance, packer, task)
        set_start(instance, early, task, mode, start_by_links(instance, early, FORWARD, task, mode, piece.earliest))
        piece.earliest = min(early[2 * task], board.edges[2 * task])
        if piece.home == NONE:
            piece.home = piece.earliest
            piece.home_end = piece.earliest + 1


@entry
def walk(
    instance: Instance,
    packer: Packer,
    board: Board,
    moves: int,
    temperature: float,
    homing: float,
    rng: Array,
) -> int:
    """So many moves, of which the share `homing` send a task home. Returns how many tasks were placed."""
    placed = 0
    for _ in range(moves):
        board.counts[0].placings_left = MOST_PLACINGS
        if uniform(rng) < homing or len(board.users) == 0:
            fits = _send_home(instance, packer, board, rng)
        else:
            fits = _shift(instance, packer, board, rng)
        if fits:
            keep_if_within(instance, packer, board, -temperature * log(1 - uniform(rng)))
        else:
            undo(instance, packer, board)
        placed += 1 + MOST_PLACINGS - board.counts[0].placings_left
    return placed


@kernel
def _shift(instance: Instance, packer: Packer, board: Board, rng: Array) -> bool:
    """Moves a task that holds a crew by some days."""
    task = board.users[below(rng, len(board.users))]
    piece = board.pieces[task]
    start = board.edges[2 * task]
    mode = mode_of(instance, packer, task)
    distance = _SHORTEST_SHIFT * log_uniform(rng, _FARTHEST_SHIFT)
    if piece.earliest < start and (piece.latest == start or uniform(rng) < 0.5):
        distance = -distance
    target = start + distance
    if piece.is_paid and uniform(rng) < _SNAPPED_SHIFTS:
        target = snapped(instance, board.grid, mode, target, board.edges[2 * task + 1] - start, uniform(rng) < 0.5)
    else:  # The same time of day
        target = start + (distance // DAY_MINUTES + (distance > 0)) * DAY_MINUTES
    target = next_start(instance.calendars, mode.calendar, min(max(piece.earliest, target), piece.latest))
    if target == start:
        return False
    return _move(instance, packer, board, task, target, uniform(rng) < _EVICTING_SHIFTS, False, rng)


@kernel
def _send_home(instance: Instance, packer: Packer, board: Board, rng: Array) -> bool:
    """A task that is not there; or the first of the chain that keeps it away."""
    holder = _stray(board, rng)
    if holder == NONE:
        return False
    task = holder
    while holder != NONE:
        task = holder
        holder = _kept_away_by(instance, packer, board, task)
    piece = board.pieces[task]
    return _move(instance, packer, board, task, max(piece.home, piece.earliest), True, True, rng)


@kernel
def _stray(board: Board, rng: Array) -> int:
    """Any task that could go home, or NONE."""
    for _ in range(_TRIES_FOR_A_STRAY):
        task = below(rng, len(board.pieces))
        if _can_go_home(board, task):
            return task
    return NONE


@inline
def _can_go_home(board: Board, task: int) -> bool:
    piece = board.pieces[task]
    is_within_reach = piece.earliest < piece.home_end and piece.home <= piece.latest
    return bool(is_within_reach and not is_at_home(piece, board.edges[2 * task]))


@kernel
def _kept_away_by(instance: Instance, packer: Packer, board: Board, task: int) -> int:
    """A predecessor that must go home first, or NONE."""
    mode = mode_of(instance, packer, task)
    for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
        link = instance.links[FORWARD, index]
        earlier = link.edge >> 1
        if start_by_link(instance, board.edges, link, mode) >= board.pieces[task].home_end and _can_go_home(
            board, earlier
        ):
            return earlier
    return NONE


@kernel
def _move(
    instance: Instance, packer: Packer, board: Board, task: int, target: int, evicts: bool, gathers: bool, rng: Array
) -> bool:
    """Starts a task in its first gap from the target on; or, if it `evicts`, at the target itself.

    With `gathers`, each follower goes as near home as it then can. Otherwise those with paid crews only give way.
    """
    lift(instance, packer, board, task)
    target = next_start(instance.calendars, mode_of(instance, packer, task).calendar, target)
    for _ in range(_MOST_EVICTED if evicts else 0):
        if first_gap(instance, packer, task, target).start == target or not _evict(
            instance, packer, board, task, target, rng
        ):
            break
    if not place(instance, packer, board, task, target):
        return False
    if board.edges[2 * task] < board.pieces[task].old_start and not _pull_forward(instance, packer, board, task):
        return False
    enqueue_followers(instance, board, task)
    return _give_way(instance, packer, board, task, gathers)


@kernel
def _evict(instance: Instance, packer: Packer, board: Board, task: int, start: int, rng: Array) -> bool:
    """Lifts a task that competes with this one if that starts then. False if none was found."""
    finish = start + board.edges[2 * task + 1] - board.edges[2 * task]
    for _ in range(min(_TRIES_FOR_A_RIVAL, 4 * len(board.users))):
        rival = board.users[below(rng, len(board.users))]
        if board.edges[2 * rival] >= finish or board.edges[2 * rival + 1] <= start:
            continue
        piece = board.pieces[rival]
        if piece.is_lifted or instance.tasks[rival].resource_bits & instance.tasks[task].resource_bits == 0:
            continue
        if not is_at_home(piece, board.edges[2 * rival]) or uniform(rng) < _EVICTS_ONE_AT_HOME:
            lift(instance, packer, board, rival)
            enqueue(board, rival)
            return True
    return False


@kernel
def _pull_forward(instance: Instance, packer: Packer, board: Board, task: int) -> bool:
    """Brings its predecessors forward as far as it needs, and theirs. False if one has no room there."""
    board.pulled[0] = task
    count = 1
    while count:
        count -= 1
        later = board.pulled[count]
        for index in range(instance.link_bounds[FORWARD, later], instance.link_bounds[FORWARD, later + 1]):
            link = instance.links[FORWARD, index]
            if start_by_link(instance, board.edges, link, mode_of(instance, packer, later)) <= board.edges[2 * later]:
                continue
            earlier = link.edge >> 1
            start = last_start_before(instance, packer, board.edges, link, later)
            if not board.pieces[earlier].earliest <= start < board.edges[2 * earlier]:
                return False
            lift(instance, packer, board, earlier)
            if not place(instance, packer, board, earlier, start) or board.edges[2 * earlier] != start:
                return False
            board.pulled[count] = earlier
            count += 1
    return True


@kernel
def _give_way(instance: Instance, packer: Packer, board: Board, mover: int, gathers: bool) -> bool:
    """Places the queued tasks in the order of the links, and queues the followers of each that moves."""
    while board.counts[0].queued:
        task = dequeue(board)
        piece = board.pieces[task]
        start = board.edges[2 * task]
        stays_put = task == mover or (piece.is_paid and not (gathers or piece.is_lifted))
        wanted = max(ready_time(instance, packer, board, task), start if stays_put else min(start, piece.home))
        if (
            not piece.is_lifted
            and next_start(instance.calendars, mode_of(instance, packer, task).calendar, wanted) == start
        ):
            continue
        lift(instance, packer, board, task)
        if not place(instance, packer, board, task, wanted):
            return False
        if board.edges[2 * task] != start:
            enqueue_followers(instance, board, task)
    return True
