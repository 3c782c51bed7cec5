"""The environment of Ray's processes."""

import os
import secrets
import site
from pathlib import Path

from decoder.compiling.cache import cache_root
from islands.system import import_path

_COMMON = {
    "NUMPY_MADVISE_HUGEPAGE": "0",  # Huge pages would fill the unused ends of large work arrays.
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # Else Ray uploads the current folder under `uv run`.
    "RAY_ENABLE_AUTO_CONNECT": "0",  # Else a call after a failed connection starts a cluster.
}
_EMBEDDED = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # On any system, this is what keeps Ray on loopback.
    "RAY_AUTH_MODE": "token",
    "RAY_health_check_failure_threshold": "1000",  # A busy machine is not a lost one.
    "RAY_event_stats": "0",  # This and the next two keep Ray's logs small over days.
    "RAY_ROTATION_MAX_BYTES": "4000000",
    "RAY_ROTATION_BACKUP_COUNT": "1",
}


def embedded_environment(home: Path) -> dict[str, str]:
    """For a Ray of our own: on loopback, behind a new token, with none of the user's Ray settings."""
    # Even with usage statistics off, a head node asks cloud metadata addresses where it is, unless this file exists.
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")}
    own = {
        "HOME": str(home),
        "PYTHONUSERBASE": site.getuserbase(),
        "ISLANDS_CACHE_DIR": str(cache_root().absolute()),
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
    }
    return inherited | _COMMON | _EMBEDDED | own | import_path()


def joining_environment() -> dict[str, str]:
    """For the driver on the user's cluster, whose settings and token hold."""
    has_token = os.environ.get("RAY_AUTH_TOKEN") or os.environ.get("RAY_AUTH_TOKEN_PATH")
    defaults = {"RAY_AUTH_MODE": "token"} if has_token else {}
    return defaults | dict(os.environ) | _COMMON | import_path()
