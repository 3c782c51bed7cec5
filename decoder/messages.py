"""Messages as records, which the terminal and the service's pages each put in their own words."""

from collections.abc import Mapping
from string import Formatter
from typing import Any, NamedTuple, Self


class Option(NamedTuple):
    """One of a command's options, by its name in the terminal without the dashes, and what was given for it."""

    name: str
    value: object = ""


class Voice(Formatter):
    """The terminal's way to word a message. Another medium names options its own way, and has its own `remedies`."""

    remedies: Mapping[str, str] = {}  # templates by the message's code; an empty one leaves the remedy out

    def option(self, option: Option) -> str:
        return f"--{option.name} {option.value}".rstrip()

    def say(self, message: object) -> str:
        """Plain text is the same in every voice."""
        if isinstance(message, Option):
            return self.option(message)
        if not isinstance(message, Message):
            return str(message)
        text = self.vformat(message.says, (), message.values)
        if remedy := self.vformat(self.remedies.get(message.code, message.remedy), (), message.values):
            text += _before(remedy, text) + remedy
        return f"{self.say(message.place)}: {text}" if message.place else text.strip()

    def get_field(self, field_name: str, args: Any, kwargs: Mapping[str, Any]) -> tuple[Any, str]:
        if field_name.startswith("--"):
            value: Any = Option(*field_name.removeprefix("--").split(" ", 1))
        else:
            value = kwargs[field_name]
        return (self.say(value) if isinstance(value, Option | Message) else value), field_name


def _before(remedy: str, text: str) -> str:
    """A remedy that is a sentence of its own follows after a space, and a clause after a semicolon."""
    if not text:
        return ""
    return " " if text.endswith(".") or remedy[0].isupper() else "; "


class Message(str):
    """What is so (`says`), where (`place`), and what to do (`remedy`). As text, it is in the terminal's words.

    `says` and `remedy` are templates of `values`, in which `{--limits planned}` names an option. A value may be
    a message itself. Text that names no option and no command needs no record, and may stand wherever one can.
    """

    code: str
    says: str
    place: str | Option
    remedy: str
    values: dict[str, Any]

    def __new__(cls, code: str, says: str, *, place: str | Option = "", remedy: str = "", **values: Any) -> Self:
        record = {"code": code, "says": says, "place": place, "remedy": remedy, "values": values}
        unworded = super().__new__(cls)
        vars(unworded).update(record)
        message = super().__new__(cls, Voice().say(unworded))
        vars(message).update(record)
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str, str], dict[str, Any]]:
        """For copy and pickle."""
        return (self.code, self.says), {"place": self.place, "remedy": self.remedy, **self.values}


def at(place: str | Option, message: str) -> Message:
    """The message with a place in front. Joining them as text would lose the record."""
    return Message("placed", "{message}", place=place, message=message)


def joined(separator: str, *messages: str) -> Message:
    """Those that are not empty, as one message."""
    parts = {f"part{number}": message for number, message in enumerate(messages) if message}
    return Message("joined", separator.join(f"{{{name}}}" for name in parts), **parts)
