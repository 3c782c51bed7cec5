"""The ways in which a run ends early."""

import signal


class RunError(RuntimeError):
    """The run cannot go on, through no fault of its input. The message has the cause and the remedy."""


class Interrupted(KeyboardInterrupt):
    """A signal stopped the run. Like any Ctrl-C, it passes through a caller's `except Exception`."""

    def __init__(self, number: int, remark: str = "") -> None:
        super().__init__(f"Stopped by {signal.Signals(number).name}. {remark}".strip())
        self.number = number
