"""Which back end a run gets."""

from decoder.messages import Message
from islands.backends.base import Backend
from islands.backends.local import LocalBackend
from islands.backends.ray.cluster import ClusterBackend
from islands.backends.ray.embedded import EmbeddedBackend
from islands.backends.sharing import RUNS_AT_ONCE, SharedBackend
from islands.errors import RunError
from islands.events import warn
from islands.settings import Settings
from islands.system import why_no_ray


def open_backend(settings: Settings) -> Backend:
    whole = _whole_backend(settings)
    runs = RUNS_AT_ONCE.get()
    return whole if runs == 1 else SharedBackend(whole, runs)


def _whole_backend(settings: Settings) -> Backend:
    if settings.backend == "local":
        return LocalBackend()
    if reason := why_no_ray():
        if settings.backend == "ray":
            says = "The islands cannot run as Ray actors, as {reason}."
            remedy = "To search on threads, which gives the same front, use {--backend local}."
            raise RunError(Message("ray-not-here", says, remedy=remedy, reason=reason))
        warn("no_ray", f"The islands run on threads, as {reason}. The front is the same.")  # It began elsewhere, say.
        return LocalBackend()
    if settings.backend == "ray" or settings.address:
        return ClusterBackend(settings)
    return EmbeddedBackend(settings)
