"""Guesses a layout from the location codes."""

import re
from collections.abc import Mapping, Sequence

from pickwave._importing.drafting.code_patterns import Reading, cover, is_countable
from pickwave._importing.drafting.lines import Value, guess, todo
from pickwave._importing.site.grid import MOST_BAYS, aisle_key, ordinal
from pickwave._importing.tables.headers import list_headers
from pickwave._importing.units import METRES
from pickwave._json.faults import quote

_HIGHEST_LEVEL = 9
_AISLE_PITCH_M = 3.0
_BAY_WIDTH_M = 1.2
_CROSS_AISLE_WIDTH_M = 3.0


def layout_from_codes(codes: Sequence[str], unit: str, source: str) -> tuple[list[str], list[str]]:
    """The lines, and the signs that they put different bins in one place.

    `source` says where the codes come from, such as "the export".
    """
    readings = cover(codes)
    if readings:
        code, first = next(iter(readings.items()))
        texts: list[Value] = list(dict.fromkeys(each.pattern.text for each in readings.values()))
        note = f"{quote(code)} is aisle {first.aisle}, bay {first.bay}"
        lines = [guess("location_pattern", texts if len(texts) > 1 else texts[0], note)]
        lines += _aisle_lines([each.aisle for each in readings.values()], source)
        lines += _bay_lines([each.bay for each in readings.values()], source)
    else:
        note = "only an example, not drawn from any code"
        lines = [guess("location_pattern", "{aisle}-{bay}-{level}", note)]
    if others := [code for code in codes if code not in readings]:
        more = f" and {len(others) - 5:,} more" if len(others) > 5 else ""
        names = list_headers(others[:5]) + more
        lines.append(todo(f"no aisle and bay were found in {names}; add a locations_file"))
    doubts = _shared_places(readings)
    return [
        *lines,
        *map(todo, doubts),
        guess("aisle_pitch", _in(unit, _AISLE_PITCH_M), "from one aisle's middle to the next"),
        guess("bay_width", _in(unit, _BAY_WIDTH_M)),
        guess("bay_numbering", "sequential", '"alternating" if bays 1 and 2 face each other'),
        guess("cross_aisle_width", _in(unit, _CROSS_AISLE_WIDTH_M)),
        guess("dock", [0, 0], "from the front end of the first aisle"),
    ], doubts


def _in(unit: str, metres: float) -> float:
    return round(metres / METRES[unit], 3)


def _aisle_lines(names: list[str], source: str) -> list[str]:
    # Where numbers and letters are mixed, 1 and A would be one aisle.
    if not all(map(is_countable, names)) or len({name.isdigit() for name in names}) > 1:
        distinct = {aisle_key(name): name for name in names}.values()
        in_order = sorted(distinct, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name))
        return [guess("aisles", list(in_order), f"add any that {source} does not name")]
    first = _first(names)
    return [guess("first_aisle", first)] if first else []


def _bay_lines(names: list[str], source: str) -> list[str]:
    first, last = _first(names), max(names, key=_number)
    count = min(_number(last) - _number(first or "1") + 1, MOST_BAYS)
    note = f"the highest bay in {source} is {last}; raise this if the aisles go on"
    return [*([guess("first_bay", first)] if first else []), guess("bays_per_aisle", count, note)]


def _number(name: str) -> int:
    return ordinal(name) or 0


def _first(names: list[str]) -> str | None:
    """Where counting starts, unless at 1 or A. One day's export seldom holds the very first."""
    lowest = min(names, key=_number)
    if not lowest.isdigit():
        return lowest[0] + "A" if len(lowest) > 1 else None
    hundreds, rest = divmod(int(lowest), 100)
    return str(hundreds * 100 + min(rest, 1)) if hundreds or not rest else None


def _shared_places(readings: Mapping[str, Reading]) -> list[str]:
    """Bins may share a place only as the levels or slots of one bay."""
    by_slot: dict[tuple[str, int], str] = {}
    by_aisle: dict[str, str] = {}
    doubts: dict[str, str] = {}
    for code, reading in readings.items():
        aisle = aisle_key(reading.aisle)
        other = by_slot.setdefault((aisle, _number(reading.bay)), code)
        neighbour = by_aisle.setdefault(aisle, code)
        if readings[neighbour].zone != reading.zone and "zone" not in doubts:
            doubts["zone"] = (
                f"{quote(neighbour)} and {quote(code)} are put in one aisle, so different bins "
                "share a place; if they are apart, make each zone a warehouse with a pattern of "
                "its own, or add a locations_file"
            )
        is_level = _is_level(reading.rest) and _is_level(readings[other].rest)
        is_same_bay = readings[other].bay.isdigit() == reading.bay.isdigit()
        if other != code and not (is_level and is_same_bay) and "level" not in doubts:
            doubts["level"] = (
                f"{quote(other)} and {quote(code)} are put in one place, and do not look like "
                "levels of one bay; if they are apart, correct location_pattern"
            )
    return list(doubts.values())


def _is_level(rest: tuple[str, ...]) -> bool:
    return not rest or (is_countable(rest[0]) and _number(rest[0]) <= _HIGHEST_LEVEL)
