"""What each operator and each kind of subproblem has earned in a search, or why it is off."""

from collections.abc import Mapping
from typing import NamedTuple

from decoder.scheduling.encoding.measures import MeasureTables
from decoder.scheduling.instance import Instance
from islands.archipelago.slice_rounds import why_no_slices
from islands.search.breeding import reasons_off
from islands.search.kinds import kinds_left_out
from islands.search.measures.exchanging import Exchanging
from islands.search.measures.steps import steps_off
from islands.search.messages import MEASURES, PARTS, SLICES, Earning, Kind
from islands.search.operators.annealing import Annealing
from islands.search.parameters import Parameters


class OperatorStats(NamedTuple):
    """The figures of an `Earning`. Those of a kind of subproblem count for its operators too."""

    name: str
    evaluations: int
    plans: int
    gain: float
    off: str | None  # the reason


class Earnings:
    """The totals of all epochs so far, by operator and kind of subproblem."""

    def __init__(
        self,
        instance: Instance,
        method: str,
        kinds: list[Kind],
        parameters: Parameters,
        why_no_parts: str | None,
        measures: MeasureTables | None = None,
        why_no_other_demes: str | None = None,
    ) -> None:
        self.totals: dict[str, Earning] = {}
        self._reasons_off = _operators_reasons_off(instance, method, kinds, parameters, measures)
        self._reasons_off[SLICES] = why_no_slices(instance, kinds, parameters)
        self._reasons_off[PARTS] = why_no_parts
        if measures:
            self._reasons_off[MEASURES] = None
        if measures and why_no_other_demes:
            in_use = {MEASURES, *(name for name, off in steps_off(measures, instance, kinds[0]).items() if not off)}
            if Annealing.name in in_use:  # That step breeds with all the usual operators.
                in_use.update(reasons_off(instance, kinds[0], parameters))
            self._reasons_off |= dict.fromkeys(self._reasons_off.keys() - in_use, why_no_other_demes)

    def add(self, earnings: Mapping[str, Earning]) -> None:
        """Adds an epoch's earnings to the totals."""
        for name, earning in earnings.items():
            self.totals.setdefault(name, Earning()).add(earning)

    def stats(self) -> list[OperatorStats]:
        """A row for each operator, then one for slices, one for parts, and one for measures if there are any."""
        stats = []
        for name, reason in self._reasons_off.items():
            earning = self.totals.get(name, Earning())
            stats.append(OperatorStats(name, round(earning.evaluations), earning.plans, earning.gain, reason))
        return stats


def _operators_reasons_off(
    instance: Instance, method: str, kinds: list[Kind], parameters: Parameters, measures: MeasureTables | None
) -> dict[str, str | None]:
    """For every operator of the method, in order of name: why it is off, or None."""
    reasons: dict[str, str | None] = {Exchanging.name: parameters.why_off(Exchanging.name)} if measures else {}
    for kind, reason in kinds_left_out(instance, method, measures is not None).items():
        reasons |= dict.fromkeys(reasons_off(instance, kind, parameters), reason)
    for kind in kinds:
        reasons |= reasons_off(instance, kind, parameters)
    return dict(sorted(reasons.items()))
