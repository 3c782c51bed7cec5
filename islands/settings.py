"""How a search is to run."""

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from decoder.errors import InputError
from decoder.messages import Message, Option, Voice
from islands.system import why_no_ray

LIMITS = ("time_limit", "evaluations", "patience")
MOST_ISLANDS = 1024

_LARGEST = 2**62
_FARTHEST_HORIZON = 1000
_WHOLE_NUMBERS = {
    "evaluations": (1, _LARGEST),
    "patience": (1, _LARGEST),
    "seed": (0, _LARGEST),
    "islands": (1, MOST_ISLANDS),
    "metrics_port": (0, 65535),
}
_SECONDS = ("time_limit", "checkpoint_interval", "connect_timeout", "epoch_timeout")
_CHOICES = {"method": ("best", "paper", "adjacent"), "backend": ("auto", "ray", "local")}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Each field is the option of `islands solve` with the same name; a wrong value raises InputError.

    The search ends at the first of `time_limit`, `evaluations` and `patience` to be met. With none of them, it ends
    when the front stops improving, or after a minute.
    """

    time_limit: float | None = None
    evaluations: int | None = None
    patience: int | None = None
    seed: int = 1
    islands: int | None = None
    method: str = "best"
    steps: Mapping[str, int] = field(default_factory=dict)
    horizon: float | None = None
    backend: str = "local" if why_no_ray() else "auto"
    address: str | None = None
    connect_timeout: float = 30
    epoch_timeout: float | None = None
    checkpoint_interval: float = 30
    metrics_port: int | None = None
    metrics_host: str = "127.0.0.1"
    metrics_file: str | os.PathLike[str] | None = None
    metrics_label: str | None = None
    report: bool = True

    def __post_init__(self) -> None:
        if faults := [*self._number_faults(), *self._choice_faults()]:
            raise InputError(*faults)
        # numpy's numbers are welcome, but a checkpoint holds plain ones.
        for names, kind in ((_WHOLE_NUMBERS, int), ((*_SECONDS, "horizon"), float)):
            for name, value in self._given(*names):
                object.__setattr__(self, name, kind(value))
        object.__setattr__(self, "steps", {str(resource): int(step) for resource, step in self.steps.items()})

    def _given(self, *names: str) -> list[tuple[str, Any]]:
        """The named fields, less the optional ones that are unset."""
        values = [(name, getattr(self, name)) for name in names]
        return [(name, value) for name, value in values if value is not None or getattr(Settings, name) is not None]

    def _number_faults(self) -> Iterator[str]:
        for name, value in self._given(*_WHOLE_NUMBERS):
            lowest, highest = _WHOLE_NUMBERS[name]
            if not (_is_a(Integral, value) and lowest <= value <= highest):
                top = "2^62" if highest == _LARGEST else highest
                yield _wrong(name, value, f"a whole number from {lowest} to {top}")
        for name, value in self._given(*_SECONDS):
            if not (_is_a(Real, value) and 0 < value < math.inf):
                yield _wrong(name, value, "a number of seconds above 0")
        if self.horizon is not None and not (_is_a(Real, self.horizon) and 0 <= self.horizon <= _FARTHEST_HORIZON):
            yield _wrong(
                "horizon", self.horizon, f"a share of the time to go, from 0 to {_FARTHEST_HORIZON}, such as 1"
            )
        if not isinstance(self.steps, Mapping) or not all(_is_a(Integral, step) for step in self.steps.values()):
            yield f"steps is {self.steps!r}. Give a whole step for each resource, such as {{'labor': -1}}."

    def _choice_faults(self) -> Iterator[str]:
        for name, value in self._given(*_CHOICES):
            if value not in _CHOICES[name]:
                yield _wrong(name, value, f"one of: {', '.join(_CHOICES[name])}")
        if not self.metrics_host:
            yield "--metrics-host is empty. Give an address, such as 0.0.0.0 for every interface."
        if self.metrics_label is not None and not (isinstance(self.metrics_label, str) and self.metrics_label.strip()):
            yield f"--metrics-label is {self.metrics_label!r}. Give a name for this run, such as north-site."
        if self.address is None:
            return
        if reason := why_no_ray():
            yield f"--address names a Ray cluster, but {reason}. Run this on one of the cluster's nodes."
        elif self.backend == "local":
            yield "--address names a Ray cluster, which --backend local would not use. Leave one of them out."
        if self.address != "auto" and not _is_host_and_port(str(self.address)):
            yield (
                f"--address is {self.address!r}. Give the head node's HOST:PORT, such as head:6379, or 'auto', "
                "and run on one of the cluster's nodes. Ray Client and dashboard URLs are not supported."
            )


def _option(name: str) -> Option:
    return Option("step" if name == "steps" else name.replace("_", "-"))


def flag(name: str) -> str:
    return Voice().say(_option(name))


def _wrong(name: str, value: object, wanted: str) -> Message:
    says = "{option} is {value!r}."
    return Message("wrong-setting", says, remedy="Give {wanted}.", option=_option(name), value=value, wanted=wanted)


def _is_a(kind: type, value: object) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _is_host_and_port(address: str) -> bool:
    host, _, port = address.rpartition(":")
    return bool(host) and "/" not in host and port.isdecimal() and 0 < int(port) <= 65535
