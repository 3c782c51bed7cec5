"""Adaptive choice of moves by roulette wheel: each is tried in proportion to what it has lately gained."""

from decoder.compiling.jit import inline
from decoder.scheduling.instance import Array, Row, record
from islands.search.random_numbers import uniform

MOVE = record(
    action="i4",
    scope="i4",
    odds="f8",  # cumulative: its own, and those of the moves before it
    tries="f8",  # since the odds were set
    gain="f8",  # by how much those tries lowered the objective
    weight="f8",  # what a try has lately gained; 1 for the average move
    allowed="?",
)

_NEARLY_ZERO = 1e-300


@inline
def set_odds(moves: Array, least_odds: float) -> None:
    """Gives each allowed move its share of the weights plus an even share of `least_odds`, and clears the counts."""
    total_weight = 0.0
    allowed = 0
    for index in range(len(moves)):
        if moves[index].allowed:
            total_weight += moves[index].weight
            allowed += 1
    odds = 0.0
    for index in range(len(moves)):
        move = moves[index]
        if move.allowed:
            odds += move.weight / max(total_weight, _NEARLY_ZERO) + least_odds / allowed
        move.odds = odds
        move.tries = 0.0
        move.gain = 0.0


@inline
def draw_move(moves: Array, rng: Array) -> Row:
    """A random move, by the odds."""
    mark = (1 - uniform(rng)) * moves[-1].odds  # above 0, so a first move with no odds is never drawn
    index = 0
    while moves[index].odds < mark:
        index += 1
    return moves[index]


@inline
def update_weights(moves: Array, tries_remembered: float) -> None:
    """Draws each move's weight toward its gain per try over that of all moves: the further, the more it was tried."""
    total_gain = 0.0
    total_tries = 0.0
    for index in range(len(moves)):
        total_gain += moves[index].gain
        total_tries += moves[index].tries
    if total_gain > 0:
        for index in range(len(moves)):
            move = moves[index]
            relative_gain = move.gain / total_gain * total_tries / max(move.tries, 1.0)
            move.weight += (relative_gain - move.weight) * move.tries / (move.tries + tries_remembered)
