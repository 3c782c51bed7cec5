"""A search's progress: redrawn in place on a terminal, plain lines elsewhere."""

import math
from typing import Any

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from islands.console.text import counted

STOP_REASONS = {
    "time_limit": "stopped at the time limit",
    "evaluations": "stopped at the limit on plans tried",
    "no_improvement": "stopped as the front no longer improved",
    "optimal": "stopped as no better plan exists",
    "signal": "stopped by a signal",
    "error": "stopped by an error",
}

_BAR_WIDTH = 40


class ProgressDisplay:
    """Shows the fields of progress events, which are those of `Status`."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._live = Live(console=console, auto_refresh=False, transient=True)

    def show(self, status: dict[str, Any], as_line: bool) -> None:
        if status["state"] != "searching":
            self.close()
        elif self._console.is_interactive:
            self._live.start()
            bar = ProgressBar(total=1, completed=status["share_done"], width=_BAR_WIDTH)
            self._live.update(Group(Text(_effort(status)), Text(_findings(status)), bar), refresh=True)
        elif as_line:
            self._console.print(f"{_effort(status)}; {_findings(status)}")

    def show_compiling(self, text: str, share: float) -> None:
        if share == 1:
            self.close()
        elif self._console.is_interactive:
            self._live.start()
            self._live.update(Group(Text(text), ProgressBar(total=1, completed=share, width=_BAR_WIDTH)), refresh=True)

    def close(self) -> None:
        self._live.stop()


def time_span(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes:02} min"
    return f"{minutes} min {rest:02} s" if minutes else f"{rest} s"


def days(duration: float) -> str:
    return f"{duration:,.3f}".rstrip("0").rstrip(".")


def tried(evaluations: int) -> str:
    return f"{counted(evaluations, 'plan')} tried"


def point(duration: float, cost: float) -> str:
    return f"{days(round(duration, 1))} days" + (f" at {cost:,.0f}" if cost else "")


def name_of_last(status: dict[str, Any]) -> str:
    """The front's last plan is its cheapest, unless all that it saves is an assumed price, as of a larger fleet."""
    _, fastest_cost = status["fastest"]
    _, last_cost = status["cheapest"]
    saves_nothing = status["front_size"] > 1 and round(last_cost) >= round(fastest_cost)
    return status.get("virtue", "smallest fleet") if saves_nothing and not status.get("buys_days") else "cheapest"


def _effort(status: dict[str, Any]) -> str:
    seconds, left = status["search_seconds"], status["seconds_left"]
    clock = time_span(seconds) + ("" if left is None else f", {time_span(math.ceil(left))} left")
    rate = status["evaluations"] / seconds if seconds else 0
    return f"{clock}; {tried(status['evaluations'])} ({rate:,.0f} a second)"


def _findings(status: dict[str, Any]) -> str:
    if not status["front_size"]:
        return "no plan yet"
    ends = f"fastest {point(*status['fastest'])}; {name_of_last(status)} {point(*status['cheapest'])}"
    return f"{status['front_size']:,} kept; {ends}"
