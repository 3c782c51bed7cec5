"""The islands' memories, which the coordinator stores and hands back without looking inside."""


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
