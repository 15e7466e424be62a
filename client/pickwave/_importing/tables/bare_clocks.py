"""Recognises a column of times without a colon, such as 1530 or 15.30.

One such cell may be a day or a spreadsheet's serial number, so the whole column decides.
"""

import re
from collections.abc import Iterable

_CLOCK = re.compile(r"([01]?\d|2[0-4])\.?([0-5]\d)(?:(?<!\.\d\d)([0-5]\d))?")
_TIME_HEADER = re.compile(r"(?<!date)time|hour|uhr|zeit|heure|hora|tijd|cut.?off", re.IGNORECASE)
_SERIAL_OF_2036 = 50_000


def bare_clocks(header: str, cells: Iterable[str]) -> dict[str, str]:
    """Each cell with its colons, or nothing if the column may hold something else."""
    parts: dict[str, tuple[int, int, int]] = {}
    for cell in filter(None, cells):
        if not (found := _CLOCK.fullmatch(cell)):
            return {}
        parts[cell] = (int(found[1]), int(found[2]), int(found[3] or 0))
    if all(len(cell) == 5 and cell.isdigit() for cell in parts):
        is_sure = all(not second for _, _, second in parts.values()) and any(
            int(cell) >= _SERIAL_OF_2036 for cell in parts
        )
    else:
        may_be_days = all(hour and 1 <= minute <= 12 for hour, minute, _ in parts.values())
        is_sure = bool(_TIME_HEADER.search(header)) or not (
            may_be_days or "date" in header.casefold() or any(x[2] for x in parts.values())
        )
    if not is_sure:
        return {}
    return {cell: "{:02}:{:02}:{:02}".format(*clock) for cell, clock in parts.items()}
