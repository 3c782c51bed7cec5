"""Which activities are site work, which alone can be hastened. It is a guess, from names, headings and resources."""

from collections import Counter
from collections.abc import Iterator, Sequence

from decoder.formats.planners.calendars import ELAPSED
from decoder.formats.planners.schedule import Activity, by_site
from decoder.formats.planners.sooner import words
from decoder.formats.planners.sooner.words import folded

SITE_WORK = "site work"
UNREAD = "unread"  # taken for site work, though nothing says so
UNCLEAR = "unclear"  # left alone, as nothing says that it is site work
WAITING = "waiting"

_OF_THE_WHOLE_JOB = 0.9  # A heading that covers so large a share of the activities says nothing of one.
_SITE_WORDS = (words.STRUCTURE, words.FITTING_OUT, words.ADVANCING, words.OTHER_SITE_WORK)


class SiteWork:
    """`kinds` has for each activity one of the four above, or a key of `words.NOT_ON_SITE`."""

    def __init__(self, activities: Sequence[Activity]) -> None:
        self._files = {own[0].project.site: _File(own) for own in by_site(activities)}
        self.kinds = {one: self._files[one.project.site].kind(one) for one in activities}

    def is_on_site(self, activity: Activity) -> bool:
        return self.kinds[activity] in (SITE_WORK, UNREAD)

    def is_structure(self, activity: Activity) -> bool | None:
        """By its name, or else by the nearest heading that tells. None if nothing does."""
        for text in (activity.name, *self._files[activity.project.site].telling_headings(activity)):
            if words.STRUCTURE.search(folded(text)):
                return True
            if words.FITTING_OUT.search(folded(text)):
                return False
        return None


class _File:
    """The habits of one file, by which its activities are read."""

    def __init__(self, activities: Sequence[Activity]) -> None:
        uses = Counter(heading for one in activities for heading in set(_headings(one)))
        self._too_wide = {heading for heading, count in uses.items() if count > _OF_THE_WHOLE_JOB * len(activities)}
        self._said: dict[str, str | None] = {}
        working = [one for one in activities if one.duration or one.remaining]
        self._works_every_day = 2 * sum(map(_never_rests, working)) > len(working)
        self._has_resources = 2 * sum(bool(one.assignments) for one in working) > len(working)
        self._is_understood = 2 * sum(bool(self._says(one.name)) for one in working) > len(working)

    def telling_headings(self, activity: Activity) -> list[str]:
        return [heading for heading in _headings(activity) if heading not in self._too_wide]

    def kind(self, activity: Activity) -> str:
        by_name = self._says(activity.name)
        if by_name not in (None, SITE_WORK):
            return str(by_name)

        headings = self.telling_headings(activity)
        by_headings = [self._says(heading) for heading in headings if not words.BUILDING.search(folded(heading))]
        if elsewhere := [kind for kind in by_headings if kind not in (None, SITE_WORK)]:
            return str(elsewhere[0])

        crews = [one.resource for one in activity.assignments if one.resource.kind != "material"]
        if activity.calendar is ELAPSED or (_never_rests(activity) and not self._works_every_day and not crews):
            return WAITING
        if by_name:
            return SITE_WORK
        if crews and all(words.OFFICE_STAFF.search(folded(crew.name or crew.id)) for crew in crews):
            return "general"
        if activity.assignments or SITE_WORK in map(self._says, headings):
            return SITE_WORK
        return UNCLEAR if self._has_resources or self._is_understood else UNREAD

    def _says(self, text: str) -> str | None:
        """The kind of work that some words name. Any word of what is not site work outweighs all others."""
        if text not in self._said:
            plain = folded(text)
            kind = next((kind for kind, pattern in words.NOT_ON_SITE.items() if pattern.search(plain)), None)
            is_on_site = kind is None and any(pattern.search(plain) for pattern in _SITE_WORDS)
            self._said[text] = SITE_WORK if is_on_site else kind
        return self._said[text]


def _headings(activity: Activity) -> Iterator[str]:
    """Its WBS from the nearest element up, and then the values of its codes."""
    yield from reversed(activity.group)
    yield from (code[-1] or code[1] for code in activity.codes)


def _never_rests(activity: Activity) -> bool:
    return all(activity.calendar.week)
