"""Filling the cache of compiled functions on several cores.

numba compiles one function at a time in a process, and only learns of a function when it is called. So one child
process runs a *rehearsal*, a small piece of work that calls all the kernels wanted, with the kernels interpreted. That
takes a second, and lists each entry function that Python calls, with the types of its arguments. Other children then
compile those into the cache, the largest first. `child.py` is their side of it.

Nothing depends on the children: what they leave undone, the caller compiles when it first calls it.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import NamedTuple

from decoder.compiling.cache import cache_root
from decoder.compiling.choice import is_tuned
from decoder.memory import free_memory

Rehearsal = Callable[[], object]  # It must pickle.
OnProgress = Callable[[float], None]

_MOST_COMPILERS = 4  # The largest function is about a third of all the work, so more would only wait for it.
_COMPILER_BYTES = 700_000_000
_POLL_SECONDS = 0.1  # On Windows, Ctrl-C does not end a wait.
_MOST_BEFORE_DONE = 0.9  # of a job, as its machine code is made after its last function is counted


class Job(NamedTuple):
    """An entry function to compile for one signature. Its `size` is how many functions it may call, with itself."""

    size: int
    name: str
    pickled: str  # in hexadecimal


def compile_in_children(rehearsal: Rehearsal, cores: int, on_progress: OnProgress) -> None:
    """Compiles into the cache all that the rehearsal calls. `on_progress` gets the share done, on this thread."""
    if not _can_start_python():
        return
    with ExitStack() as children:
        try:
            # They start first, and import while the jobs are listed.
            compilers = [children.enter_context(closing(_Child("compile", rehearsal))) for _ in range(_count(cores))]
            jobs = list_jobs(rehearsal)
        except OSError:  # No process may be started.
            return
        _share_out(jobs, compilers, on_progress)


def list_jobs(rehearsal: Rehearsal) -> list[Job]:
    """What the rehearsal calls, the largest first."""
    jobs = []
    with closing(_Child("list", rehearsal, NUMBA_DISABLE_JIT="1")) as lister:
        for _, size, name, pickled in lister.answers("job"):
            jobs.append(Job(int(size), name, pickled))
    return sorted(jobs, key=lambda job: -job.size)


def _can_start_python() -> bool:
    """In a frozen program, or in one that embeds Python, `sys.executable` would start that program again."""
    return not getattr(sys, "frozen", False) and Path(sys.executable or "").name.lower().startswith("python")


def _count(cores: int) -> int:
    """How many compilers to start."""
    if not is_tuned():
        return 1  # Only our own cache is safe for several writers.
    fitting = free_memory() // _COMPILER_BYTES
    return max(1, min(cores, fitting, _MOST_COMPILERS))


def _share_out(jobs: list[Job], compilers: list["_Child"], on_progress: OnProgress) -> None:
    """Each compiler takes the next job as soon as it is free, until none is left."""
    waiting = deque(jobs)
    steps: queue.SimpleQueue[float | None] = queue.SimpleQueue()
    for compiler in compilers:
        threading.Thread(target=_feed, args=(compiler, waiting, steps), name="compiler", daemon=True).start()
    total = sum(job.size for job in jobs)
    done = 0.0
    working = len(compilers)
    while working:
        try:
            step = steps.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if step is None:
            working -= 1
        else:
            done += step
            on_progress(min(1.0, done / total))


def _feed(compiler: "_Child", waiting: deque[Job], steps: queue.SimpleQueue[float | None]) -> None:
    """Gives one compiler its jobs. It puts each bit of progress in `steps`, in functions, and at the end None."""
    with suppress(IndexError, OSError, ValueError):  # No job is left; the compiler has ended; it was closed.
        while True:
            job = waiting.popleft()
            compiler.send(job.pickled)
            counted = 0
            for _ in compiler.answers("compiled"):
                if counted + 1 <= _MOST_BEFORE_DONE * job.size:
                    counted += 1
                    steps.put(1)
            steps.put(job.size - counted)
    steps.put(None)


class _Child:
    """A process that runs `child.py`. Messages either way are lines of words."""

    def __init__(self, role: str, rehearsal: Rehearsal, **variables: str) -> None:
        inherited = {
            "ISLANDS_CACHE_DIR": str(cache_root()),
            "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        }
        # Not multiprocessing, which would run the caller's main script again, or fork its threads.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "decoder.compiling.child", role],
            env=os.environ | inherited | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # The caller meets the same error when it compiles for itself.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        with suppress(OSError):  # One that has ended gives no answers.
            self.send(pickle.dumps(rehearsal).hex())

    def send(self, line: str) -> None:
        assert self._process.stdin
        self._process.stdin.write(f"{line}\n".encode())
        self._process.stdin.flush()

    def answers(self, kind: str) -> Iterator[list[str]]:
        """The lines that begin with this word, until the child says that it is done, or ends."""
        assert self._process.stdout
        for line in self._process.stdout:
            words = line.decode(errors="replace").split()
            if words == ["done"]:
                return
            if words[:1] == [kind]:
                yield words

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # This closes the pipes, and waits.
            pass
