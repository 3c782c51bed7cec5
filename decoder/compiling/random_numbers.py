"""Random numbers that are the same on every machine.

Compiled code uses SplitMix64 (Steele, Lea and Flood, 2014), whose state `rng` is one number. Python uses numpy's
generator, but only for what that does without the platform's `exp` and `log`.
"""

import numpy as np

from decoder.compiling.jit import inline
from decoder.compiling.portable import exp, log
from decoder.scheduling.instance import Array


@inline
def uniform(rng: Array) -> float:
    """From 0 up to, but not including, 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = rng[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) / 2**53  # type: ignore[return-value]


@inline
def below(rng: Array, end: int) -> int:
    """A whole number from 0 to `end` - 1."""
    return int(uniform(rng) * end)


@inline
def other_than(rng: Array, value: int, end: int) -> int:
    """A whole number below `end` that is not `value`, unless there is no other."""
    return (value + 1 + below(rng, end - 1)) % end


@inline
def log_uniform(rng: Array, most: float) -> int:
    """From 1 to `most`, each scale as likely as the next."""
    return max(1, min(int(most), int(exp(uniform(rng) * log(most + 1.0)))))


def log_uniform_between(random: np.random.Generator, low: float, high: float) -> float:
    """Between two positive numbers, each scale as likely as the next."""
    return on_log_scale(random.random(), low, high)


def on_log_scale(share: float, low: float, high: float) -> float:
    """The number that lies this share of the way from `low` to `high` on a logarithmic scale."""
    return float(low * exp(share * log(high / low)))


def about_normal(random: np.random.Generator) -> float:
    """A sum of three uniform numbers, with mean 0 and deviation 1."""
    return 2 * (random.random() + random.random() + random.random()) - 3


def exponential(random: np.random.Generator) -> float:
    """Exponentially distributed, with mean 1."""
    return max(0.0, -log(1 - random.random()))
