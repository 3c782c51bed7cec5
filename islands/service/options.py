"""How the service is to run."""

from dataclasses import dataclass

MEGABYTE = 10**6


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is the option of `islands serve` with the same name."""

    host: str
    port: int
    slots: int
    address: str | None
    allow_host: tuple[str, ...]
    queue_limit: int
    upload_limit: float  # megabytes
    keep_days: float | None
    read_seconds: float
    read_memory: float  # megabytes
