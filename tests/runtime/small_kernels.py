"""Kernels that compile in a moment, with each thing in them that the search asks of the compiler."""

import json
import sys
from typing import NamedTuple

import numba
import numpy as np

from decoder.compiling.bits import count_bits
from decoder.compiling.choice import is_tuned
from decoder.compiling.jit import address_of, by_address, entry, inline, kernel
from decoder.compiling.portable import exp
from decoder.scheduling.instance import record


class Shelf(NamedTuple):
    rows: np.ndarray
    extras: np.ndarray | None


@inline
def _difference(first, second):
    return first - second


@kernel
def _extra(extras, index):
    if extras is None:
        return 0
    return extras[index]


@entry
def double(number):
    return 2 * number


@entry
def total(shelf, factor=1):
    result = 0.0
    for index in range(len(shelf.rows)):
        row = shelf.rows[index]
        result += _difference(row.low, row.high) + _extra(shelf.extras, row.place) + count_bits(double(index))
    return factor * result * exp(0.0)


def rehearse():
    """Calls `total` with two signatures, and `double` only through it."""
    rows = np.array([(1, 5, 0), (2, 9, 1)], record(low="u2", high="u2", place="u1"))
    extras = np.array([100, 200])
    return [total(Shelf(rows, None)), total(Shelf(rows, extras), 2)]


# (1 - 5) + (2 - 9), and one bit in the number 2; then twice that with 300 more.
RESULTS = [-10.0, 580.0]


@entry
def _look_up(extras, places):
    return _extra(extras, places[0])


def references_lost():
    """How many references to an array are gone after a kernel was given it, together with a narrow integer."""
    extras = np.array([100, 200])
    places = np.zeros(1, "u1")
    _look_up.compile((numba.typeof(extras), numba.typeof(places)))
    before = sys.getrefcount(extras)
    _look_up(extras, places)
    return before - sys.getrefcount(extras)


@entry
def _add(shelf, place, amount):
    if amount < 0:
        raise ValueError("nothing may be taken")
    shelf.extras[place] += amount


_add_at = by_address(_add)


@entry
def _add_to_all(address, shelf, amount):
    for index in range(len(shelf.rows)):
        _add_at(address, shelf, shelf.rows[index].place, amount)


def added_by_address(amount):
    shelf = Shelf(np.array([(1,), (0,), (1,)], record(place="u1")), np.array([100, 200]))
    try:
        _add_to_all(address_of(_add, shelf, 0, 0), shelf, amount)
    except ValueError as error:
        return str(error)
    return shelf.extras.tolist()


def report():
    """Prints the results, and how this process came by them."""
    results = rehearse()
    print(json.dumps({"results": results, "tuned": is_tuned(), "compiled": sum(total.stats.cache_misses.values())}))
