"""The `islands` command: options in, library calls out. Commands import late, so that help is quick."""

from contextlib import AbstractContextManager
from dataclasses import fields
from typing import Any

import click

from islands.console.options import (
    HeldStep,
    Lines,
    data_option,
    encoding_option,
    files_argument,
    option,
    reading_options,
    running_options,
    serving_options,
)


def _messages(log_format: str = "text", quiet: bool = False) -> AbstractContextManager[None]:
    from islands.console.messages import messages

    return messages(log_format, quiet)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="frc-islands", prog_name="islands")
def main() -> None:
    """Find the trade-off between time and cost for projects that share crews and machines.

    \b
    Examples:
      islands solve example:bridge --out runs/bridge --time-limit 10
      islands pick runs/bridge --deadline 110
      islands init site.xlsx
      islands check site.xlsx
      islands serve

    Exit status: 0 done; 2 bad input or usage; 3 no feasible plan; 1 anything else; 128 + N after signal N.
    """


@main.command()
@files_argument("PROBLEM...")
@option("--out", metavar="DIR", help="The result folder or object-store URL (default: runs/ and the problem's name).")
@option("--overwrite", is_flag=True, help="Replace an earlier run in DIR. Other files there are kept.")
@option("--resume", is_flag=True, help="Carry on from DIR's checkpoint if it has one, else start.")
@option("--from", "start_from", metavar="DIR|PLAN", help="Start from these earlier plans, matched by key or id.")
@option("--freeze", type=float, metavar="DAYS", help="Pin what the --from plan starts within DAYS of as_of.")
@option("--seed", type=int, metavar="N", help="Seed of the search (default 1).")
@option("--islands", type=int, metavar="N", help="Number of islands (default: from the steps and the cores).")
@option("--method", type=click.Choice(["best", "paper", "adjacent"]), help="best (the default), or a published one.")
@option("--step", "steps", type=HeldStep(), multiple=True, help="Hold a flexible limit at one step. May be repeated.")
@option("--milestone", metavar="ID", help="Trade cost against this task's finish, in place of the last finish.")
@option("--without", type=Lines(), metavar="ID", multiple=True, help="Rule out a change, or a kind. May be repeated.")
@reading_options
@running_options
def solve(files: tuple[str, ...], out: str | None, log_format: str, quiet: bool, **options: Any) -> None:
    """Search for the time-cost front of a problem.

    PROBLEM is a file, a folder of CSV files, an object-store URL or example:NAME. Several P6 and MS Project files
    are planned together, as sites that share crews. The search ends at the first of the limits given; with none,
    when the front stops improving or after a minute.

    \b
    Examples:
      islands solve example:bridge --out runs/bridge --time-limit 10
      islands solve site.xlsx --evaluations 500000 --islands 7 --seed 3
      islands solve site.xlsx --out runs/april --from runs/march/plans/004.json --freeze 14
      islands solve site.xer --sooner --out runs/site
      islands solve site.xer --sooner --out runs/again --from runs/site --without any-order
      islands solve site.xer --limits flexible --with choices.xlsx
      islands solve north.xer south.xml --limits flexible --paid-waiting 500 --out runs/firm
      islands solve site.xlsx --out runs/fixed --step labor=0
      islands solve s3://plans/site.json --out s3://plans/run --resume --address auto --time-limit 86400
    """
    with _messages(log_format, quiet):
        from islands.console import runs

        runs.solve(files, out, options)


@main.command()
@click.argument("folder", metavar="DIR", envvar="ISLANDS_OUT")
@running_options
def resume(folder: str, log_format: str, quiet: bool, **options: Any) -> None:
    """Carry on a run from its last checkpoint.

    Limits count from the run's very start. New ones replace all the old ones, and can extend a finished run.

    \b
    Examples:
      islands resume runs/bridge
      islands resume runs/bridge --time-limit 600
    """
    with _messages(log_format, quiet):
        from islands.console import runs

        runs.resume(folder, options)


@main.command()
@click.argument("folder", metavar="DIR", envvar="ISLANDS_OUT")
@option("--json", "as_json", prefix="ISLANDS_STATUS", is_flag=True, help="Print one JSON object.")
@option("--details", prefix="ISLANDS_STATUS", is_flag=True, help="Add the islands and the hypervolume.")
def status(folder: str, as_json: bool, details: bool) -> None:
    """Say how a run stands, live or ended.

    \b
    Example:
      islands status runs/bridge
    """
    with _messages():
        from islands.console.status import show_status

        show_status(folder, as_json, details)


@main.command()
@files_argument("PROBLEM... [PLAN]")
@reading_options
def check(files: tuple[str, ...], **reading: Any) -> None:
    """Validate a problem; verify and price a plan.

    \b
    Examples:
      islands check site.xlsx
      islands check example:bridge runs/bridge/plans/001.json
    """
    with _messages():
        from islands.console import problems

        problems.check(files, **reading)


