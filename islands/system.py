"""What differs between Linux, macOS and Windows."""

import importlib.util
import os
import shlex
import subprocess
import sys
from pathlib import Path

WINDOWS = sys.platform == "win32"


def why_no_ray() -> str | None:
    """Why the Ray back end cannot run here, if so. It needs process sessions, and Ray has no wheel for Intel Macs."""
    if WINDOWS:
        return "the Ray back end does not run on Windows"
    return None if importlib.util.find_spec("ray") else "Ray is not installed"


def quoted(word: str) -> str:
    """As it is typed in this system's shell."""
    return subprocess.list2cmdline([word]) if WINDOWS else shlex.quote(word)


def import_path() -> dict[str, str]:
    """The variable that lets a child import what this process can."""
    return {"PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)}
