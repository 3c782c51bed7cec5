"""Sets a plan up for the walk, and reads it back as a chromosome."""

from graphlib import TopologicalSorter

import numpy as np

from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.gap_filling import lower_limits
from decoder.scheduling.instance import (
    FORWARD,
    NEVER,
    NO_MAX_LAG,
    NONE,
    Array,
    Instance,
    modes_of_needs,
    owners_of_links,
    tasks_of_modes,
)
from decoder.scheduling.ordering import arrange
from islands.search.shifting import moves
from islands.search.shifting.board import COUNTS, MOST_PLACINGS, PIECE, Board
from islands.search.shifting.grid import lines_of, new_grid
from islands.search.strategies import Strategy

_NOMINAL_PRICE = 0.01  # of a day's wait by a task's crew. So no task moves for nothing.
_HOMING = 0.03  # the share of the moves that send a task home; or, where moves have a price:
_HOMING_AT_A_PRICE = 0.5
_HOT_WAIT_DAYS = 2.0
_HOT_MOVES = 0.5


class Shifter:
    """It works in the arrays of a strategy that fills gaps, so nothing else may use those between its calls.

    `heat` is a temperature at which most plans are within reach.
    """

    def __init__(self, strategy: Strategy) -> None:
        self._strategy = strategy
        instance = self._instance = strategy.instance
        self._by_rank = _in_order_of_links(instance)
        self._lines = lines_of(instance)
        # These arrays have a row for each need of each mode.
        resources = instance.needs["resource"]
        owners = tasks_of_modes(instance)[modes_of_needs(instance)]
        is_held = instance.resources["renewable"][resources]
        day_waits = instance.needs["units"] * self._daily_rates()[resources] * is_held
        self._is_user = np.bincount(owners, is_held, len(instance.tasks)) > 0
        self._is_paid = np.bincount(owners, day_waits, len(instance.tasks)) > 0
        self._day_wait = float(np.median(day_waits[day_waits > 0])) if day_waits.any() else 0.0
        move_price = float(np.median(instance.stays["cost"])) if len(instance.stays) else 0.0
        self.heat = max(_HOT_WAIT_DAYS * self._day_wait, _HOT_MOVES * move_price)
        self._homing = _HOMING_AT_A_PRICE if move_price else _HOMING

    def _daily_rates(self) -> Array:
        """By resource: the most that a day's wait costs a unit, on any of its lines."""
        rates = np.append(self._lines.rows["rate"], 0)[self._lines.numbers]  # NONE picks the last.
        return rates.max(axis=1) * self._instance.resources["ticks_per_day"]

    def hold(self, chromosome: Chromosome) -> list[int]:
        """Holds each task to its start. Returns by when each project must end, if the plan is to cost no more."""
        strategy = self._strategy
        strategy.date(chromosome)
        edges = strategy.schedule.edges
        chromosome.genes["hold"] = edges[::2].clip(0)
        projects = self._instance.projects
        finishes = strategy.schedule.spans["last"]
        duration = int(strategy.schedule.totals[0]["duration"])
        free_to = np.where(projects["late_cost"] > 0, projects["due"].astype("i8"), finishes)
        free_to[self._have_deadlines() & (projects["late_cost"] == 0)] = duration
        is_dearer_later = (projects["indirect_cost"] > 0) | (projects["early_bonus"] > 0)
        return list(np.where(is_dearer_later, finishes, free_to.clip(finishes, duration)).tolist())

    def _have_deadlines(self) -> Array:
        """By project: whether all of its tasks have one."""
        instance = self._instance
        is_free = instance.modes["latest"][instance.tasks["first_mode"]] == NEVER
        return np.bincount(instance.tasks["project"], is_free, len(instance.projects)) == 0

    def lay_out(self, chromosome: Chromosome, last_finishes: list[int]) -> None:
        """Of a feasible plan whose tasks are held. The strategy's schedule must have its limits."""
        instance = self._instance
        strategy = self._strategy
        count = len(instance.tasks)
        strategy.date(chromosome)
        edges = strategy.schedule.edges.copy()
        pieces = self._pieces(chromosome, edges)
        late = np.repeat(np.array(last_finishes, "i8")[instance.tasks["project"]], 2)
        self._bound_by_overheads(pieces, edges, late)
        self._board = Board(
            pieces=pieces,
            edges=edges,
            by_rank=self._by_rank,
            users=np.zeros(0, "i4"),
            changed=np.zeros(count, "i4"),
            queue=np.zeros(count, "i4"),
            pulled=np.zeros(MOST_PLACINGS + 2, "i4"),
            counts=np.zeros(1, COUNTS),
            grid=new_grid(instance, self._lines, edges.reshape(-1, 2)[self._is_paid].ravel(), max(last_finishes)),
        )
        lower_limits(instance, strategy.packer, strategy.schedule.stocks)
        moves.set_up(instance, strategy.packer, chromosome, self._board, late)
        can_move = pieces["earliest"] < pieces["latest"]
        self._board = self._board._replace(users=np.flatnonzero(self._is_user & can_move).astype("i4"))

    def _pieces(self, chromosome: Chromosome, edges: Array) -> Array:
        instance = self._instance
        modes = instance.modes[instance.tasks["first_mode"] + chromosome.genes["mode"]]
        pieces = np.zeros(len(modes), PIECE)
        pieces["rank"][self._by_rank] = np.arange(len(modes))
        pieces["is_paid"] = self._is_paid
        pieces["earliest"] = modes["earliest"]
        pieces["latest"] = modes["latest"]
        # Work under way goes on, and a task with a maximal lag cannot move alone.
        is_fixed = instance.tasks["started"].copy()
        is_fixed[instance.back_links["owner"][instance.back_links["max_lag"] != NO_MAX_LAG]] = True
        pieces["earliest"][is_fixed] = pieces["latest"][is_fixed] = edges[::2][is_fixed]
        pieces["home"] = NONE
        pieces["price"] = _NOMINAL_PRICE * self._day_wait
        for column, key in (("home", "first"), ("home_end", "end"), ("price", "cost")):
            pieces[column][instance.stays["task"]] = instance.stays[key]
        return pieces

    def _bound_by_overheads(self, pieces: Array, edges: Array, late: Array) -> None:
        """No project or hammock that is paid by the day may open sooner, and no such hammock close later."""
        instance = self._instance
        spans = self._strategy.schedule.spans
        opening = np.where(instance.projects["indirect_cost"] > 0, spans["first"], -NEVER)
        pieces["earliest"] = np.maximum(pieces["earliest"], opening[instance.tasks["project"]])
        for first, end in instance.hammocks[["first_edge", "end_edge"]].tolist():
            own = instance.hammock_edges[first:end]
            if len(starts := own[own & 1 == 0]):
                pieces["earliest"][starts >> 1] = pieces["earliest"][starts >> 1].clip(edges[starts].min())
            if len(finishes := own[own & 1 == 1]):
                late[finishes] = late[finishes].clip(None, edges[finishes].max())

    def walk(self, count: int, temperature: float, rng: Array) -> int:
        """So many moves. Returns the tasks that they placed."""
        packer = self._strategy.packer
        return int(moves.walk(self._instance, packer, self._board, count, temperature, self._homing, rng))

    def write(self, chromosome: Chromosome) -> None:
        """Holds its tasks to the present dates, and lists them by those."""
        starts = self._board.edges[::2]
        chromosome.genes["hold"] = starts.clip(0)
        self._strategy.scratch.keys[:] = starts
        arrange(self._instance, chromosome, FORWARD, self._strategy.scratch)


def _in_order_of_links(instance: Instance) -> Array:
    graph = TopologicalSorter[int](dict.fromkeys(range(len(instance.tasks)), ()))
    earlier = instance.links[FORWARD]["edge"] >> 1
    for later, source in zip(owners_of_links(instance).tolist(), earlier.tolist(), strict=True):
        graph.add(later, source)
    return np.array(list(graph.static_order()), "i4")
