"""Finds the aisle and the bay in location codes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from pickwave._importing.site.grid import CodePattern, ordinal
from pickwave._importing.tables.headers import spelling

_MOST_PATTERNS = 6
_MOST_ZONES = 3
_CODE = re.compile(r"[^\W_]{1,20}(?:[-_./:,#>|\\ ]{1,3}[^\W_]{1,20}){0,15}")
_TOKEN = re.compile(r"[^\W_]+")
_RUN = re.compile(r"\d+|\D+")
_LABELS = {
    word: name
    for name, words in {
        "zone": "zone area hall floor building block halle bereich zona",
        "aisle": "aisle row lane corridor gang gasse reihe rij allee pasillo corsia",
        "level": "level lvl tier ebene niveau nivel",
        # These may be an aisle, a bay or a level, by what stands before them.
        "": "bay rack shelf section column bin slot position pos regal fach vak travee",
    }.items()
    for word in words.split()
}


class Reading(NamedTuple):
    pattern: CodePattern
    aisle: str
    bay: str
    zone: tuple[str, ...]
    """What the code says before its aisle or bay, and the pattern does not place."""
    rest: tuple[str, ...]
    """What it says after them, such as the level."""


@dataclass(eq=False)
class _Field:
    cells: tuple[str, ...]
    """One for each code."""
    separator: str = ""
    """What follows it."""
    width: int | None = None
    name: str = ""
    """Its placeholder in the pattern. A field without one is literal text."""
    is_prefix: bool = False

    @cached_property
    def count(self) -> int:
        return len(set(map(str.casefold, self.cells)))

    @property
    def is_word(self) -> bool:
        first = self.cells[0]
        return self.is_prefix or (self.count == 1 and first.isalpha() and len(first) > 1)

    @property
    def has_words(self) -> bool:
        return any(re.search(r"\D{3}", cell) for cell in self.cells)


def cover(codes: Sequence[str]) -> dict[str, Reading]:
    """How patterns for the commonest shapes read each code that they fit."""
    shapes: dict[str, list[str]] = {}
    for code in filter(_CODE.fullmatch, codes):
        shapes.setdefault(_shape(code), []).append(code)
    readings: dict[str, Reading] = {}
    patterns: list[CodePattern] = []
    for alike in sorted(shapes.values(), key=len, reverse=True)[:_MOST_PATTERNS]:
        if not _name_fields(fields := _fields(alike)):
            continue
        pattern = CodePattern("".join(map(_text, fields)))
        if all(pattern.text != known.text for known in patterns):
            patterns.append(pattern)
        end = max(at for at, field in enumerate(fields) if field.name in ("aisle", "bay"))
        # A level that stands before the aisle is a floor of the building.
        start = next(at for at, field in enumerate(fields) if field.name == "aisle")
        before = fields[:start] + [each for each in fields[start:end] if each.name == "zone"]
        before = [field for field in before if field.name != "bay"]
        for at, code in enumerate(alike):
            # The import takes the first pattern that fits.
            fits = ((each, parts) for each in patterns if (parts := each.split(code)))
            if (fit := next(fits, None)) and is_countable(fit[1][1]):
                zone = tuple(field.cells[at].casefold() for field in before)
                rest = tuple(x.cells[at] for x in fields[end + 1 :] if x.name not in ("", "side"))
                readings[code] = Reading(fit[0], *fit[1], zone, rest)
    return readings


def is_countable(name: str) -> bool:
    """A word such as "Cold" is a name, though its letters could be counted."""
    return ordinal(name) is not None and (name.isdigit() or len(name) <= 2)


def _text(field: _Field) -> str:
    if not field.name:
        return field.cells[0] + field.separator
    return f"{{{field.name}{f':{field.width}' if field.width else ''}}}{field.separator}"


def _shape(code: str) -> str:
    def mask(token: re.Match[str]) -> str:
        word = spelling(token[0].rstrip("0123456789"))
        return word + "9" * token[0][-1].isdigit() if word in _LABELS else "x"

    if code.isalnum():
        return re.sub(r"\d", "9", re.sub(r"\D+", "a", code))
    return _TOKEN.sub(mask, code)


def _fields(codes: list[str]) -> list[_Field]:
    if codes[0].isalnum():
        return _unseparated_fields(codes)
    columns = zip(*map(_TOKEN.findall, codes), strict=True)
    separators = [*re.findall(r"[\W_]+", codes[0]), ""]
    tokens = [_Field(*pair) for pair in zip(columns, separators, strict=True)]
    counted = [token for token in tokens if not token.is_word]
    fields = []
    for token in tokens:
        runs = _runs(token)
        if len(runs) == 2 and runs[0].count == 1 and runs[0].cells[0].isalpha():
            # The letters of "R01" or "Shelf3" only say what the number counts.
            runs[0].is_prefix = True
        elif token is (counted or tokens)[0] and not _is_aisle_and_bay(runs, counted[1:]):
            runs = [token]
        fields += runs
    return fields


def _runs(token: _Field) -> list[_Field]:
    """The letters and the digits apart, if all codes have them in the same order."""
    runs = [_RUN.findall(cell) for cell in token.cells]
    if len({tuple(map(str.isdigit, each)) for each in runs}) > 1:
        return [token]
    *fields, last = map(_Field, zip(*runs, strict=True))
    return [*fields, replace(last, separator=token.separator)]


def _is_aisle_and_bay(runs: list[_Field], followers: list[_Field]) -> bool:
    """As "A01" is in "A01-2", where only a level follows."""
    return not followers or (len(followers) == 1 and _are_bay_and_level(runs[-1], followers[0]))


def _are_bay_and_level(first: _Field, second: _Field) -> bool:
    return min(map(len, first.cells)) > 1 and max(map(len, second.cells)) == 1


def _unseparated_fields(codes: list[str]) -> list[_Field]:
    fields: list[_Field] = []
    for column in zip(*map(_RUN.findall, codes), strict=True):
        length = len(column[0])
        if not column[0].isdigit() or length <= 2:
            fields.append(_Field(column))
            continue
        # Digits are taken in pairs, but three that must hold both aisle and bay as 1 + 2.
        is_short = length == 3 and all(field.count == 1 for field in fields)
        widths = [1, 2] if is_short else [2] * (length // 2)
        if length % 2 and not is_short:
            widths.insert(2, 1)  # The odd one is the level.
        start = 0
        for width in widths:
            fields.append(_Field(tuple(run[start : start + width] for run in column), "", width))
            start += width
    return fields


def _name_fields(fields: list[_Field]) -> bool:
    """Give each field that counts something its name. False if there is no aisle and bay."""
    counted = [field for field in fields if not field.is_word]
    # The L and R of "A-01-L" and "A-01-R" face each other across the aisle.
    sides = [field for field in counted[1:] if set(map(str.upper, field.cells)) == {"L", "R"}]
    if sides and len(counted) > 2:
        sides[0].name = "side"
        counted.remove(sides[0])
    if len(counted) == 1:
        # In "Stock/Shelf 3", the word is the name of the one aisle.
        at = fields.index(counted[0])
        counted = fields[max(at - 1, 0) : at + 1]
    else:
        counted = _without_labelled(fields, counted)
    has_aisle = any(field.name == "aisle" for field in fields)
    if not has_aisle:
        counted = _without_zones(counted)
    names = ["bay", "level"] if has_aisle else ["aisle", "bay", "level"]
    for at, field in enumerate(counted):
        field.name = names[at] if at < len(names) else "slot"
    return len(counted) >= len(names) - 1


def _without_labelled(fields: list[_Field], counted: list[_Field]) -> list[_Field]:
    """Name the fields that a word explains, as "Row" does in "Row 3", and return the others."""
    spare = len(counted) - 2
    for word, field in pairwise(fields):
        name = _LABELS.get(spelling(word.cells[0])) if word.is_word and field in counted else None
        if name == "aisle" and all(each.name != name for each in fields):
            field.name = name
        elif name in ("zone", "level") and spare > 0:
            field.name, spare = name, spare - 1
    for field, word in pairwise(fields):
        # The 1 of "WH1/Stock/A-01" is a building's.
        is_above = word.is_word and word.separator == "/" and field in counted[:-2]
        if is_above and spare > 0 and not field.name:
            field.name, spare = "zone", spare - 1
    rest = [field for field in counted if not field.name]
    # What stands before the aisle holds it, unless it is needed for the bay.
    aisle = next((at for at, field in enumerate(fields) if field.name == "aisle"), 0)
    after = [field for field in fields[aisle:] if field in rest]
    for field in rest[: len(rest) - len(after)] if after else ():
        field.name = "zone"
    return after or rest


def _without_zones(fields: list[_Field]) -> list[_Field]:
    """Name the leading fields that are a building or a zone, and return the others."""
    while len(fields) > 2:
        first = fields[0]
        if first.count == 1:
            # It may also be the one aisle of a small wave.
            is_aisle = len(fields) == 3 and _are_bay_and_level(fields[1], fields[2])
            if fields[1].count == 1 or (is_aisle and fields[2].width is None):
                break
        elif first.has_words or (
            len(fields) > 3 and first.count <= _MOST_ZONES and not first.width
        ):
            first.name = "zone"
            if not fields[1].has_words:
                return fields[1:]
        else:
            break
        fields = fields[1:]
    return fields
