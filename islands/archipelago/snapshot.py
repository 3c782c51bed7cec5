"""A search as a checkpoint holds it.

Every later version reads all of this but `workings`. Without those, the populations are rebuilt from the plans.
"""

from msgspec import Struct

from islands.archipelago.agenda import Agenda
from islands.archipelago.front import Elite
from islands.archipelago.level_fronts import StoredFronts


class Identity(Struct, frozen=True):
    """The settings that a resumed search must keep."""

    method: str
    seed: int
    islands: int
    held_steps: dict[str, int]


class Ledger(Struct):
    """An island's counts: its evaluations, its migrants that others have tried, and those that it has accepted."""

    evaluations: int = 0
    sent: int = 0
    accepted: int = 0


class Workings(Struct):
    """What only the build that wrote it can read."""

    agenda: Agenda
    memories: list[bytes | None]
    nearest: tuple[float, bytes] | None


class Snapshot(Struct):
    """A search as of its last merged round. `improved_at` and `notable_at` are in evaluations."""

    identity: Identity
    rounds: int
    epochs: int
    improved_at: int
    notable_at: int
    front: list[Elite]
    level_fronts: StoredFronts
    ledgers: list[Ledger]
    workings: bytes | None
