"""Guesses a layout from the shape of the location codes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pickwave._importing.drafting.lines import Value, guess, todo
from pickwave._importing.site.grid import MOST_BAYS, CodePattern, aisle_key, ordinal
from pickwave._importing.tables.headers import list_headers
from pickwave._importing.units import METRES
from pickwave._json.faults import quote

_MOST_PATTERNS = 3
_MOST_ZONES = 3
# Numbers that start above this, as in 101, are taken to start at the lowest one seen.
_HIGHEST_START = 20
_AISLE_PITCH_M = 3.0
_BAY_WIDTH_M = 1.2
_CROSS_AISLE_WIDTH_M = 3.0


@dataclass(frozen=True)
class _Field:
    values: frozenset[str]
    width: int | None = None
    separator: str = ""
    """What follows it."""


def layout_from_codes(codes: Sequence[str], unit: str) -> list[str]:
    patterns, parts = _cover(codes)
    lines = []
    if parts:
        code, (aisle, bay) = next(iter(parts.items()))
        texts: list[Value] = [pattern.text for pattern in patterns]
        note = f"{quote(code)} is aisle {aisle}, bay {bay}"
        lines.append(guess("location_pattern", texts if len(texts) > 1 else texts[0], note))
    else:
        lines.append(guess("location_pattern", "{aisle}-{bay}-{level}"))
    if others := [code for code in codes if code not in parts]:
        lines.append(todo(f"no pattern fits {list_headers(others[:5])}; add a locations_file"))
    if any("{zone" in pattern.text for pattern in patterns):
        lines.append(todo("zones are taken to share their aisles; if not, make each a warehouse"))
    aisles, bays = ([part[axis] for part in parts.values()] or ["1"] for axis in (0, 1))
    first_bay, bay_count = _extent(bays)
    return [
        *lines,
        *_aisle_lines(aisles),
        guess("aisle_pitch", _in(unit, _AISLE_PITCH_M), "from one aisle's middle to the next"),
        *([] if first_bay is None else [guess("first_bay", first_bay)]),
        guess("bays_per_aisle", bay_count, "the highest bay in the export"),
        guess("bay_width", _in(unit, _BAY_WIDTH_M)),
        guess("bay_numbering", "sequential", '"alternating" if bays 1 and 2 face each other'),
        guess("cross_aisle_width", _in(unit, _CROSS_AISLE_WIDTH_M)),
        guess("dock", [0, 0], "from the front end of the first aisle"),
    ]


def _in(unit: str, metres: float) -> float:
    return round(metres / METRES[unit], 3)


def _aisle_lines(names: list[str]) -> list[str]:
    # Where numbers and letters are mixed, 1 and A would be one aisle.
    if None in map(ordinal, names) or len({name.isdigit() for name in names}) > 1:
        distinct = {aisle_key(name): name for name in names}.values()
        in_order = sorted(distinct, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name))
        return [guess("aisles", list(in_order), "add those that the export does not name")]
    first, _ = _extent(names)
    return [] if first is None else [guess("first_aisle", first)]


def _extent(names: list[str]) -> tuple[str | None, int]:
    """The first name, unless it is 1 or A, and how many there are from it to the last."""
    by_ordinal = {ordinal(name) or 0: name for name in names}
    low, high = min(by_ordinal), max(by_ordinal)
    if 1 <= low <= _HIGHEST_START:
        return None, min(high, MOST_BAYS)
    return by_ordinal[low], min(high - low + 1, MOST_BAYS)


def _cover(codes: Sequence[str]) -> tuple[list[CodePattern], dict[str, tuple[str, str]]]:
    """Patterns for the commonest shapes, and the aisle and bay of each code that they fit."""
    shapes: dict[str, list[str]] = {}
    for code in codes:
        if re.fullmatch(r"[^\W_]{1,20}(?:[-_./: ]{1,3}[^\W_]{1,20}){0,9}", code):
            shapes.setdefault(_shape(code), []).append(code)
    patterns: list[CodePattern] = []
    parts: dict[str, tuple[str, str]] = {}
    for alike in sorted(shapes.values(), key=len, reverse=True)[:_MOST_PATTERNS]:
        if alike[0] in parts or not (pattern := _pattern(_fields(alike))):
            continue
        splits = ((code, pattern.split(code)) for code in codes if code not in parts)
        if found := {code: s for code, s in splits if s and ordinal(s[1]) is not None}:
            patterns.append(pattern)
            parts |= found
    return patterns, parts


def _shape(code: str) -> str:
    if code.isalnum():
        return re.sub(r"\d", "9", re.sub(r"\D+", "a", code))
    return re.sub(r"[^\W_]+", "x", code)


def _fields(codes: list[str]) -> list[_Field]:
    if not codes[0].isalnum():
        columns = zip(*(re.findall(r"[^\W_]+", code) for code in codes), strict=True)
        separators = [*re.findall(r"[\W_]+", codes[0]), ""]
        pairs = zip(columns, separators, strict=True)
        return [_Field(frozenset(column), None, separator) for column, separator in pairs]
    fields: list[_Field] = []
    for column in zip(*(re.findall(r"\d+|\D+", code) for code in codes), strict=True):
        length = len(column[0])
        if not column[0].isdigit() or length <= 2:
            fields.append(_Field(frozenset(column)))
            continue
        # Digits are taken in pairs, but three that must hold both aisle and bay as 1 + 2.
        is_short = length == 3 and all(len(field.values) == 1 for field in fields)
        start = 0
        for width in [1, 2] if is_short else [2] * (length // 2) + [1] * (length % 2):
            fields.append(_Field(frozenset(run[start : start + width] for run in column), width))
            start += width
    return fields


def _is_prefix(field: _Field, follower: _Field) -> bool:
    """What all codes start with is the building, unless it may be the one aisle of a small wave."""
    first = min(field.values)
    is_word = first.isalpha() and len(first) > 1
    return len(field.values) == 1 and (is_word or len(follower.values) > 1)


def _pattern(fields: list[_Field]) -> CodePattern | None:
    if len(fields) < 2:
        return None
    text = ""
    while len(fields) > 2 and _is_prefix(fields[0], fields[1]):
        text += min(fields[0].values) + fields[0].separator
        fields = fields[1:]
    names = ["aisle", "bay", "level", "slot"]
    if len(fields) > 3 and len(fields[0].values) <= _MOST_ZONES and fields[0].width is None:
        names.insert(0, "zone")
    for name, field in zip(names, fields, strict=False):
        text += f"{{{name}{f':{field.width}' if field.width else ''}}}{field.separator}"
    return CodePattern(text + "*" * (len(fields) > len(names)))
