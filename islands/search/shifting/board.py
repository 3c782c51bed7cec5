"""A feasible plan whose tasks can be lifted and placed again. A change is kept whole, or undone."""

from typing import NamedTuple

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.generation.gap_filling import fill_gap
from decoder.scheduling.generation.gaps import Gap, find_gap, vacate
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import BACKWARD, FORWARD, Array, Instance, Row, record
from decoder.scheduling.schedule import start_by_links
from decoder.scheduling.time import last_start, linked_latest, start_to_finish_by
from islands.search.shifting.grid import Grid, add_work, close_change, price_changed_slots

MOST_PLACINGS = 400  # in one change

# A task may start from `earliest` to `latest`. It costs its `price` unless it starts from `home` on, and before
# `home_end`. It `is_paid` if it has a crew whose waiting or travel costs. `rank` is its place in an order of the links.
PIECE = record(
    earliest="i8",
    latest="i8",
    home="i8",
    home_end="i8",
    old_start="i8",  # before the present change, if it `is_changed`
    old_finish="i8",
    price="f8",
    rank="i4",
    is_paid="?",
    is_changed="?",
    is_lifted="?",
    is_queued="?",
)
COUNTS = record(changed="i8", queued="i8", placings_left="i8")


class Board(NamedTuple):
    """The packer's profiles hold the plan."""

    pieces: Array
    edges: Array
    by_rank: Array
    users: Array  # the tasks that hold a crew, and can move
    changed: Array  # those of the present change
    queue: Array  # a heap of the ranks of the tasks that are to be looked at
    pulled: Array  # a stack of those that were brought forward, and may pull others
    counts: Array  # one row
    grid: Grid


@inline
def mode_of(instance: Instance, packer: Packer, task: int) -> Row:
    return instance.modes[packer.placings[task].mode]


@inline
def is_at_home(piece: Row, start: int) -> bool:
    return bool(piece.home <= start < piece.home_end)


@kernel
def ready_time(instance: Instance, packer: Packer, board: Board, task: int) -> int:
    """The first start that its window and its links allow."""
    mode = mode_of(instance, packer, task)
    return start_by_links(instance, board.edges, FORWARD, task, mode, board.pieces[task].earliest)


@kernel
def last_start_before(instance: Instance, packer: Packer, edges: Array, link: Row, later: int) -> int:
    """Of the earlier task of a forward link, if the later one is to keep its dates in `edges`."""
    table = instance.calendars
    calendar = mode_of(instance, packer, later).calendar
    moment = linked_latest(table, link.calendar, edges[2 * later + link.to_finish], link.lag, link.to_finish, calendar)
    mode = mode_of(instance, packer, link.edge >> 1)
    if link.edge & 1:
        moment = start_to_finish_by(table, mode.calendar, moment, mode.length)
    return last_start(table, mode.calendar, moment)


@kernel
def lift(instance: Instance, packer: Packer, board: Board, task: int) -> None:
    """Frees its crews. It keeps its dates until it is placed."""
    piece = board.pieces[task]
    if not piece.is_changed:
        piece.is_changed = True
        piece.old_start = board.edges[2 * task]
        piece.old_finish = board.edges[2 * task + 1]
        board.changed[board.counts[0].changed] = task
        board.counts[0].changed += 1
    if not piece.is_lifted:
        piece.is_lifted = True
        vacate(instance, packer, board.edges, task)


@kernel
def first_gap(instance: Instance, packer: Packer, task: int, moment: int) -> Gap:
    return find_gap(instance, packer, task, packer.placings[task].mode, moment)


@kernel
def place(instance: Instance, packer: Packer, board: Board, task: int, moment: int) -> bool:
    """A lifted task, in its first gap from this moment on. False if that is too late, or the change too large."""
    gap = first_gap(instance, packer, task, moment)
    board.counts[0].placings_left -= 1
    if gap.start > board.pieces[task].latest or board.counts[0].placings_left < 0:
        return False
    fill_gap(instance, packer, board.edges, task, packer.placings[task].mode, gap)
    board.pieces[task].is_lifted = False
    return bool(packer.placings[task].holds_units)


@kernel
def enqueue(board: Board, task: int) -> None:
    piece = board.pieces[task]
    if piece.is_queued:
        return
    piece.is_queued = True
    place = board.counts[0].queued
    board.counts[0].queued += 1
    while place and board.queue[(place - 1) >> 1] > piece.rank:
        board.queue[place] = board.queue[(place - 1) >> 1]
        place = (place - 1) >> 1
    board.queue[place] = piece.rank


@kernel
def dequeue(board: Board) -> int:
    """The task of lowest rank."""
    queue = board.queue
    task = board.by_rank[queue[0]]
    board.pieces[task].is_queued = False
    board.counts[0].queued -= 1
    count = board.counts[0].queued
    rank = queue[count]
    place = 0
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and queue[child + 1] < queue[child]:
            child += 1
        if queue[child] >= rank:
            break
        queue[place] = queue[child]
        place = child
    queue[place] = rank
    return task


@inline
def enqueue_followers(instance: Instance, board: Board, task: int) -> None:
    for index in range(instance.link_bounds[BACKWARD, task], instance.link_bounds[BACKWARD, task + 1]):
        enqueue(board, instance.links[BACKWARD, index].edge >> 1)


@kernel
def keep_if_within(instance: Instance, packer: Packer, board: Board, allowance: float) -> bool:
    """Keeps the change if it adds no more than this to the cost, or else undoes it."""
    added = 0.0
    for index in range(board.counts[0].changed):
        task = board.changed[index]
        piece = board.pieces[task]
        added += piece.price * (int(is_at_home(piece, piece.old_start)) - int(is_at_home(piece, board.edges[2 * task])))
    _move_work(instance, packer, board, 0)
    added -= price_changed_slots(board.grid, False)
    _move_work(instance, packer, board, 1)
    added += price_changed_slots(board.grid, True)
    is_kept = added <= allowance
    close_change(board.grid, is_kept)
    if is_kept:
        _forget(board)
    else:
        _move_work(instance, packer, board, -1)
        undo(instance, packer, board)
    return is_kept


@kernel
def _move_work(instance: Instance, packer: Packer, board: Board, sign: int) -> None:
    """In the grid: from the old dates to the new, or back. With 0, it marks the slots of both."""
    for index in range(board.counts[0].changed):
        task = board.changed[index]
        piece = board.pieces[task]
        if piece.is_paid and piece.old_start != board.edges[2 * task]:
            mode = mode_of(instance, packer, task)
            add_work(instance, board.grid, task, mode, piece.old_start, piece.old_finish, -sign)
            add_work(instance, board.grid, task, mode, board.edges[2 * task], board.edges[2 * task + 1], sign)


@kernel
def undo(instance: Instance, packer: Packer, board: Board) -> None:
    while board.counts[0].queued:
        dequeue(board)
    for index in range(board.counts[0].changed):
        task = board.changed[index]
        if board.edges[2 * task] != board.pieces[task].old_start or not packer.placings[task].holds_units:
            lift(instance, packer, board, task)
    for index in range(board.counts[0].changed):
        task = board.changed[index]
        piece = board.pieces[task]
        if piece.is_lifted:
            gap = first_gap(instance, packer, task, piece.old_start)
            fill_gap(instance, packer, board.edges, task, packer.placings[task].mode, gap)
            piece.is_lifted = False
    _forget(board)


@inline
def _forget(board: Board) -> None:
    for index in range(board.counts[0].changed):
        board.pieces[board.changed[index]].is_changed = False
    board.counts[0].changed = 0
