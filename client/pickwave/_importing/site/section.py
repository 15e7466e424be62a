"""Reads typed settings from one table of the site file, and reports those that are faulty."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from datetime import date, time
from typing import TypeVar

from pickwave._importing.findings import BadValueError, Findings
from pickwave._importing.units import LARGEST_VALUE, METRES, SECONDS, scaled, unit_symbol
from pickwave._json.faults import quote, suggest

T = TypeVar("T")
Parse = Callable[[object], T]

_MEASURE = r"\s*(-?\d{1,12}(?:\.\d+)?)\s*([a-zA-Z]+)\s*"


class Section:
    def __init__(
        self, values: dict[str, object], source: str, findings: Findings, path: str = ""
    ) -> None:
        self.path = path
        self.values = values
        self._source = source
        self._findings = findings
        self._known: list[str] = []
        self._refused: list[str] = []
        self._parts: list[Section] = []

    def name(self, key: str) -> str:
        return ".".join(filter(None, (self.path, key)))

    def report(self, key: str, text: str, reason: str = "INVALID_VALUE") -> None:
        self._findings.report(BadValueError(text, reason), self._source, column=self.name(key))

    def warn(self, key: str, text: str) -> None:
        self._findings.warn(f"{self._source}, {self.name(key)}: {text}")

    def get(self, key: str, parse: Parse[T]) -> T | None:
        self._known.append(key)
        try:
            return parse(self.values[key]) if key in self.values else None
        except BadValueError as error:
            self.report(key, error.text, error.reason)
            return None

    def need(self, key: str, parse: Parse[T], meaning: str) -> T | None:
        if key not in self.values:
            self.report(key, f"it is missing; give {meaning}", "MISSING_VALUE")
        return self.get(key, parse)

    def section(self, key: str) -> "Section":
        return self._part(self.get(key, _table) or {}, self.name(key))

    def sections(self, key: str, *, short_for: str = "") -> list["Section"]:
        """With `short_for`, a bare value stands for a table that has it under that key."""

        def table(value: object) -> dict[str, object]:
            is_short = short_for and not isinstance(value, dict)
            return {short_for: value} if is_short else _table(value)

        tables = self.get(key, list_of(table)) or []
        return [self._part(each, f"{self.name(key)}[{at}]") for at, each in enumerate(tables)]

    def refuse(self, key: str, mend: str) -> None:
        """For a field of the schemas that the site file states in another way."""
        self._refused.append(key)
        if key in self.values:
            self.report(key, mend, "UNKNOWN_FIELD")

    def report_unknown_keys(self, *, top_keys: Collection[str] = ()) -> None:
        """Call once every setting has been asked for."""
        for key in self.values:
            if key not in self._known and key not in self._refused:
                hint = suggest(key, self._known)
                if key in top_keys:
                    hint = "move it to the top of the file, above the first [section]"
                self.report(key, f"unknown setting {quote(key)}; {hint}", "UNKNOWN_FIELD")
        for part in self._parts:
            part.report_unknown_keys(top_keys=top_keys or self._known)

    def _part(self, values: dict[str, object], path: str) -> "Section":
        self._parts.append(Section(values, self._source, self._findings, path))
        return self._parts[-1]


def report_repeats(root: Section, key: str, ids: Iterable[str]) -> None:
    seen = set()
    for name in filter(None, ids):
        if name in seen:
            fault = f"the id {quote(name)} is used twice; give each section its own id"
            root.report(key, fault, "DUPLICATE_ID")
            return
        seen.add(name)


def expected(wanted: str, found: object) -> BadValueError:
    shown = str(found) if isinstance(found, date | time) else None
    shown = shown or ("a table" if isinstance(found, dict) else quote(found))
    return BadValueError(f"expected {wanted}, not {shown}", "WRONG_TYPE")


def _table(value: object) -> dict[str, object]:
    if not isinstance(value, dict):
        raise expected("a table of settings", value)
    return value


def list_of(parse: Parse[T]) -> Parse[list[T]]:
    """A single value counts as a list of one."""
    return lambda value: list(map(parse, value if isinstance(value, list) else [value]))


def text(value: object) -> str:
    if type(value) not in (str, int) or not str(value).strip():
        raise expected("text in quotes", value)
    return str(value).strip()


def boolean(value: object) -> bool:
    if not isinstance(value, bool):
        raise expected("true or false", value)
    return value


def one_of(choices: Collection[str]) -> Parse[str]:
    def parse(value: object) -> str:
        choice = unit_symbol(text(value)).replace("_", "-").replace(" ", "-")
        if choice not in choices:
            raise expected(" or ".join(map(quote, choices)), value)
        return choice

    return parse


def number(least: float = 0.0, most: float = LARGEST_VALUE) -> Parse[float]:
    def parse(value: object) -> float:
        if isinstance(value, str) and re.fullmatch(r"\s*-?\d+(\.\d+)?\s*", value):
            value = float(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise expected("a number", value)
        if not least <= value <= most:
            mend = f"use a value from {least:.12g} to {most:.12g}"
            raise BadValueError(f"{quote(value)} is out of range; {mend}", "OUT_OF_RANGE")
        return float(value)

    return parse


def whole_number(least: int = 1, most: float = LARGEST_VALUE) -> Parse[int]:
    def parse(value: object) -> int:
        if not (found := number(least, most)(value)).is_integer():
            raise expected("a whole number", value)
        return int(found)

    return parse


def length(unit: str, least_m: float = -LARGEST_VALUE) -> Parse[float]:
    """In metres, from a number in `unit` or from text such as "10 ft"."""

    def parse(value: object) -> float:
        if isinstance(value, str) and (measure := re.fullmatch(_MEASURE, value)):
            metres = scaled(float(measure[1]), METRES[one_of(METRES)(measure[2])])
        else:
            metres = scaled(number(-LARGEST_VALUE)(value), METRES[unit])
        return number(least_m)(metres)

    return parse


def duration(value: object) -> float:
    """In seconds, from text such as "90 s" or "1 h 30 min"."""
    if value == 0 and value is not False:
        return 0.0
    if isinstance(value, str) and len(value) < 100 and re.fullmatch(f"({_MEASURE})+", value):
        parts = [
            (float(size), "min" if word == "m" else unit_symbol(word))
            for size, word in re.findall(_MEASURE, value)
        ]
        if all(size >= 0 and unit in SECONDS for size, unit in parts):
            return number()(math.fsum(size * SECONDS[unit] for size, unit in parts))
    raise expected('a duration with its unit, such as "90 s", "15 min" or "1 h 30 min"', value)
