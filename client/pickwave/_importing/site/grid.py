"""Turns location codes into positions, from a pattern and a few measures."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from pickwave._importing.findings import BadValueError
from pickwave._json.faults import quote

BAY_NUMBERINGS = ("sequential", "alternating", "u-shaped", "serpentine")
MOST_AISLES = 10_000
MOST_BAYS = 100_000

_NAMED_PARTS = ("zone", "aisle", "bay", "level")
_PART = re.compile(r"\{\s*(\w+)\s*(?::\s*([1-9]\d?)\s*)?\}|(\*$)|([^{}*])|(.)")
# Possessive, so that "1203" is never split by chance.
_RUN = r"\d++|[^\W\d_]++"


class CodePattern:
    """Such as `{aisle}-{bay}-{level}` or `A{aisle:2}{bay:2}*`."""

    def __init__(self, text: str) -> None:
        self.text = text
        parts = _PART.findall(text)
        names = [name.casefold() for name, *_ in parts]
        if names.count("aisle") != 1 or names.count("bay") != 1 or any(part[4] for part in parts):
            raise BadValueError(
                f"{quote(text)} must hold {{aisle}} and {{bay}} once each, as in "
                '"{aisle}-{bay}-{level}" or "A{aisle:2}{bay:2}*", and * only at its end'
            )
        expression = ""
        for at, (name, width, rest, literal, _) in enumerate(parts):
            if not name:
                expression += ".*" if rest else re.escape(literal)
                continue
            follower = parts[at + 1] if at + 1 < len(parts) else ("", "", "", "-")
            is_delimited = follower[3] and not follower[3].isalnum()
            body = rf"[^\W_]{{{width}}}" if width else r"[^\W_]++" if is_delimited else _RUN
            is_named = names[at] in _NAMED_PARTS and names.index(names[at]) == at
            group = f"P<{names[at]}>" if is_named else ":"
            expression += f"(?{group}{body})"
        self._expression = re.compile(expression, re.IGNORECASE)

    def split(self, code: str) -> tuple[str, str] | None:
        match = self._expression.fullmatch(code)
        return (match["aisle"], match["bay"]) if match else None

    def has_part(self, name: str) -> bool:
        return name in self._expression.groupindex

    def parts(self, code: str) -> dict[str, str]:
        """Its zone, aisle, bay and level, as far as the pattern has them and fits."""
        return match.groupdict() if (match := self._expression.fullmatch(code)) else {}


def ordinal(name: str) -> int | None:
    """A number, or letters counted as a spreadsheet counts columns."""
    if len(name) > 9 or not name.isascii():
        return None
    if name.isdigit():
        return int(name)
    if not name.isalpha():
        return None
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(name.upper()[::-1]))


def aisle_key(name: str) -> str:
    """The same for "07" and "7", and for "b" and "B"."""
    return name.casefold().lstrip("0")


class Slot(NamedTuple):
    aisle: int
    bay: int
    """Both count from 0."""


@dataclass(frozen=True)
class Grid:
    """Lengths are metres. The first aisle is at x = 0 and the front cross aisle at y = 0."""

    patterns: tuple[CodePattern, ...]
    aisle_pitch: float
    aisle_x: tuple[float, ...]
    """In place of the pitch, where aisles are unevenly spaced."""
    aisle_names: dict[str, int]
    """By `aisle_key`, the aisle's index. Empty where names count by themselves."""
    first_aisle: int
    racks_per_aisle: int
    aisle_count: int | None
    bay_width: float
    first_bay: int
    bay_numbering: str
    bays_per_aisle: int | None
    bays_per_block: int | None
    cross_aisle_width: float

    def slot(self, code: str) -> Slot:
        parts = next(filter(None, (pattern.split(code) for pattern in self.patterns)), None)
        if parts is None:
            patterns = " or ".join(quote(pattern.text) for pattern in self.patterns)
            raise BadValueError(f"does not match location_pattern {patterns}", "UNKNOWN_ID")
        return Slot(self.aisle_index(parts[0]), self._bay(parts[1]))

    def has_part(self, name: str) -> bool:
        return any(pattern.has_part(name) for pattern in self.patterns)

    def parts(self, code: str) -> dict[str, str]:
        return next(filter(None, (pattern.parts(code) for pattern in self.patterns)), {})

    @property
    def first_aisle_number(self) -> int:
        """For odd and even. Where codes name racks or aisles are listed, aisles count from 1."""
        return 1 if self.aisle_names or self.racks_per_aisle > 1 else self.first_aisle

    def position(self, slot: Slot) -> tuple[float, float]:
        depth, sides = slot.bay, self._sides
        if self.bay_numbering == "alternating":
            depth //= 2
        elif self.bay_numbering == "u-shaped":
            depth = min(depth, (self.bays_per_aisle or 0) - 1 - depth)
        elif self.bay_numbering == "serpentine" and slot.aisle % 2:
            depth = (self.bays_per_aisle or 0) - 1 - depth
        blocks_before = depth * sides // self.bays_per_block if self.bays_per_block else 0
        y = (depth + 0.5) * self.bay_width + (blocks_before + 0.5) * self.cross_aisle_width
        return self._x(slot.aisle), round(y, 9)

    def centre_lines(self, slots: Iterable[Slot]) -> tuple[list[float], list[float]]:
        """Of the aisles and the cross aisles. What the site file leaves open ends with `slots`."""
        aisles, bays = (max(axis) + 1 for axis in zip(Slot(0, 0), *slots, strict=True))
        per_block = self.bays_per_block or self.bays_per_aisle or bays
        bays = self.bays_per_aisle or math.ceil(bays / per_block) * per_block
        cross_aisle_y = [
            math.ceil(min(block * per_block, bays) / self._sides) * self.bay_width
            + block * self.cross_aisle_width
            for block in range(math.ceil(bays / per_block) + 1)
        ]
        aisle_x = [self._x(aisle) for aisle in range(self.aisle_count or aisles)]
        return aisle_x, [round(y, 9) for y in cross_aisle_y]

    @property
    def _sides(self) -> int:
        """How many bay numbers stand at one depth."""
        return 2 if self.bay_numbering in ("alternating", "u-shaped") else 1

    def _x(self, aisle: int) -> float:
        return self.aisle_x[aisle] if self.aisle_x else round(aisle * self.aisle_pitch, 9)

    def aisle_index(self, name: str) -> int:
        if self.aisle_names:
            if aisle_key(name) not in self.aisle_names:
                raise BadValueError(f"has aisle {quote(name)}, which aisles does not list")
            return self.aisle_names[aisle_key(name)]
        if (counted := ordinal(name)) is None:
            raise BadValueError(
                f"has aisle {quote(name)}, which is neither a number nor letters; "
                "list the aisles in order with aisles = [...]"
            )
        index = (counted - self.first_aisle) // self.racks_per_aisle
        count = self.aisle_count or MOST_AISLES
        if not 0 <= index < count:
            cause = "before first_aisle" if index < 0 else f"beyond an aisle_count of {count}"
            raise BadValueError(f"has aisle {quote(name)}, which is {cause}", "OUT_OF_RANGE")
        return index

    def _bay(self, name: str) -> int:
        if (counted := ordinal(name)) is None:
            raise BadValueError(f"has bay {quote(name)}, which is neither a number nor letters")
        index = counted - self.first_bay
        count = self.bays_per_aisle or MOST_BAYS
        if not 0 <= index < count:
            cause = "before first_bay" if index < 0 else f"beyond a bays_per_aisle of {count}"
            raise BadValueError(f"has bay {quote(name)}, which is {cause}", "OUT_OF_RANGE")
        return index
