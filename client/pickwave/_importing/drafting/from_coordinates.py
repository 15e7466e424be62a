"""Guesses the aisles from the coordinates of the locations."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from statistics import median

from pickwave._importing.drafting.lines import guess
from pickwave._importing.tables.positions import Position
from pickwave._importing.units import METRES

_LONGEST_PREFIX = 20
_HALF_A_CROSS_AISLE_M = 1.5


def guess_length_unit(positions: Iterable[Position]) -> str:
    """Racks stand a few metres apart, which is hundreds of centimetres."""
    gaps = [right - left for left, right in pairwise(sorted({x for x, _ in positions}))]
    usual = median(gaps) if gaps else 1
    return "m" if usual < 50 else "cm" if usual < 800 else "mm"


def layout_from_coordinates(positions: Mapping[str, Position], unit: str) -> list[str]:
    faces = _facing_racks(positions)
    note = "each aisle's centre line, midway between its racks"
    if faces is None:
        faces = [{x} for x, _ in positions.values()]
        note = "one aisle for each x; where two racks face each other, give their middle"
    aisle_x = sorted({round((min(xs) + max(xs)) / 2, 6) for xs in faces})
    ys = [y for _, y in positions.values()]
    margin = _HALF_A_CROSS_AISLE_M / METRES[unit]
    front, back = min(ys) - margin, max(ys) + margin
    return [
        guess("aisle_x", list(aisle_x), note),
        guess("cross_aisle_y", [front, back], "just beyond the first and the last location"),
        guess("dock", [aisle_x[0], front]),
    ]


def _facing_racks(positions: Mapping[str, Position]) -> list[set[float]] | None:
    """The x of each aisle's one or two racks, if the codes start with the aisle."""
    face_count = len({x for x, _ in positions.values()})
    for length in range(_LONGEST_PREFIX):
        by_prefix = defaultdict(set)
        for code, (x, _) in positions.items():
            by_prefix[code[:length]].add(x)
        if len(by_prefix) > face_count:
            return None
        # What all codes start with names no aisle.
        if len(by_prefix) > 1 and all(len(xs) <= 2 for xs in by_prefix.values()):
            return list(by_prefix.values())
    return None
