"""Reading floors, zones, piers and the like from a name, a WBS element or a code."""

import functools
import re
from typing import NamedTuple

from decoder.formats.planners.sooner.words import any_of, folded

LEVEL = "level"  # Places that differ only in this stand on one another.
STEP = "step"  # These follow from one another, as the spans of a deck or the lifts of a wall do.

_LEVELS = (
    "floors?|flr|levels?|lvl|lev|storeys?|story|planta|piso|nivel|andar|pavimento|etage|niveau|geschoss|og|ebene"
    "|verdieping|verd|piano|pietro|kat|lantai|этажа?|этаже|уровень|الدور|الطابق"
)
# By the name that we give them: those that stand side by side
_SIDE_BY_SIDE = {
    "zone": "zones?|zona|z|zn|strefa|зона|захватка|منطقة",
    "area": "area|sector|secteur|setor|sektor|section|seccion|tramo|trecho|abschnitt|bauteil|участок|секция",
    "block": "block|blk|bloque|bloco|bloc|blok|blocco|wing|tower|torre|блок|корпус",
    "building": "building|bldg|edificio|batiment|gebaude|gebouw|budynek|bina|gedung|здание|مبنى",
    "house": "house|villa|plot|lot|casa|vivienda|maison|haus|woning|dom|дом|فيلا",
    "unit": "unit|apartment|apt|flat|room|apartamento|logement|wohnung|квартира",
    "pier": "piers?|pila|pilone|pfeiler|pijler|bent|опора",
    "abutment": "abutment|estribo|encontro|culee|widerlager|landhoofd|устой",
    "bridge": "bridge|viaduct|culvert|puente|ponte|pont|brucke|brug|мост",
    "turbine": "turbine|wtg|wec|wea|aerogenerador|tank|silo|pylon|station",
}
_STEPS = "span|vano|travee|segment|seg|lift|pour|ring|layer|coat|stage|phase|fase|etapa|part|km|ch|chainage|ярус|этап"
_ORDINALS = (
    "ground|gr|grd|terreo",
    "first|primera?|primeiro|premier|eerste",
    "second|segund[ao]|deuxieme|tweede",
    "third|tercera?|terceiro|troisieme|derde",
    "fourth|forth|cuart[ao]|quarto|vierde",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
)
_SIDES = "north|south|east|west|left|right"
_GAP = r"[\s#:.\-№]*(?:no\b\.?|nr\b\.?)?\s*"
_MARK = rf"(?:[a-z]?\d{{1,4}}[a-z]?|(?<=[\s#\-])(?:[a-z]|{_SIDES}))"
_END = r"(?![^\W_])"
_BEGIN = r"(?<![^\W_])"

PLACE_CODES = {
    LEVEL: re.compile(rf"{_BEGIN}(?:{_LEVELS}){_END}"),
    **{name: re.compile(rf"{_BEGIN}(?:{spellings}){_END}") for name, spellings in _SIDE_BY_SIDE.items()},
}
SIDE_BY_SIDE = frozenset(_SIDE_BY_SIDE)
EVERYWHERE = any_of("all$, general, whole, overall, common, n a$, none$, todo, tous$, alle$, все$")


class Mention(NamedTuple):
    """Some letters of a folded text that name a place: its kind, such as 'zone', and which of those it is."""

    kind: str
    value: str
    begin: int
    end: int


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(rf"{_BEGIN}(?:{text}){_END}")


# The kind, what stands before the group that is matched, and the pattern. Of two that overlap, the first counts.
_PATTERNS = [
    (LEVEL, "b", _pattern(rf"(?:basement|sotano|subsolo|sous.sol|подвал)(?:{_GAP}(\d))?(?:\s*(?:{_LEVELS}))?")),
    (LEVEL, "b", _pattern(rf"b\.\s*(?:{_LEVELS})()")),
    (LEVEL, "roof", _pattern(rf"roof\s*(?:{_LEVELS})()")),
    (
        LEVEL,
        "",
        _pattern(rf"(\d{{1,3}})\s*(?:st|nd|rd|th|er|eme|e|o|a|-?[ийго]{{1,2}})?\.?\s*(?:{_LEVELS})(?!{_GAP}\d)"),
    ),
    *((LEVEL, str(number), _pattern(rf"(?:{word})\.?\s*(?:{_LEVELS})()")) for number, word in enumerate(_ORDINALS)),
    (LEVEL, "", _pattern(rf"(?:{_LEVELS}){_GAP}(b?\d{{1,3}})")),
    (LEVEL, "", _pattern(r"(?:l|f)-?(\d{1,2})")),
    (LEVEL, "b", _pattern(r"b(\d)")),
    (LEVEL, "0", _pattern(r"(?:gf|g\.f|rdc|eg)()")),
    (LEVEL, "1", _pattern(r"ff()")),
    (LEVEL, "", re.compile(r"第?(\d{1,3})[层楼]")),
    *((kind, "", _pattern(rf"(?:{spellings}){_GAP}({_MARK})")) for kind, spellings in _SIDE_BY_SIDE.items()),
    *((kind, "", _pattern(rf"({_SIDES})\s+(?:{spellings})")) for kind, spellings in _SIDE_BY_SIDE.items()),
    (STEP, "", _pattern(rf"(?:{_STEPS}){_GAP}({_MARK})")),
]


@functools.lru_cache(maxsize=2**16)
def mentions(text: str) -> tuple[Mention, ...]:
    """All in this text, once that is folded, from left to right."""
    plain = folded(text)
    found: list[Mention] = []
    for kind, prefix, pattern in _PATTERNS:
        for match in pattern.finditer(plain):
            if all(match.end() <= other.begin or other.end <= match.start() for other in found):
                value = prefix + re.sub(r"(?<!\d)0+(?=\d)", "", match[1] or "")
                found.append(Mention(kind, "b1" if value == "b" else value, *match.span()))
    return tuple(sorted(found, key=lambda mention: mention.begin))
