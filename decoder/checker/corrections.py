"""Faults that an earlier release did not see, and rules by which it gave other dates or costs."""

from enum import Enum, auto


class Rules(Enum):
    """A stored plan that is right by the `FORMER` ones can still be shown. By those:

    - the calendar of a stint's resource bound the whole task;
    - the work that a started task had done was counted in whole steps, to place its stints;
    - an actual finish between two steps counted as the later step, in the duration and in costs.
    """

    PRESENT = auto()
    FORMER = auto()


class Corrected(str):
    """A fault by a rule that has since been corrected. A stored plan that has only such faults can still be shown."""

    __slots__ = ()
