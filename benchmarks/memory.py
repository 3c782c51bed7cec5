"""The memory of the islands, or of a command, that this process has started."""

import contextlib
import subprocess
import threading
import time
from typing import Self
from unittest import mock

import psutil

_SAMPLE_SECONDS = 0.25


class IslandMemory:
    """While entered, samples the resident memory of each Ray actor; `peak` is the most that one held, in bytes.

    On threads an island has no memory of its own, so meanwhile an embedded Ray starts at once.
    """

    def __init__(self) -> None:
        self.peak = 0
        self._ray_at_once = mock.patch("islands.backends.ray.embedded.seconds_on_threads", return_value=0)
        self._done = threading.Event()
        self._sampler = threading.Thread(target=self._sample, daemon=True)

    def __enter__(self) -> Self:
        self._ray_at_once.start()
        self._sampler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._sampler.join()
        self._ray_at_once.stop()

    def _sample(self) -> None:
        while not self._done.wait(_SAMPLE_SECONDS):
            for process in psutil.Process().children(recursive=True):
                with contextlib.suppress(psutil.NoSuchProcess):
                    if process.name().startswith("ray::"):
                        self.peak = max(self.peak, process.memory_info().rss)


def measured(command: list[str]) -> tuple[float, int]:
    """Its seconds, and the most bytes that it and its children held together. Pages that they share count once."""
    began = time.perf_counter()
    peak = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as parent:
        while parent.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(own.memory_full_info().pss for own in (parent, *parent.children(recursive=True))))
            time.sleep(_SAMPLE_SECONDS)
    if parent.returncode:
        raise subprocess.CalledProcessError(parent.returncode, command)
    return time.perf_counter() - began, peak
