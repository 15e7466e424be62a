"""Turns a cell's stored value and its number format into text."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_datetime
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from pickwave._importing.tables.cells import DateTimeCell, NumberCell

# By their codes in the binary formats.
ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
_LAST_DAY = 2_958_466
# Excel's own limit. A longer format would be slow to interpret.
_LONGEST_FORMAT = 255
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|([-/ ])|(0)|(.)')


def format_codes(format_ids: Iterable[int], custom: Mapping[int, str]) -> dict[int, str]:
    """By a style's index, from the id of each style's number format."""
    codes = {**BUILTIN_FORMATS, **custom}
    return {style: codes.get(format_id, "") for style, format_id in enumerate(format_ids)}


def number_cell(value: float, number_format: str, *, is_1904: bool = False) -> str:
    number_format = number_format[:_LONGEST_FORMAT]
    if _date_time_kind(number_format) and 0 <= value < _LAST_DAY:
        moment = from_excel(value, MAC_EPOCH if is_1904 else WINDOWS_EPOCH)
        return _date_time_cell(moment, number_format)
    return NumberCell(_shown(value, number_format), value)


def iso_cell(text: str, number_format: str) -> str:
    """Strict XLSX and ODS store a date as text, which may read 14:29:59.9999998 for 14:30."""
    is_time = text[2:3] == ":"
    try:
        moment = datetime.fromisoformat(f"{WINDOWS_EPOCH.date()}T{text}" if is_time else text)
        moment += timedelta(microseconds=round(moment.microsecond, -3) - moment.microsecond)
    except (ValueError, OverflowError):
        return DateTimeCell(text)
    number_format = number_format[:_LONGEST_FORMAT]
    if moment.year < WINDOWS_EPOCH.year + 1:
        return DateTimeCell(moment.timetz())
    if ":" not in text and _date_time_kind(number_format) != "datetime":
        return DateTimeCell(moment.date())
    return _date_time_cell(moment, number_format)


def truth_cell(value: bool) -> str:
    return "TRUE" if value else "FALSE"


def error_cell(code: int) -> str:
    return ERRORS.get(code, "#VALUE!")


def _date_time_cell(moment: date | time | timedelta | None, number_format: str) -> str:
    shows_day = _date_time_kind(number_format) == "date"
    if shows_day and isinstance(moment, datetime) and moment.time() == time():
        return DateTimeCell(moment.date())
    return DateTimeCell(moment)


@lru_cache(maxsize=256)
def _date_time_kind(number_format: str) -> str | None:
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
