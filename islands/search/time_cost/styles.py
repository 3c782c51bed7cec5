"""The styles of walk, and which of them has lately gained most."""

import numpy as np

from islands.search.memory import Experience, Walk

GENERAL = 0  # all moves
SITE_ORDER = 1  # only the moves that keep one order of locations for all of a project's activities
JUSTIFIED = 2  # all moves, with each plan packed forward, backward and forward again
PASSES = {GENERAL: 1, SITE_ORDER: 1, JUSTIFIED: 3}  # the evaluations that one move takes

_WALKS_REMEMBERED = 30
_LEAST_ODDS = 0.02  # so that a style out of favour can come back


def choose_style(experience: Experience, styles: list[int], random: np.random.Generator) -> int:
    """A random one of these styles, by the square of what its walks have lately gained for their work."""
    if len(styles) == 1:
        return styles[0]
    gains, work = np.array([experience.styles.get(style, (0, 1)) for style in styles], float).T
    weights = np.square(gains / work)
    shares = weights / weights.sum() if weights.sum() else np.ones(len(styles))
    odds = np.cumsum(shares + _LEAST_ODDS)
    return styles[int(np.searchsorted(odds, random.random() * odds[-1]))]


def note_gain(experience: Experience, walk: Walk) -> None:
    """Adds a finished walk's gain and work to those of its style, in which earlier walks fade."""
    if not walk.scale:
        return
    gain, work = experience.styles.get(walk.style, (0, 0))
    new_gain = ((walk.first_value or 0) - (walk.best_value or 0)) / walk.scale
    kept = 1 - 1 / _WALKS_REMEMBERED
    experience.styles[walk.style] = kept * gain + new_gain, kept * work + walk.length
