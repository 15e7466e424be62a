"""Splits a printed list whose columns are aligned with spaces."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from pickwave._importing.tables.cells import Row, without_empty_end
from pickwave._importing.tables.printouts.listing import shape
from pickwave._importing.tables.printouts.pages import is_page_text, is_ruled_line
from pickwave._importing.tables.printouts.totals import is_total_label

ALIGNED = "  "
"""Stands for the delimiter of such a list."""
_LONGEST_LINE = 1000
_SAMPLED_LINES = 30
_PHRASE = re.compile(r"\S+(?: \S+)*")
# "16.03.26 14:30" under "Delivery Date" has its space in the same place by chance.
_SECOND_WORD = re.compile(r"(date|time|no|nr|number|id|code|name|\(.*)\W*", re.IGNORECASE)

_Span = tuple[int, int]


class AlignedList:
    def __init__(self, text: str) -> None:
        lines = (line.lstrip("\f").rstrip() for line in text.split("\n"))
        self._lines = [(number, line) for number, line in enumerate(lines, 1) if line]

    def possible_headers(self, count: int) -> Iterator[Row]:
        for at, (number, line) in enumerate(self._lines[:count]):
            if len(line) <= _LONGEST_LINE and not is_ruled_line(line):
                yield number, [line[start:end] for start, end in self._columns(at)]

    def rows(self, header_row: int) -> Iterator[Row]:
        """A row that does not fit the columns has a cell too many, and so is refused."""
        at = next(at for at, (number, _) in enumerate(self._lines) if number == header_row)
        columns = self._columns(at)
        titles = {shape(line) for _, line in self._lines[:at]}
        for number, line in self._lines:
            if is_ruled_line(line) or shape(line) in titles:
                yield number, [line.strip()]
            else:
                yield number, without_empty_end(_cells(line, columns))

    def _columns(self, at: int) -> list[_Span]:
        """One space parts two headers, and not two words, only if the lines below keep to it."""
        header = self._lines[at][1]
        below = (line for _, line in islice(self._lines, at + 1, at + 1 + _SAMPLED_LINES))
        titles = {shape(line) for _, line in self._lines[: at + 1]}
        body = [line for line in below if not (_is_label(line) or shape(line) in titles)]
        columns: list[_Span] = []
        for word in re.finditer(r"\S+", header):
            start, end = word.span()
            is_next_word = bool(columns) and columns[-1][1] == start - 1
            if is_next_word and (
                _SECOND_WORD.fullmatch(word[0]) or not _are_apart(body, columns[-1], (start, end))
            ):
                start = columns.pop()[0]
            columns.append((start, end))
        return columns


def _is_label(line: str) -> bool:
    """Such text runs across the columns."""
    phrases = _PHRASE.findall(line)
    return is_ruled_line(line) or is_total_label(phrases[0]) or is_page_text(phrases[0])


def _are_apart(lines: Sequence[str], left: _Span, right: _Span) -> bool:
    return not any(line[left[1] : right[0]].strip() for line in lines) and all(
        any(line[start:end].strip() for line in lines) for start, end in (left, right)
    )


def _cells(line: str, columns: Sequence[_Span]) -> list[str]:
    misfit = [line] * (len(columns) + 1)
    if len(line) > _LONGEST_LINE:
        return misfit
    phrases = [found.span() for found in _PHRASE.finditer(line)]
    parts = [part for phrase in phrases for part in _cut(line, phrase, columns)]
    straddles = any(len(_overlapped(part, columns)) > 1 for part in parts)
    if len(parts) < len(columns) and (_is_label(line) or (straddles and len(phrases) == 1)):
        parts = phrases
    elif straddles and len(phrases) == len(columns):
        return [line[start:end] for start, end in phrases]  # A long cell has shifted the others.
    elif straddles or _is_crowded(parts, phrases, columns):
        return misfit
    cells = [""] * len(columns)
    for start, end in parts:
        index = _nearest((start, end), columns)
        cells[index] = f"{cells[index]} {line[start:end]}".lstrip()
    return cells


def _is_crowded(parts: Sequence[_Span], phrases: Sequence[_Span], columns: Sequence[_Span]) -> bool:
    """Two parts in a column are one text, unless they begin before its header or after a cut."""
    may_be_shifted = False
    for part, following in pairwise(parts):
        may_be_shifted |= part not in phrases
        index = _nearest(part, columns)
        if index == _nearest(following, columns) and (
            may_be_shifted or part[1] <= columns[index][0]
        ):
            return True
    return False


def _cut(line: str, phrase: _Span, columns: Sequence[_Span]) -> Iterator[_Span]:
    """Full cells have one space between them, next to the header that they are aligned with."""
    start, end = phrase
    for index in _overlapped(phrase, columns)[1:]:
        edges = (columns[index][0] - 1, columns[index - 1][1])
        if (gap := next((at for at in edges if line[at] == " "), None)) is not None:
            yield start, gap
            start = gap + 1
    yield start, end


def _overlapped(part: _Span, columns: Sequence[_Span]) -> list[int]:
    return [at for at, (start, end) in enumerate(columns) if part[0] < end and start < part[1]]


def _nearest(part: _Span, columns: Sequence[_Span]) -> int:
    gaps = [max(start - part[1] + 1, part[0] - end + 1, 0) for start, end in columns]
    return gaps.index(min(gaps))
