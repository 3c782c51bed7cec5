"""The styles of walk, and which of them has lately gained most."""

import numpy as np

from islands.search.memory import Experience, Walk

# All moves; only those that keep one order of locations; all moves, with each plan justified.
STYLES = GENERAL, SITE_ORDER, JUSTIFIED = range(3)
PASSES = (1, 1, 3)  # the evaluations that one move takes, by style

_WALKS_REMEMBERED = 30
_LEAST_ODDS = 0.02


def choose_style(experience: Experience, styles: list[int], random: np.random.Generator) -> int:
    """By the square of what its walks have lately gained, for the work that they took."""
    if len(styles) == 1:
        return styles[0]
    gains, work = np.array([experience.styles.get(style, (0, 1)) for style in styles], float).T
    merits = np.square(gains / work)
    odds = np.cumsum((merits / merits.sum() if merits.sum() else np.ones(len(styles))) + _LEAST_ODDS)
    return styles[int(np.searchsorted(odds, random.random() * odds[-1]))]


def note_gain(experience: Experience, walk: Walk) -> None:
    if walk.scale:
        gain, work = experience.styles.get(walk.style, (0, 0))
        new, kept = ((walk.first_value or 0) - (walk.best_value or 0)) / walk.scale, 1 - 1 / _WALKS_REMEMBERED
        experience.styles[walk.style] = kept * gain + new, kept * work + walk.length
