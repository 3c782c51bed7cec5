"""XML as a tree that knows its place in the file, so that an edit leaves every other byte as it was."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NoReturn
from xml.parsers import expat
from xml.sax.saxutils import escape

from decoder.errors import InputError
from decoder.formats.planners.fields import Fields
from decoder.model import limits

_OPENING = re.compile(rb"""<([^\s/>]+)(?:"[^"]*"|'[^']*'|[^>"'])*>""")
# P6 lets control characters from pasted notes into its XML. The parser gets blanks of the same length.
_FORBIDDEN = re.compile(
    rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]|\xed[\xa0-\xbf][\x80-\xbf]"
    rb"|&#(?:x0*1?[0-9a-fA-F]|x[dD][89a-fA-F][0-9a-fA-F]{2}|0*(?:[12]?[0-9]|3[01]));"
)

Content = str | Sequence[tuple[str, "Content"]]


class Element(Fields):
    """`tag` has no prefix. `begin` is the offset of the opening tag, and `close` that of the closing one."""

    __slots__ = ("_by_tag", "begin", "children", "close", "content", "document", "tag")

    def __init__(self, document: "Document", tag: str, begin: int) -> None:
        self.document, self.tag, self.begin, self.close, self.content = document, tag, begin, begin, ""
        self.children: list[Element] = []
        self._by_tag: dict[str, Element] | None = None

    def child(self, tag: str) -> "Element | None":
        if self._by_tag is None:
            self._by_tag = {child.tag: child for child in reversed(self.children)}
        return self._by_tag.get(tag)

    def all(self, *path: str) -> list["Element"]:
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def text(self, name: str) -> str:
        child = self.child(name)
        return child.content.strip() if child else ""

    def attribute(self, name: str) -> str:
        found = re.search(rb"""\s%s\s*=\s*["']([^"']*)""" % name.encode(), self.document.opening(self)[0])
        return found[1].decode() if found else ""

    def place(self, name: str) -> str:
        line = self.document.data.count(b"\n", 0, (self.child(name) or self).begin) + 1
        return f"{self.document.source}, line {line}, {self.tag}/{name}"


class Document:
    def __init__(self, source: str, text: str) -> None:
        self.source, self.data = source, text.encode("utf-8", "surrogatepass")
        self._replaced: dict[Element, bytes] = {}
        self._added: dict[tuple[Element, str], tuple[int, int, bytes]] = {}
        self.root = self._parse()

    def _parse(self) -> Element:
        parser, stack = expat.ParserCreate("utf-8"), [Element(self, "", 0)]
        tags: dict[str, str] = {}
        skipped = max(self.data.find(b"<"), 0)

        def start(name: str, _attributes: object) -> None:
            tag = tags.get(name) or tags.setdefault(name, name.rpartition(":")[2])
            element = Element(self, tag, skipped + parser.CurrentByteIndex)
            stack[-1].children.append(element)
            stack.append(element)
            if len(stack) > limits.NESTING:
                refuse(f"is nested more than {limits.NESTING} deep, which is the limit")

        def end(_name: str) -> None:
            stack.pop().close = skipped + parser.CurrentByteIndex

        def characters(text: str) -> None:
            if not stack[-1].children:
                stack[-1].content += text

        def refuse(reason: str) -> NoReturn:
            line = parser.CurrentLineNumber + self.data.count(b"\n", 0, skipped)
            raise InputError(f"{self.source}, line {line}: {reason}; export it again from P6 or MS Project")

        if self.data.count(b"<") > limits.CELLS:
            refuse(f"has over {limits.CELLS:,} tags, which is the limit")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, characters
        parser.StartDoctypeDeclHandler = lambda *_: refuse("has a DOCTYPE, and XML entities are not read")
        try:
            parser.Parse(_FORBIDDEN.sub(lambda found: b" " * len(found[0]), self.data[skipped:].rstrip(b"\x1a")), True)
        except expat.ExpatError as error:
            refuse(f"is damaged or cut short, or is not XML ({expat.ErrorString(error.code)})")
        return stack[0].children[0]

    def set(self, parent: Element, tag: str, text: str, order: Sequence[str] | None = None) -> None:
        """Empty text makes the child nil. One that is absent is added where `order` has it, or by the alphabet."""
        if child := parent.child(tag):
            self._replaced.pop(child, None)
            if text != child.content.strip():
                self._replaced[child] = self._written(child, tag, text)
        elif not text:
            self._added.pop((parent, tag), None)
        else:
            if order:
                before = [one for one in parent.children if one.tag in order[: order.index(tag)]]
            else:  # Nested elements follow, in an alphabet of their own.
                before = list(takewhile(lambda one: one.tag < tag, parent.children))
            sibling = before[-1] if before else parent.children[0]
            self._added[parent, tag] = self._insertion(sibling, tag, text, order.index(tag) if order else 0)

    def add_after(self, sibling: Element, tag: str, content: Content) -> None:
        self._added[sibling, str(len(self._added))] = self._insertion(sibling, tag, content, len(self._added))

    def add_before(self, sibling: Element, tag: str, content: Content) -> None:
        indent = self._indent(sibling)
        new = indent + self._written(sibling, tag, content)
        self._added[sibling, str(len(self._added))] = sibling.begin - len(indent), len(self._added), new

    def remove(self, element: Element) -> None:
        self._replaced[element] = b""

    def text(self) -> str:
        """With the edits."""
        edits = [(offset, rank, name, offset, new) for (_, name), (offset, rank, new) in self._added.items()]
        for element, new in self._replaced.items():
            begin = element.begin - (0 if new else len(self._indent(element)))
            edits.append((begin, len(self.data), "", self._end(element), new))
        parts, done = list[bytes](), 0
        for begin, _, _, end, new in sorted(edits):
            parts += self.data[done:begin], new
            done = end
        return b"".join([*parts, self.data[done:]]).decode("utf-8", "surrogatepass")

    def _insertion(self, sibling: Element, tag: str, content: Content, rank: int) -> tuple[int, int, bytes]:
        """`rank` orders those that follow one sibling."""
        return self._end(sibling), rank, self._indent(sibling) + self._written(sibling, tag, content)

    def _written(self, like: Element, tag: str, content: Content) -> bytes:
        prefix = self.opening(like)[1].decode().removesuffix(like.tag)
        if not content:
            nil = ' xsi:nil="true"' if b"xmlns:xsi" in self.opening(self.root)[0] else ""
            return f"<{prefix}{tag}{nil} />".encode()
        return markup(tag, content, prefix).encode()

    def opening(self, element: Element) -> re.Match[bytes]:
        opening = _OPENING.match(self.data, element.begin)
        assert opening
        return opening

    def _end(self, element: Element) -> int:
        opening = self.opening(element)
        return opening.end() if opening[0].endswith(b"/>") else self.data.index(b">", element.close) + 1

    def _indent(self, element: Element) -> bytes:
        before = self.data[max(0, element.begin - 200) : element.begin]
        return before[len(before.rstrip()) :]


def markup(tag: str, content: Content, prefix: str = "", indent: str = "") -> str:
    """`indent` is the line end and the blanks before this element; with none, it all goes on one line."""
    if isinstance(content, str):
        return f"<{prefix}{tag}>{escape(content)}</{prefix}{tag}>"
    deeper = indent and indent + "  "
    inner = "".join(deeper + markup(name, part, prefix, deeper) for name, part in content if part)
    return f"<{prefix}{tag}>{inner}{indent}</{prefix}{tag}>"
