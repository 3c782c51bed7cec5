"""Whether the cluster that the jobs share is there."""

import asyncio
import time

from islands.events import note, warn

_LOOK_SECONDS = 2
_MISSES = 2


class ClusterWatch:
    """Connects to the head's port again and again. With no `address`, there is nothing to lose."""

    def __init__(self, address: str | None) -> None:
        self._address = None if address == "auto" else address
        self.is_up = True
        self.missed_at = 0.0  # on the monotonic clock

    async def run(self) -> None:
        misses = 0
        while self._address:
            misses = 0 if await self._answers(self._address) else misses + 1
            if misses:
                self.missed_at = time.monotonic()
            if self.is_up and misses >= _MISSES:
                warn("cluster_lost", f"The cluster at {self._address} does not answer. Jobs wait until it does.")
            elif not (self.is_up or misses):
                note("cluster_back", f"The cluster at {self._address} answers again.")
            self.is_up = misses < _MISSES
            await asyncio.sleep(_LOOK_SECONDS)

    @staticmethod
    async def _answers(address: str) -> bool:
        host, _, port = address.rpartition(":")
        try:
            async with asyncio.timeout(_LOOK_SECONDS):
                _, writer = await asyncio.open_connection(host.strip("[]"), int(port))
        except OSError:
            return False
        writer.close()
        return True
