"""The options that commands share, and the rule that gives each option a variable."""

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


def option(flag: str, *names: str, prefix: str = "ISLANDS", **details: Any) -> Decorator:
    """An option that can also come from a variable: `--time-limit` from ISLANDS_TIME_LIMIT."""
    variable = f"{prefix}_{flag.split('/')[0].removeprefix('--')}".replace("-", "_").upper()
    return click.option(flag, *names, envvar=variable, show_envvar=True, **details)


class HeldStep(click.ParamType):
    name = "RESOURCE=N"
    envvar_list_splitter = ","

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> tuple[str, int]:
        resource, _, step = value.rpartition("=")
        try:
            if resource.strip():
                return resource.strip(), int(step)
        except ValueError:
            pass
        self.fail(f"{value!r} is not a resource and a whole step, such as labor=-1.", param, ctx)


class Lines(click.ParamType):
    """Texts that may be repeated, of which a variable has one to a line: a path may have spaces, and a URL colons."""

    name = "TEXT"
    envvar_list_splitter = "\n"


def files_argument(metavar: str) -> Decorator:
    """One problem, or several P6 and MS Project files. The variable has one to a line."""
    return click.argument("files", metavar=metavar, type=Lines(), nargs=-1, required=True, envvar="ISLANDS_PROBLEM")


def _seconds(flag: str, text: str) -> Decorator:
    return option(flag, type=float, metavar="SECONDS", help=text)


_POSITIVE = click.FloatRange(0, 10**9, min_open=True)
_LOG_FORMAT = option(
    "--log-format", type=click.Choice(["text", "json"]), default="text", help="Form of the log on stderr."
)

_RUNNING = [
    _seconds("--time-limit", "Stop after this much search; start-up is not counted."),
    option("--evaluations", type=int, metavar="N", help="Stop after N plans were tried. Repeats exactly."),
    option("--patience", type=int, metavar="N", help="Stop after N evaluations with no improvement."),
    option(
        "--horizon",
        type=float,
        metavar="SHARE",
        help="Seek plans that take up to this share longer than the fastest, or the file's own (0.25 for such a file).",
    ),
    option(
        "--backend",
        type=click.Choice(["auto", "ray", "local"]),
        help="ray: Ray actors at once. local: threads. auto (default): threads, then actors if the search lasts.",
    ),
    option("--address", metavar="HOST:PORT", help="Join this Ray cluster (or 'auto') in place of an embedded Ray."),
    _seconds("--connect-timeout", "Give up on --address after this long (default 30)."),
    _seconds("--epoch-timeout", "Restart an island whose epoch takes longer (default: from the epochs so far)."),
    _seconds("--checkpoint-interval", "Time between checkpoints (default 30)."),
    option("--metrics-port", type=int, metavar="N", help="Serve /metrics, /healthz, /status and /front."),
    option("--metrics-host", metavar="HOST", help="The address to serve them on (default 127.0.0.1)."),
    option("--metrics-file", metavar="FILE", help="Keep the latest metrics in this text file."),
    option("--metrics-label", metavar="NAME", help='Give every metric the label run="NAME", to tell runs apart.'),
    option("--report/--no-report", default=None, help="Write report.html and plans.xlsx at the end (the default)."),
    _LOG_FORMAT,
    option("--quiet", is_flag=True, help="Log only warnings and errors."),
]


encoding_option = option(
    "--encoding", metavar="NAME", help="The code page of a P6, MS Project or CSV file, such as cp1251."
)


_TERMS = [
    option(
        "--paid-waiting",
        type=float,
        metavar="COST",
        help="Of such a file: crews are paid while they wait, and sending one away and back costs this.",
    ),
    option(
        "--move-cost", type=float, metavar="COST", help="Of such a file: a price for each task that leaves its date."
    ),
    option(
        "--keep-float", type=float, metavar="DAYS", help="Of such a file: keep this float before each contract date."
    ),
]
data_option = option(
    "--data", metavar="DIR", help="The service's queue, uploads and results (default: your data folder)."
)

_SERVING = [
    data_option,
    option("--host", prefix="ISLANDS_SERVE", default="127.0.0.1", help="The address to listen on (default 127.0.0.1)."),
    option("--port", prefix="ISLANDS_SERVE", type=click.IntRange(0, 65535), default=8470, help="Default 8470."),
    option("--slots", type=click.IntRange(1), default=1, help="Jobs that search at once (default 1)."),
    option("--address", metavar="HOST:PORT", help="The Ray cluster that all jobs share, in place of an embedded Ray."),
    option("--allow-host", metavar="NAME", multiple=True, help="A name by which people reach it. May be repeated."),
    option("--queue-limit", type=click.IntRange(1), default=100, help="Jobs that may wait (default 100)."),
    option("--keep-days", type=_POSITIVE, metavar="N", help="Delete each job so long after its end (default: never)."),
    option("--upload-limit", type=_POSITIVE, default=100, metavar="MB", help="The largest upload (default 100)."),
    option("--read-seconds", type=_POSITIVE, default=60, metavar="N", help="The CPU time to read one (default 60)."),
    option("--read-memory", type=_POSITIVE, default=2000, metavar="MB", help="The memory to read one (default 2000)."),
    _LOG_FORMAT,
]


def serving_options(command: Any) -> Any:
    for decorate in reversed(_SERVING):
        command = decorate(command)
    return command


def reading_options(command: Any) -> Any:
    """They reach the command under the names that `decoder.read` has for them."""
    text = "A TOML, YAML or JSON file of changes; or a workbook of choices (see init --for). May be repeated."
    limits = option(
        "--limits",
        type=click.Choice(["stated", "planned", "flexible"]),
        help="Of such a file: its own (the default), also what its own plan uses, or any fleet up to that.",
    )
    sooner = option(
        "--sooner", is_flag=True, help="Of such a file: offer more hours, bigger crews, more gangs and other orders."
    )
    choices = option("--with", "choices", type=Lines(), metavar="FILE", multiple=True, help=text)
    decorators = [choices, limits, sooner, *_TERMS, encoding_option]
    for decorate in reversed(decorators):
        command = decorate(command)
    return command


def running_options(command: Any) -> Any:
    for decorate in reversed(_RUNNING):
        command = decorate(command)
    return command
