"""The server's hold on a child process. The other end is work/main.py."""

import asyncio
import json
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

import psutil

from islands.service.tokens import TOKEN_VARIABLE
from islands.system import WINDOWS, import_path

Ending = Literal["done", "bad_input", "infeasible", "interrupted", "disk_full", "failed", "died"]
OnEvent = Callable[[str, int, str], None]  # its name, level and message

_LONGEST_LINE = 2**27  # bytes


class Outcome(NamedTuple):
    ending: Ending
    faults: list[str]
    warnings: list[str]
    value: Any = None


class Usage(NamedTuple):
    cpu_seconds: float
    memory: int


class Child:
    """It ends when the server does, however that ends: it watches its standard input."""

    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self._process = process

    @classmethod
    async def start(cls, work: str, folder: Path, arguments: dict[str, Any]) -> "Child":
        """It works in the folder, so that messages name the planner's files, and none of the server's paths."""
        process = await asyncio.create_subprocess_exec(
            sys.executable,
            "-P",  # Nothing is to be imported from a folder of uploads.
            "-m",
            "islands.service.work.main",
            cwd=folder,
            env=_environment(),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            limit=_LONGEST_LINE,
            # Ctrl-C is for the server alone.
            start_new_session=not WINDOWS,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        child = cls(process)
        child.tell(json.dumps([work, arguments]))
        return child

    def tell(self, line: str) -> None:
        assert self._process.stdin
        if self._process.returncode is None:
            self._process.stdin.write(f"{line}\n".encode())

    async def outcome(self, on_event: OnEvent = lambda *_: None) -> Outcome:
        """The child has gone when this returns, or is cancelled."""
        assert self._process.stdout
        try:
            while (line := await self._process.stdout.readline()).endswith(b"\n"):
                kind, *content = json.loads(line)
                if kind == "outcome":
                    return Outcome(*content)
                on_event(*content)
        finally:
            self.kill()
            status = await self._process.wait()
        return Outcome(
            "died", [f"Its process ended unexpectedly (status {status}). It may have run out of memory."], []
        )

    def usage(self) -> Usage:
        """With its own children, such as the Java that reads an .mpp file."""
        seconds = 0.0
        memory = 0
        with suppress(psutil.Error):
            parent = psutil.Process(self._process.pid)
            for process in (parent, *parent.children(recursive=True)):
                with suppress(psutil.Error):
                    seconds += sum(process.cpu_times()[:4])  # its own, and that of children that have ended
                    memory += process.memory_info().rss
        return Usage(seconds, memory)

    def kill(self) -> None:
        """With the compilers that it may have started. Ray's driver ends Ray by itself."""
        with suppress(ProcessLookupError, PermissionError):
            if WINDOWS:
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)


def _environment() -> dict[str, str]:
    variables = {name: value for name, value in os.environ.items() if name != TOKEN_VARIABLE}
    for name in ("ISLANDS_CACHE_DIR", "ISLANDS_RISK_RECORD", "RAY_AUTH_TOKEN_PATH"):
        if variables.get(name):
            variables[name] = str(Path(variables[name]).expanduser().absolute())
    return variables | import_path()
