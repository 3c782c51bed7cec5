"""Where compiled code is kept."""

import functools
import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba

from decoder.compiling.sources import code_digest


@functools.cache
def cache_root() -> Path:
    """The first folder that can be written: the one asked for, the user's cache, a new temporary one."""
    user_cache = f"{os.environ.get('XDG_CACHE_HOME') or os.environ.get('LOCALAPPDATA') or '~/.cache'}/frc-islands"
    for name in filter(None, (os.environ.get("ISLANDS_CACHE_DIR"), user_cache)):
        try:
            folder = Path(name).expanduser().resolve()
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder):
                return folder
        except (OSError, RuntimeError):  # RuntimeError: a user with no home
            continue
    return Path(tempfile.mkdtemp(prefix="frc-islands-"))


@functools.cache
def cache_folder(source: Path) -> Path:
    """The cache for the kernels in `source`. numba notices edits to that file only, so key on what it imports too."""
    return cache_root() / _digest(source)


def leave_mark(mark: Path) -> None:
    """Makes an empty file in the cache, to say that some work need not be done again. It may fail, and then it is."""
    with suppress(OSError):
        if not mark.exists():
            mark.parent.mkdir(exist_ok=True)
            mark.touch()


def _digest(source: Path) -> str:
    config: Any = numba.config
    checks = "bounds checked" if config.BOUNDSCHECK else ""
    target = "interpreted" if config.DISABLE_JIT else _processor()
    machine = f"{numba.__version__} {sys.implementation.cache_tag} {target} {checks}"
    return hashlib.sha256(f"{machine} {code_digest(source)}".encode()).hexdigest()[:16]


@functools.cache
def _processor() -> str:
    """What the code is compiled for. Machines that share a home folder need not share this."""
    config: Any = numba.config
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system.
        features = ""
    return f"{llvm.get_process_triple()} {llvm.get_host_cpu_name()} {features} {config.CPU_NAME} {config.CPU_FEATURES}"
