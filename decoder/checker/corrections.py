"""Faults that an earlier release did not see."""


class Corrected(str):
    """A fault by a rule that has since been corrected. A stored plan that has only such faults can still be shown."""

    __slots__ = ()
