"""Messages in the words of the pages and routes, for people who have no command line."""

import datetime
import re
from types import MappingProxyType

from decoder.messages import Option, Voice

# A request spells an option as the command does, with underscores, but for these.
_SETTINGS = {"from": "start_from", "step": "steps", "with": "choices"}
_SEARCH_AGAIN = "Search on, which writes the results again."
_MOMENT = re.compile(r"(?<![\w-])(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::\d\d)?)?(?![\w-]|\.\w)")
_END_OF_DAY = re.compile(r"(?:deadline|due|due date)(?: of)? $")
_KEY_PATH = re.compile(r"\b(project|task|resource|activitie)s\['([^']*)'\]((?:\.\w+|\[[^\]]*\])*)")
_OUR_FILES = re.compile(r"^(changes|eased)(-\d+)?\.json: ")
_KEYS = "late_cost|early_bonus|indirect_cost|idle_rate|not_before|max_lag|off_hire|as_of|start_from|time_limit"
_KEY_IN_BRACKETS = re.compile(rf" \((?:{_KEYS})\)")
_KEY = re.compile(rf"(?<![\w'])(?:{_KEYS})(?![\w'])")
_FLAG = re.compile(r"(?<![\w-])--([a-z]+(?:-[a-z]+)*)")


class _PageVoice(Voice):
    remedies = MappingProxyType(
        {
            "other-limits": "To set your own, fill in a workbook of choices.",
            "no-choices": "each job's page offers one",
            "run-saved": "",
            "run-not-saved": "What was saved before is whole. Once that is mended, carry on the search.",
            "report-not-written": "",
            "results-damaged": _SEARCH_AGAIN,
            "no-plan-yet": "",
            "risk-outdated": "Assess the risk again.",
            "unexplained-days": "The check of the file lists the dates that differ, and what was left out.",
            "nothing-to-hold": "Add format=xer or format=xml.",
            "sites-in-one-file": "For each site's own file, ask for format=zip.",
            "horizon": "",
            "pick-a-date": "",
            "table-held": "",
            "folder-taken": "",
            "folder-has-run": "",
            "no-earlier-plans": "Name a job that has plans.",
            "too-many-islands": "Ask for fewer islands.",
        }
    )

    def option(self, option: Option) -> str:
        if option.name == "limits" and option.value:
            return f"the choice '{option.value}'"
        name = _SETTINGS.get(option.name, option.name.replace("-", "_"))
        return f"{name} {option.value}".rstrip()


def for_pages(message: object) -> str:
    """A message, or an error or a warning that was raised with one."""
    if isinstance(message, Exception) and len(message.args) == 1:
        message = message.args[0]
    return _PageVoice().say(message)


def plain(text: str) -> str:
    """For a planner's eyes: with dates as people write them, and with no flag or key's path."""
    text = _KEY_PATH.sub(_place_in_words, _OUR_FILES.sub("", text))
    text = _KEY.sub(lambda key: key[0].replace("_", " "), _KEY_IN_BRACKETS.sub("", text))
    return _MOMENT.sub(_moment_in_words, _FLAG.sub(lambda flag: f"the {flag[1].replace('-', ' ')}", text))


def _place_in_words(path: re.Match[str]) -> str:
    kind = "activity" if path[1] == "activitie" else path[1]
    keys = [key.replace("_", " ") for key in re.findall(r"\.(\w+)", path[3])]
    return ", ".join([f"{kind} {path[2]}", *keys])


def _moment_in_words(found: re.Match[str]) -> str:
    """A deadline at midnight is the end of the day before."""
    try:
        date = datetime.date.fromisoformat(found[1])
    except ValueError:
        return found[0]
    if found[2] == "00:00" and _END_OF_DAY.search(found.string, 0, found.start()):
        date -= datetime.timedelta(1)
    return f"{date.day} {date:%b} {date.year}" + ("" if found[2] in (None, "00:00") else f" at {found[2]}")
