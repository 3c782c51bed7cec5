"""A search as a checkpoint holds it, with the islands' memories.

Every later version reads all of this but `workings`. Without those, the populations are rebuilt from the plans.
"""

from msgspec import Struct

from islands.archipelago.agenda import Agenda
from islands.archipelago.front import Elite
from islands.archipelago.level_fronts import StoredFronts
from islands.search.messages import Earning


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
    earnings: dict[str, Earning] = {}


class Memories:
    """Each island's memory as of the last merged round, and after each epoch that it has run since."""

    def __init__(self, stored: list[bytes | None]) -> None:
        self._merged = list(stored)
        self._ahead: dict[tuple[int, int], bytes | None] = {}  # by island and epoch

    def stored(self) -> list[bytes | None]:
        """As of the last merged round."""
        return list(self._merged)

    def before(self, island: int, epoch: int) -> bytes | None:
        """The memory with which an island begins an epoch."""
        return self._ahead.get((island, epoch - 1), self._merged[island])

    def note(self, island: int, epoch: int, memory: bytes | None) -> None:
        """Keeps the memory with which an island has ended an epoch."""
        self._ahead[island, epoch] = memory

    def merge(self, island: int, epoch: int) -> None:
        """Notes that an epoch's round is merged, so that no earlier memory is needed again."""
        self._merged[island] = self._ahead.pop((island, epoch))