@main.command()
@files_argument("PROBLEM...")
@option("--out", prefix="ISLANDS_SCHEDULE", metavar="FILE", help="Write the dates as .json, .csv or .xlsx.")
@option("--overwrite", prefix="ISLANDS_SCHEDULE", is_flag=True, help="Replace FILE if it exists.")
@reading_options
def schedule(files: tuple[str, ...], out: str | None, overwrite: bool, **reading: Any) -> None:
    """Give each task's early and late dates and its float.

    This is the critical path method: first modes, and no limit on resources.

    \b
    Examples:
      islands schedule example:bridge
      islands schedule site.xlsx --out dates.xlsx
    """
    with _messages():
        from islands.console.schedule import schedule

        schedule(files, out, overwrite, **reading)


@main.command()
@click.argument("sources", metavar="IN...", nargs=-1, required=True)
@click.argument("target", metavar="OUT")
@option("--overwrite", prefix="ISLANDS_CONVERT", is_flag=True, help="Replace OUT if it exists.")
@reading_options
def convert(sources: tuple[str, ...], target: str, overwrite: bool, **reading: Any) -> None:
    """Write a problem in another format.

    The extension of OUT chooses the format.

    \b
    Examples:
      islands convert site.xlsx site.toml
      islands convert example:bridge bridge.xlsx
    """
    with _messages():
        from islands.console import problems

        problems.convert(sources, target, overwrite, **reading)


@main.command()
@click.argument("paths", metavar="FILE", nargs=-1, required=True)
@option("--overwrite", prefix="ISLANDS_INIT", is_flag=True, help="Replace FILE if it exists.")
@option(
    "--for",
    "schedules",
    prefix="ISLANDS_INIT",
    type=Lines(),
    multiple=True,
    metavar="SCHEDULE...",
    help="Write choices for a P6 or MS Project file, or for several.",
)
@encoding_option
def init(paths: tuple[str, ...], overwrite: bool, schedules: tuple[str, ...], encoding: str | None) -> None:
    """Write a filled-in example problem to start from.

    \b
    Examples:
      islands init site.xlsx
      islands init choices.xlsx --for site.xer
      islands init choices.xlsx --for north.xer south.xml
    """
    with _messages():
        from islands.console import problems

        problems.init(paths, overwrite, schedules, encoding)


@main.command()
@click.argument("folder", metavar="DIR", envvar="ISLANDS_OUT")
@option("--deadline", prefix="ISLANDS_PICK", metavar="DAYS|DATE", help="The cheapest plan that ends by then.")
@option("--budget", prefix="ISLANDS_PICK", metavar="COST", help="The fastest plan within this cost.")
@option("--day-worth", prefix="ISLANDS_PICK", metavar="COST", help="The plan with the least cost + COST x duration.")
@option("--confidence", prefix="ISLANDS_PICK", type=float, metavar="PERCENT", help="Judge by this level of risk.")
@option("--id", "plan_id", prefix="ISLANDS_PICK", metavar="ID", help="The plan with this id, such as 003.")
@option(
    "--out",
    prefix="ISLANDS_PICK",
    metavar="FILE|FOLDER",
    help="Write the plan as .xlsx, .csv, .xer or .xml; or into a copy of each file solved.",
)
@option(
    "--hold",
    prefix="ISLANDS_PICK",
    type=click.Choice(["constraints", "links"]),
    help="How an .xer or .xml holds the plan: by constraints (the default), or by links along the crews' routes.",
)
@option(
    "--look-ahead", prefix="ISLANDS_PICK", type=float, metavar="DAYS", help="Give the work and moves of the next DAYS."
)
@option("--resource", prefix="ISLANDS_PICK", metavar="ID", help="Give the work and moves of this crew or machine.")
@option("--all-moves", prefix="ISLANDS_PICK", is_flag=True, help="Also list units that stay where they are.")
@option("--overwrite", prefix="ISLANDS_PICK", is_flag=True, help="Replace FILE if it exists.")
def pick(folder: str, **options: Any) -> None:
    """Choose a plan, and say why it ends when it does.

    With no deadline, budget, worth of a day or id, the suggested plan is chosen.

    \b
    Examples:
      islands pick runs/valley --day-worth 2500
      islands pick runs/valley --deadline 2027-09-17 --confidence 80
      islands pick runs/valley --budget 1,700,000 --out plan.xlsx
      islands pick runs/site --out new.xer --hold links
      islands pick runs/firm --out new-plans
      islands pick runs/valley --look-ahead 21 --resource cranes
    """
    with _messages():
        from islands.console import plans
        from islands.results.handing_out import Output
        from islands.results.picking import Wishes

        wishes = Wishes(**{field.name: options.pop(field.name) for field in fields(Wishes)})
        plans.pick(folder, wishes, Output(**options))


