"""Which back end a run gets."""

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
    if reason := why_no_ray():  # A run that began on another machine, for one.
        warn("no_ray", f"The islands run on threads, as {reason}. The front is the same.")
        return LocalBackend()
    if settings.address:
        return ClusterBackend(settings)
    if settings.backend == "auto":
        return EmbeddedBackend(settings)
    try:
        return ClusterBackend(settings)
    except RunError as error:
        warn("no_ray", f"{error}\nThe islands stay on threads. The front is the same.")
        return LocalBackend()
