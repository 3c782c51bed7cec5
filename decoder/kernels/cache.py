"""Where compiled code is kept."""

import functools
import hashlib
import os
import re
import tempfile
from importlib.metadata import version
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(r"^from ((?:decoder|islands)[\w.]*) import", re.MULTILINE)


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
def cache_folder(source: Path) -> Path:
    """The cache for the kernels in `source`. numba notices edits to that file only, so key on what it imports too."""
    digest = hashlib.sha256(f"{version('numba')} {source}".encode())
    for path in sorted(_with_imports(source, set())):
        digest.update(path.read_bytes())
    return cache_root() / digest.hexdigest()[:16]


def _with_imports(source: Path, found: set[Path]) -> set[Path]:
    if source not in found and source.exists():
        found.add(source)
        for module in _OWN_IMPORT.findall(source.read_text(encoding="utf-8")):
            _with_imports(_ROOT / f"{module.replace('.', '/')}.py", found)
    return found
