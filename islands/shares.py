"""Shares in words, for code that must start quickly."""

import math


def share_at_most(share: float) -> str:
    """Rounded up, so that it is still a limit."""
    return f"{math.ceil(round(1000 * share, 6)) / 10:.1f}%"
