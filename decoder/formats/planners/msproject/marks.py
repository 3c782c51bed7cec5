"""The text fields of MS Project's tasks that hold our marks. They are known by their aliases."""

from collections.abc import Mapping

from decoder.formats.planners.marks import FIELDS
from decoder.formats.planners.xml_tree import Content, Document, Element

_TEXT30 = 188744016  # The fields from Text11 on are numbered in a row.
_TEXT_FIELDS = {str(_TEXT30 - 30 + number): f"Text{number}" for number in range(30, 10, -1)}
_AFTER_LINKS = ("ExtendedAttribute", "Baseline", "OutlineCode", "TimephasedData")  # a task's last parts


class MarkFields:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._definitions = document.root.all("ExtendedAttributes", "ExtendedAttribute")
        self._names = {
            one.text("FieldID"): one.text("Alias") for one in self._definitions if one.text("Alias") in FIELDS
        }

    def of(self, task: Element) -> dict[str, Element]:
        """Its marks' elements, by field."""
        elements = task.all("ExtendedAttribute") if self._names else []
        return {self._names[key]: one for one in elements if (key := one.text("FieldID")) in self._names}

    def write(self, texts: Mapping[Element, Mapping[str, str]]) -> bool:
        """False if too few fields are free."""
        keys = {name: key for key, name in self._names.items()}
        missing = [field for field in FIELDS if field not in keys and any(field in own for own in texts.values())]
        in_use = self._definitions + self._document.root.all("Tasks", "Task", "ExtendedAttribute")
        taken = {one.text("FieldID") for one in in_use}
        free = [key for key in _TEXT_FIELDS if key not in taken]
        if len(free) < len(missing):
            return False
        new = dict(zip(missing, free, strict=False))
        self._define(new)
        keys |= new
        for task, own in texts.items():
            present = self.of(task)
            for field, text in own.items():
                if field in present:
                    self._document.remove(present[field])
                self.add_to(task, "ExtendedAttribute", [("FieldID", keys[field]), ("Value", text)])
        return True

    def add_to(self, task: Element, tag: str, content: Content) -> None:
        """A link or a field, in its place among the task's parts."""
        if same := task.all(tag):
            self._document.add_after(same[-1], tag, content)
        elif following := [one for one in task.children if one.tag in _AFTER_LINKS]:
            self._document.add_before(following[0], tag, content)
        else:
            self._document.add_after(task.children[-1], tag, content)

    def _define(self, keys: Mapping[str, str]) -> None:
        root = self._document.root
        rows = [[("FieldID", key), ("FieldName", _TEXT_FIELDS[key]), ("Alias", name)] for name, key in keys.items()]
        if self._definitions:
            for row in rows:
                self._document.add_after(self._definitions[-1], "ExtendedAttribute", row)
        elif rows:
            for empty in root.all("ExtendedAttributes"):
                self._document.remove(empty)
            following = next(one for one in root.children if one.tag in ("Calendars", "Tasks"))
            self._document.add_before(following, "ExtendedAttributes", [("ExtendedAttribute", row) for row in rows])
