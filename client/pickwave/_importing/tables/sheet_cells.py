"""Turns the cells of a sheet's XML into text."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import lru_cache
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import is_date_format, is_datetime
from openpyxl.utils.datetime import from_excel
from openpyxl.xml.constants import SHEET_MAIN_NS

from pickwave._importing.tables.cells import MomentCell, NumberCell, UncalculatedCell, trim
from pickwave._json.faults import escape_surrogates

_LAST_DAY = 2_958_466
TAG = f"{{{SHEET_MAIN_NS}}}"
_VALUE, _FORMULA, _INLINE, _TEXT, _RUN = (TAG + name for name in ("v", "f", "is", "t", "r"))
_ESCAPED_LETTER = re.compile(r"_x([0-9A-F]{4})_")
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|([-/ ])|(0)|(.)')


@dataclass(frozen=True)
class CellReader:
    shared_strings: Sequence[str]
    number_format: Callable[[str], str]
    """By the cell's style."""
    epoch: datetime

    def read(self, cell: Element) -> str:
        kind, value = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr" and (inline := cell.find(_INLINE)) is not None:
            return _plain(
                "".join(part.findtext(_TEXT, "") for part in (inline, *inline.iter(_RUN)))
            )
        if not value:
            # A formula that gave empty text is marked as text.
            is_pending = kind != "str" and cell.find(_FORMULA) is not None
            return UncalculatedCell(f"={cell.findtext(_FORMULA)}") if is_pending else ""
        if kind == "n":
            return self._number(float(value), self.number_format(cell.get("s", "0")))
        if kind == "b":
            return "FALSE" if value == "0" else "TRUE"
        if kind == "d":
            return MomentCell(value)
        return _plain(self.shared_strings[int(value)] if kind == "s" else value)

    def _number(self, value: float, number_format: str) -> str:
        shows = _moment_kind(number_format)
        if shows and 0 <= value < _LAST_DAY:
            moment = from_excel(value, self.epoch)
            if isinstance(moment, datetime) and shows == "date" and moment.time() == time():
                return MomentCell(moment.date())
            return MomentCell(moment)
        return NumberCell(_shown(value, number_format), value)


def _plain(text: str) -> str:
    if "_x" in text:
        text = escape_surrogates(_ESCAPED_LETTER.sub(lambda code: chr(int(code[1], 16)), text))
    return trim(text)


@lru_cache(maxsize=256)
def _moment_kind(number_format: str) -> str | None:
    return is_datetime(number_format.lower()) if is_date_format(number_format) else None


def _shown(value: float, number_format: str) -> str:
    if value != int(value) or abs(value) >= 1e15:
        return f"{value:.15G}"  # A spreadsheet keeps no more digits than these.
    if value < 0 or not (mask := _id_mask(number_format)):
        return str(int(value))
    digits = str(int(value)).zfill(mask.count(None))
    surplus = len(digits) - mask.count(None)
    places = iter([digits[: surplus + 1], *digits[surplus + 1 :]])
    return "".join(next(places) if part is None else part for part in mask).strip()


@lru_cache(maxsize=256)
def _id_mask(number_format: str) -> tuple[str | None, ...]:
    """A format such as 000000 or "SO-"0000 as literals, with None for each digit. Else empty."""
    parts = _FORMAT_PART.findall(number_format.split(";")[0])
    if any(other for *_, other in parts) or not any(part[3] for part in parts):
        return ()
    return tuple(None if part[3] else "".join(part) for part in parts)
