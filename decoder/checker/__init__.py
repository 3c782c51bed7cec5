"""Verifies and prices plans in plain Python. It reads the problem by itself, so it shares no fault with the decoder."""

from decoder.checker.checker import Checker, check

__all__ = ["Checker", "check"]
