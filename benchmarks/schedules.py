"""A planner's way with one schedule file, timed as commands: check it, solve it, and write the fastest plan back."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.comparison import Point
from decoder.errors import InputError
from decoder.formats.planners.comparison import Comparison
from decoder.formats.planners.opening import Opened
from decoder.formats.planners.source import load

SUFFIXES = (".xer", ".xml", ".mpp")
_COMMAND = (sys.executable, "-m", "cli")
_POLL_SECONDS = 0.05


def measure(file: Path, options: list[str]) -> tuple[list[Point], dict[str, float]]:
    """The front, and the other figures. Neither, for a file that has no work. `options` are those of `solve`."""
    try:
        agreeing, comparable = _agreement(file)
    except InputError:
        return [], {}
    figures = {"agreeing": agreeing, "comparable": comparable, "check_seconds": _timed("check", file)}
    with tempfile.TemporaryDirectory() as folder:
        run, back = Path(folder, "run"), Path(folder, "back").with_suffix(file.suffix.replace(".mpp", ".xml"))
        figures["first_plan_seconds"] = _solve(file, run, options)
        own, front = (json.loads((run / name).read_bytes()) for name in ("earlier.json", "front.json"))
        _timed("pick", run, "--id", front["plans"][0]["id"], "--out", back)
        figures["holding"], figures["written"] = _agreement(back)
    figures |= {"own_days": own["duration"], "own_overloads": len(own["overloads"])}
    return [(plan["duration"], plan["cost"]) for plan in front["plans"]], figures


def _agreement(file: Path) -> tuple[int, int]:
    """Of the file as it stands: with our holds, if we wrote it."""
    opened = Opened(load(file, None, []))
    comparison = Comparison(opened.schedule, opened.work)
    return comparison.comparable - len(comparison.differences()), comparison.comparable


def _timed(*arguments: str | Path) -> float:
    began = time.perf_counter()
    subprocess.run([*_COMMAND, *arguments], check=True, capture_output=True)
    return time.perf_counter() - began


def _solve(file: Path, run: Path, options: list[str]) -> float:
    """The seconds from the command's start until the result folder has a checked plan."""
    command, began, first = [*_COMMAND, "solve", str(file), "--out", str(run), *options], time.perf_counter(), None
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as solving:
        while first is None and solving.poll() is None:
            time.sleep(_POLL_SECONDS)
            first = time.perf_counter() - began if any(run.glob("plans/*.json")) else None
    if solving.returncode:
        raise subprocess.CalledProcessError(solving.returncode, command)
    return first or time.perf_counter() - began
