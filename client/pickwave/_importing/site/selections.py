"""Reads a choice of aisles, bays, levels or cells, such as "odd", "4+" or "B-D"."""

import math
import re
import unicodedata
from dataclasses import dataclass

from pickwave._importing.findings import BadValueError
from pickwave._importing.site.grid import aisle_key, ordinal
from pickwave._importing.site.section import expected, list_of, text
from pickwave._importing.tables.headers import spelling
from pickwave._json.faults import quote

_NAME = r"([^\W_]{1,20})"
_BETWEEN = re.compile(rf"{_NAME}(?:\s*(?:-|\N{{EN DASH}}|\.\.)\s*|\s+to\s+){_NAME}", re.IGNORECASE)
_FROM = re.compile(rf"{_NAME}(?:\s*\+|\s+(?:and|or)\s+(?:up|above|higher))", re.IGNORECASE)
_REMAINDERS = {"even": {0}, "odd": {1}, "all": {0, 1}}
_FORMS = 'a name such as 4 or "B", a range such as "4-6" or "4+", "odd", "even" or "all"'
_WHOLE = re.compile(r"([0-9]{1,9})(?:[.,]0)?")

Span = tuple[str, str | None]
"""The first and the last name. None is no end."""


def folded(name: str) -> str:
    """The same in any case, and however an accent or a full-width letter is encoded."""
    return unicodedata.normalize("NFKC", name).casefold()


@dataclass(frozen=True)
class Selection:
    names: tuple[str, ...] = ()
    spans: tuple[Span, ...] = ()
    remainders: frozenset[int] = frozenset()
    """Of the division by 2."""

    def has_part(self, name: str) -> bool | None:
        """For a part of a location code. None if a range cannot tell, as "4+" cannot for "G"."""
        if aisle_key(name) in map(aisle_key, self.names) or len(self.remainders) == 2:
            return True
        number = ordinal(name)
        if number is None:
            return None if self.spans or self.remainders else False
        alike = [span for span in self.spans if span[0].isdigit() == name.isdigit()]
        if number % 2 in self.remainders or any(_holds(span, number) for span in alike):
            return True
        return None if self.spans and not alike else False

    def has_cell(self, cell: str) -> bool | None:
        """In any case. None if a range cannot tell, since the cell is no whole number."""
        if folded(cell) in map(folded, self.names):
            return True
        if whole := _WHOLE.fullmatch(cell):
            return any(_holds(span, int(whole[1])) for span in self.spans)
        return None if cell and self.spans else False

    def resembles(self, cell: str) -> bool:
        """Whether a word differs from a name only in accents, spaces or punctuation."""
        return any(map(str.isalpha, cell)) and spelling(cell) in map(spelling, self.names)


def _holds(span: Span, number: int) -> bool:
    first, last = span
    return (ordinal(first) or 0) <= number <= (math.inf if last is None else ordinal(last) or 0)


def _span(item: str) -> Span | None:
    if between := _BETWEEN.fullmatch(item):
        return between[1], between[2]
    return (start[1], None) if (start := _FROM.fullmatch(item)) else None


def aisle_selection(value: object) -> Selection:
    """Only a warehouse can check the names, since it may list its aisles in any order."""
    items = [item.strip() for each in list_of(text)(value) for item in re.split("[,;]", each)]
    names, spans, remainders = [], [], set()
    for item in items:
        if item.casefold() in _REMAINDERS:
            remainders |= _REMAINDERS[item.casefold()]
        elif span := _span(item):
            spans.append(span)
        elif re.fullmatch(_NAME, item):
            names.append(item)
        else:
            raise expected(_FORMS, item)
    if not items:
        raise BadValueError(f"the list is empty; give {_FORMS}", "MISSING_VALUE")
    return Selection(tuple(names), tuple(spans), frozenset(remainders))


def part_selection(value: object) -> Selection:
    """Of bays, levels or zones, which count as numbers or as letters."""
    selection = aisle_selection(value)
    for first, last in selection.spans:
        low, high = ordinal(first), ordinal(last or first)
        if low is None or high is None or first.isdigit() != (last or first).isdigit():
            shown = quote(f"{first}-{last}" if last else f"{first}+")
            raise BadValueError(f"{shown} is a range of neither numbers nor letters; list them")
        if low > high:
            raise BadValueError(f'the range runs backwards; write "{last}-{first}"')
    return selection


def cell_selection(cells: list[str]) -> Selection:
    """Any text stands for itself. Only numbers make a range, since "HI-BAY" is none."""
    spans = filter(None, map(_span, cells))
    numeric = (span for span in spans if all(map(_WHOLE.fullmatch, filter(None, span))))
    return Selection(tuple(cells), tuple(numeric))
