"""Messages in the words of the pages and routes, for people who have no command line."""

from types import MappingProxyType

from decoder.messages import Option, Voice

# A request spells an option as the command does, with underscores, but for these.
_SETTINGS = {"from": "start_from", "step": "steps", "with": "choices"}
_SEARCH_AGAIN = "Search on, which writes the results again."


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
            "pick-a-date": "The report, and the download for Excel, list the changes that each plan needs.",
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
