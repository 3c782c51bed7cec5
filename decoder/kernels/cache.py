"""Where compiled code is kept."""

import functools
import hashlib
import os
import tempfile
from importlib.metadata import version
from pathlib import Path


@functools.cache
def cache_root() -> Path:
    """The first folder that can be written: the one asked for, the user's cache, a new temporary one."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "frc-islands"
    for folder in filter(None, (os.environ.get("ISLANDS_CACHE_DIR"), user_cache)):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder):
                return Path(folder).resolve()
        except OSError:
            continue
    return Path(tempfile.mkdtemp(prefix="frc-islands-"))


@functools.cache
def cache_folder(sources: Path) -> Path:
    """The cache for the kernels in `sources`. numba notices edits to a function's own file only, so key on all."""
    digest = hashlib.sha256(f"{version('numba')} {sources}".encode())
    for path in sorted({*Path(__file__).parent.glob("*.py"), *sources.glob("*.py")}):
        digest.update(path.read_bytes())
    return cache_root() / digest.hexdigest()[:16]
