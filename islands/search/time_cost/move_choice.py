"""Adaptive choice of moves: each is tried as often as it has lately gained."""

from decoder.compiling.jit import inline
from decoder.scheduling.instance import Array, record
from islands.search.random_numbers import uniform

# `odds` are cumulative. A move's `merit` is what a try of it has lately gained, against the average move.
MOVE = record(action="i4", scope="i4", odds="f8", tries="f8", gain="f8", merit="f8", allowed="?")


@inline
def set_odds(moves: Array, least_odds: float) -> None:
    merits = allowed = odds = 0.0
    for index in range(len(moves)):
        merits, allowed = merits + moves[index].merit * moves[index].allowed, allowed + moves[index].allowed
    for index in range(len(moves)):
        move = moves[index]
        odds += move.allowed * (move.merit / max(merits, 1e-300) + least_odds / allowed)
        move.odds, move.tries, move.gain = odds, 0.0, 0.0


@inline
def draw_move(moves: Array, rng: Array) -> Array:
    mark, index = (1 - uniform(rng)) * moves[-1].odds, 0
    while moves[index].odds < mark:
        index += 1
    return moves[index]


@inline
def update_merits(moves: Array, tries_remembered: float) -> None:
    gain = tries = 0.0
    for index in range(len(moves)):
        gain, tries = gain + moves[index].gain, tries + moves[index].tries
    for index in range(len(moves) if gain > 0 else 0):
        move = moves[index]
        rate = move.gain / gain * tries / max(move.tries, 1.0)
        move.merit += (rate - move.merit) * move.tries / (move.tries + tries_remembered)
