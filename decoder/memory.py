"""The memory that this process may use: the machine's, or its container's if that is less."""

from pathlib import Path

import psutil

_CGROUP = Path("/sys/fs/cgroup")
_LIMITS = ("memory.max", "memory/memory.limit_in_bytes")  # in version 2 of control groups, and in version 1


def total_memory() -> int:
    return min([int(psutil.virtual_memory().total), *_numbers(_LIMITS)])


def free_memory() -> int:
    """A container's files in the page cache count as used, so this errs on the safe side."""
    free = int(psutil.virtual_memory().available)
    for used in _numbers(("memory.current", "memory/memory.usage_in_bytes")):
        free = min(free, total_memory() - used)
    return free


def _numbers(names: tuple[str, ...]) -> list[int]:
    """Those of these files that are there, and hold a number. No limit is written as "max"."""
    texts = [(_CGROUP / name).read_text().strip() for name in names if (_CGROUP / name).is_file()]
    return [int(text) for text in texts if text.isdigit()]
