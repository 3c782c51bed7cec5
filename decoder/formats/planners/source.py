"""A schedule file's bytes, its encoding, and which tool's file it is."""

import codecs
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from decoder.errors import InputError
from decoder.formats.code_pages import likeliest_code_page
from decoder.formats.planners.editor import Editor
from decoder.formats.planners.fields import tidy
from decoder.formats.planners.msproject import values as msproject
from decoder.formats.planners.msproject.editor import MsProjectEditor
from decoder.formats.planners.msproject.mpp import mpp_as_xml
from decoder.formats.planners.msproject.reading import read_msproject
from decoder.formats.planners.p6 import p6_xml
from decoder.formats.planners.p6.editor import P6Editor
from decoder.formats.planners.p6.reading import read_p6
from decoder.formats.planners.p6.xer import XerFile
from decoder.formats.planners.schedule import Schedule
from decoder.formats.planners.xml_tree import Document
from decoder.formats.text import read_bytes, unicode_form
from decoder.messages import Message
from decoder.model.validation.faults import listed, shown

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")

KEPT = "kept-source"  # in a result folder: the file with its own ending, and what is known of it as .json

File = XerFile | p6_xml.P6XmlFile | Document


@dataclass(frozen=True)
class Source:
    """`name` is for messages. Of an .mpp file, `raw` is its conversion to XML."""

    name: str
    suffix: Literal[".xer", ".xml"]
    raw: bytes
    encoding: str

    def open(self) -> File:
        try:
            text = self.raw.decode(self.encoding, self._errors)
        except (UnicodeError, LookupError):
            remedy = "state its {--encoding}, or export it again"
            says = "is not valid {encoding} text"
            raise InputError(
                Message("wrong-encoding", says, place=self.name, remedy=remedy, encoding=self.encoding)
            ) from None
        if self.suffix == ".xer":
            return XerFile(self.name, text)
        document = Document(self.name, text)
        if document.root.tag == p6_xml.ROOT:
            return p6_xml.P6XmlFile(document)
        if document.root.tag != msproject.ROOT:
            raise InputError(
                f"{self.name}: begins with <{document.root.tag[:40]}>, so it is no schedule; "
                "export XML from P6, or save as XML from MS Project"
            )
        return document

    @property
    def is_p6_xml(self) -> bool:
        """By its first lines, as parsing it all takes seconds."""
        return f"<{p6_xml.ROOT}" in self.raw[:2000].decode(self.encoding, "ignore")

    def edited(self, file: File) -> "Source":
        return Source(self.name, self.suffix, file.text().encode(self.encoding, self._errors), self.encoding)

    def fitted(self, text: str) -> str:
        """With a question mark for each letter that the file's encoding lacks."""
        return text.encode(self.encoding, "replace").decode(self.encoding)

    def result_files(self) -> dict[str, bytes]:
        """What a result folder keeps, so that a plan can be written back."""
        about = {"format": 1, "name": Path(self.name).name, "suffix": self.suffix, "encoding": self.encoding}
        return {KEPT + self.suffix: self.raw, f"{KEPT}.json": json.dumps(about).encode()}

    @property
    def _errors(self) -> str:
        """Bytes that mean nothing in the encoding are carried through, so that they can be written back."""
        return "surrogatepass" if self.encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"


def load(path: Path, stated: str | None, notes: list[str]) -> Source:
    name, raw = str(path), read_bytes(path)
    if path.suffix.lower() == ".mpp":
        return Source(name, ".xml", mpp_as_xml(name, raw), "utf-8")
    if raw.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError(f"{name}: is a compressed archive; unpack it, and give the file inside")
    suffix: Literal[".xer", ".xml"] = ".xer" if path.suffix.lower() == ".xer" else ".xml"
    encoding = (
        _marked(raw) or (stated and _known(name, stated)) or _declared(name, raw) or _guessed(name, suffix, raw, notes)
    )
    if encoding == "utf-8" and (strays := _stray_words(raw)):
        says = "is UTF-8 but for some stray bytes, shown as \ufffd in {words}"
        remedy = "type those names again, or state the file's {--encoding}"
        notes.append(Message("stray-bytes", says, place=name, remedy=remedy, words=listed(strays, 3)))
    return Source(name, suffix, raw, encoding)


def read_schedule(file: File, found: Schedule | None = None) -> Schedule:
    """`found` is the schedule of the same file before our marks were undone."""
    if isinstance(file, Document):
        return read_msproject(file, found)
    schedule = read_p6(file, file.currency)
    if isinstance(file, p6_xml.P6XmlFile):
        schedule.count("baseline projects (left out)", file.baselines)
    return schedule


def editor_of(file: File) -> Editor:
    return MsProjectEditor(file) if isinstance(file, Document) else P6Editor(file)


def _marked(raw: bytes) -> str | None:
    """With the order of bytes spelt out, so that a mark stays in the text and is written back as it was."""
    form = unicode_form(raw[:2000]) or ""
    if form in ("utf-16", "utf-32"):
        return f"{form}-{'le' if raw.startswith(codecs.BOM_UTF16_LE) else 'be'}"
    return form if form.startswith("utf-16") or raw.startswith(codecs.BOM_UTF8) else None


def _known(name: str, encoding: str) -> str:
    try:
        b"%T".decode(encoding, "replace")
    except (LookupError, ValueError):
        raise InputError(f"{name}: there is no encoding {shown(encoding)}; use a name such as cp1252") from None
    return codecs.lookup(encoding).name.removesuffix("-sig")


def _declared(name: str, raw: bytes) -> str | None:
    """An editor may save a file anew and leave its declaration, so one that the bytes belie is passed over."""
    if not (declared := _DECLARED.match(raw)) or declared[1].lower().startswith(b"utf"):
        return None
    return "utf-8" if not raw.isascii() and _is_utf8(raw) else _known(name, declared[1].decode())


def _guessed(name: str, suffix: str, raw: bytes, notes: list[str]) -> str:
    """By the names alone: currency signs and pasted notes are often in another code page."""
    if raw.isascii():  # What we add to it must be in the code page that the tool will read it in.
        return "cp1252" if suffix == ".xer" else "utf-8"
    if _is_utf8(raw):
        return "utf-8"
    names = _names(name, suffix, raw)
    if _is_mostly_utf8(raw if names.isascii() else names):
        return "utf-8"
    if names.isascii():
        return "cp1252"
    page = codecs.lookup(likeliest_code_page(names)).name
    words = [tidy(word) for word in dict.fromkeys(names.decode(page, "replace").split()) if not word.isascii()]
    says = "does not say its code page and was read as {page}, which gives {words}"
    remedy = "if that is wrong, state it with {--encoding}"
    notes.append(Message("guessed-encoding", says, place=name, remedy=remedy, page=page, words=listed(words, 3)))
    return page


def _names(name: str, suffix: str, raw: bytes) -> bytes:
    if suffix == ".xer":
        text = raw.removeprefix(codecs.BOM_UTF8).decode("ascii", "surrogateescape")
        return XerFile(name, text).names().encode("ascii", "surrogateescape")
    return b" ".join(re.findall(rb"Name>([^<]+)</", raw))


def _is_mostly_utf8(raw: bytes) -> bool:
    """Text in a code page seldom has even one sequence that is valid UTF-8."""
    text = raw.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays


def _stray_words(raw: bytes) -> list[str]:
    if _is_utf8(raw):
        return []
    words = (word for word in re.split(r"[\s<>]+", raw.decode("utf-8", "replace")) if "\ufffd" in word)
    return [word[:40] for word in dict.fromkeys(words)]


def _is_utf8(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeError:
        return False
    return True
