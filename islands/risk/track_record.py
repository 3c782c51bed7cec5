"""The record of finished projects: by how much they overran their planned time."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

_STEPS = 20


class TrackRecord(NamedTuple):
    """An overrun is a share of the planned time: 0.25 is a quarter longer, and -0.1 a tenth shorter.

    `overruns` has those at the percentiles 0, 5, ... 100. `file` names a firm's own record, and is empty for ours.
    """

    projects: int
    overruns: Sequence[float]
    file: str = ""

    @classmethod
    def of(cls, overruns: Sequence[float], file: str = "") -> Self:
        """From each project's overrun."""
        # The next project stays within the k-th smallest of n with the chance k / (n + 1): Weibull's positions.
        percentiles = np.quantile(overruns, np.linspace(0, 1, _STEPS + 1), method="weibull")
        return cls(len(overruns), percentiles.round(3).tolist(), file)

    def overrun(self, share: Any) -> Any:
        """The overrun that this share of the projects did not exceed."""
        return np.interp(share, np.linspace(0, 1, len(self.overruns)), self.overruns)


# Worked out from construction projects in Batselier and Vanhoucke's database, by benchmarks/risk_record.py.
_BELOW_THE_MEDIAN = [-0.337, -0.287, -0.046, -0.023, -0.002, 0.0, 0.002, 0.018, 0.05, 0.087]
_FROM_THE_MEDIAN = [0.113, 0.117, 0.141, 0.167, 0.203, 0.233, 0.262, 0.288, 0.544, 0.757, 0.983]
OURS = TrackRecord(projects=32, overruns=_BELOW_THE_MEDIAN + _FROM_THE_MEDIAN)
