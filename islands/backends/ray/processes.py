"""Ending the driver and all that it started."""

import os
import time
from contextlib import suppress

import psutil

_PATIENCE_SECONDS = 10


def end_session(leader: int) -> None:
    """Kill the living processes of a session that we began, except the calling one.

    They hold nothing worth saving, and Ray's own orderly shutdown takes seconds. A session outlasts its leader, so
    this finds orphans too. It looks again until none is left, as one may have been forking.
    """
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while (members := _members(leader)) and time.monotonic() < deadline:
        for member in members:
            with suppress(psutil.Error):
                member.kill()
        time.sleep(0.02)


def _members(leader: int) -> list[psutil.Process]:
    members = []
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if pid not in (0, os.getpid()) and os.getsid(pid) == leader:
                process = psutil.Process(pid)
                if process.status() != psutil.STATUS_ZOMBIE:
                    members.append(process)
    return members