@main.command()
@click.argument("paths", metavar="OLD NEW...", nargs=-1, required=True)
@option("--milestone", prefix="ISLANDS_COMPARE", metavar="ID", help="Explain this task's finish, not the whole job's.")
@encoding_option
@option(
    "--out",
    prefix="ISLANDS_COMPARE",
    metavar="FILE",
    help="Write a page (.html), a workbook (.xlsx), or the days by task and cause (.csv).",
)
@option("--overwrite", prefix="ISLANDS_COMPARE", is_flag=True, help="Replace FILE if it exists.")
def compare(
    paths: tuple[str, ...], milestone: str | None, encoding: str | None, out: str | None, overwrite: bool
) -> None:
    """Say why the finish slipped, between schedule files or runs.

    Each is measured against the first. Files need no search. For runs it also gives the cost at the same date,
    the date at the same cost, and the fleet.

    \b
    Examples:
      islands compare june.xer july.xer --milestone M100 --out slip.csv
      islands compare runs/site runs/late --out compare.html
    """
    with _messages():
        from islands.console.compare import compare

        compare(paths, milestone, encoding, out, overwrite)


@main.command()
@click.argument("folder", metavar="DIR", envvar="ISLANDS_OUT")
@option("--low", prefix="ISLANDS_RISK", type=float, metavar="FACTOR", help="The least that work takes, such as 0.9.")
@option("--high", prefix="ISLANDS_RISK", type=float, metavar="FACTOR", help="The most that work takes, such as 1.3.")
@option(
    "--correlation", prefix="ISLANDS_RISK", type=float, metavar="SHARE", help="How far tasks overrun together (0.3)."
)
@option(
    "--starts",
    prefix="ISLANDS_RISK",
    type=click.Choice(["planned", "asap"]),
    default="planned",
    help="Work waits for its planned start (the default), or starts as soon as it can.",
)
@option("--record", prefix="ISLANDS_RISK", metavar="FILE", help="Your firm's finished projects, in place of ours.")
@option("--replays", prefix="ISLANDS_RISK", type=click.IntRange(1, 10**6), default=1000, help="Default 1000.")
@option("--seed", prefix="ISLANDS_RISK", type=click.IntRange(0), default=1, help="Seed of the draws (default 1).")
@option("--report/--no-report", prefix="ISLANDS_RISK", default=True, help="Write the report again (the default).")
def risk(folder: str, report: bool, **options: Any) -> None:
    """Say how sure each plan's finish and cost are.

    Each plan is replayed with the problem's `uncertainty` and `risks`. The options replace its figures.
    With no figures at all, it goes by the record of real finished projects.

    \b
    Examples:
      islands risk runs/valley
      islands risk runs/bridge --low 0.9 --high 1.3
    """
    with _messages():
        from islands.console.risk import risk
        from islands.results.assessing import Assumptions

        risk(folder, Assumptions(**options), report)


@main.command()
@click.argument("folder", metavar="DIR", envvar="ISLANDS_OUT")
def report(folder: str) -> None:
    """Write a run's report.html and plans.xlsx again.

    \b
    Example:
      islands report runs/bridge
    """
    with _messages():
        from islands.console import plans

        plans.report(folder)


@main.command()
@serving_options
def serve(log_format: str, **options: Any) -> None:
    """Offer all this in a browser, for a team.

    The first start prints a link that signs you in. ISLANDS_TOKEN supplies a token of your own.

    \b
    Examples:
      islands serve
      islands serve --host 0.0.0.0 --allow-host plans.example.com --slots 4 --address head:6379
    """
    with _messages(log_format):
        from islands.console import service

        service.serve(**options)


@main.command()
@click.argument("action", type=click.Choice(["add", "list", "remove"]))
@click.argument("name", required=False)
@data_option
def token(action: str, name: str | None, data: str | None) -> None:
    """Add, list or remove the service's tokens.

    A new token is printed once, and only its hash is kept. A running service follows at once.

    \b
    Examples:
      islands token add site-office
      islands token remove site-office
    """
    if name is None and action != "list":
        raise click.UsageError(f"Name the token, as in: islands token {action} site-office")
    with _messages():
        from islands.console import service

        if name is None or action == "list":
            service.list_tokens(data)
        elif action == "add":
            service.add_token(data, name)
        else:
            service.remove_token(data, name)


@main.command()
@click.argument("target", metavar="FOLDER")
@data_option
def backup(target: str, data: str | None) -> None:
    """Copy the service's data into a new folder, also while it runs.

    \b
    Examples:
      islands backup backups/2027-03-01
    """
    with _messages():
        from islands.console import service

        service.backup(data, target)


if __name__ == "__main__":
    main()
