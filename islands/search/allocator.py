"""Sharing work among rivals by what each has lately gained for it.

The rivals are a deme's operators, the styles of a walk, or the demes of a round. The rule is the same for all.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from msgspec import Struct

_REMEMBERED = 0.25  # the share of all the work so far that counts as recent
_FORGOTTEN_AFTER = 3  # times the work that is remembered. Else a faded gain would outrank rivals with none for ever.


class Terms(NamedTuple):
    """What a rival gets whatever it gains."""

    least: float  # share of the work, so that one out of favour can come back
    usual: float  # share, toward which it drifts while none gains
    steps: int = 8  # It is judged by no fewer than so many of its last steps.
    trial: int = 1  # So many of its first steps go before any other's turn.


class Account(Struct, array_like=True):
    """A rival's recent `gain` and `work`, in which earlier steps fade, and the work that it is owed."""

    gain: float = 0.0
    work: float = 0.0
    credit: float = 0.0
    steps: int = 0
    barren: float = 0.0  # its work since it last gained


class Allocator(Struct):
    accounts: dict[str, Account] = {}
    work: float = 0.0  # of all rivals, ever

    def shares(self, rivals: Mapping[str, Terms]) -> dict[str, float]:
        """Each gets its least share, and the rest goes by the square of its gain for its work."""
        weights = {name: self._rate(name) * self._rate(name) for name in rivals}
        if not any(weights.values()):
            usual = math.fsum(terms.usual for terms in rivals.values())
            return {name: terms.usual / usual for name, terms in rivals.items()}
        rest = 1 - math.fsum(terms.least for terms in rivals.values())
        total = math.fsum(weights.values())
        return {name: terms.least + rest * weights[name] / total for name, terms in rivals.items()}

    def choose(self, rivals: Mapping[str, Terms]) -> str:
        """Whose turn it is: the first that is on trial, or else the one that is owed most."""
        for name, terms in rivals.items():
            if name not in self.accounts or self.accounts[name].steps < terms.trial:
                return name
        return max(rivals, key=lambda name: self.accounts[name].credit)

    def record(self, rivals: Mapping[str, Terms], name: str, work: float, gain: float) -> None:
        """Notes one rival's step, for which all the rivals are owed their shares.

        Its past fades only as it works. So one that no longer gains loses its lead, and the sooner the less is usual.
        """
        account = self.accounts.setdefault(name, Account())
        self.work += work
        remembered = max(rivals[name].steps * work, rivals[name].usual * _REMEMBERED * self.work)
        kept = 1 - work / remembered if work else 1
        account.barren = 0 if gain else account.barren + work
        account.gain = kept * account.gain + gain
        if account.barren > _FORGOTTEN_AFTER * remembered:
            account.gain = 0
        account.work = kept * account.work + work
        account.steps += 1
        if account.steps <= rivals[name].trial:
            return  # A trial is free.
        account.credit -= work
        for rival, share in self.shares(rivals).items():
            if rival in self.accounts:
                self.accounts[rival].credit += share * work

    def _rate(self, name: str) -> float:
        account = self.accounts.get(name)
        return account.gain / account.work if account and account.work else 0.0
