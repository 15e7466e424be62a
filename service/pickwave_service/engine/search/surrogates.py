"""Estimates of tour lengths that cost a hundredth of an exact tour.

A sketch is a set of bits for the regions that some stops reach into, so a batch's sketch is the
union of its orders'. A weighted count of the bits, fitted to exact tours, estimates the length.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.kernels.bits import WORDS
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import BLOCKS, Floor

# The unit of the weights, which are whole numbers.
METRES = 1e-6

Words = NDArray[np.uint64]

_SAMPLES, _MOST_FITTING_EFFORT = 800, 100_000_000
# Where the tours of a batch take less effort than this, sketches do not pay.
_SLOW = 1500
_REGION_COUNTS = (2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 64, 64, 64)


class Sketches(NamedTuple):
    rows: NDArray[np.int32]  # By order and site. Row 0 is empty.
    words: Words
    weights: NDArray[np.int64]  # By site and word.


def no_sketches() -> Sketches:
    words = np.zeros((0, WORDS), np.uint64)
    return Sketches(np.zeros((0, 0), np.int32), words, words.astype(np.int64))


def fit_sketches(
    wave: Wave, floor: Floor, batches: Sequence[Numbers], rng: np.random.Generator
) -> Sketches:
    """To what exchanges do to these batches. Empty if exact tours are quick enough."""
    before: list[Numbers] = []
    after: list[Numbers] = []
    changes = []
    floor.status["effort"] = 0
    while len(after) < _SAMPLES and floor.status["effort"][0] < _MOST_FITTING_EFFORT:
        old = [batches[at] for at in rng.integers(len(batches), size=_SAMPLES // 8)]
        new = [_exchanged(wave, batch, rng) for batch in old]
        changes.append(tour_lengths(floor, new) - tour_lengths(floor, old))
        before, after = before + old, after + new
    if floor.status["effort"][0] < _SLOW * len(after):
        return no_sketches()
    rows, words = _sketch_parts(wave, floor, rng)
    grown = _bit_counts(rows, words, after) - _bit_counts(rows, words, before)
    weights = np.zeros((wave.site_count, WORDS))
    for site, longer_m in enumerate(np.concatenate(changes).T):
        own = grown[:, site]
        weights[site] = np.linalg.solve(own.T @ own + np.eye(WORDS), own.T @ longer_m)
    return Sketches(rows, words, np.round(weights / METRES).astype(np.int64))


def _exchanged(wave: Wave, batch: Numbers, rng: np.random.Generator) -> Numbers:
    peers = wave.lane_orders[wave.orders["lane"][batch[0]]]
    dropped, added = rng.integers(len(batch)), int(peers[rng.integers(len(peers))])
    return tuple({*batch[:dropped], *batch[dropped + 1 :], added})


def _bit_counts(
    rows: NDArray[np.int32], words: Words, batches: Sequence[Numbers]
) -> NDArray[np.float64]:
    unions = [np.bitwise_or.reduce(words[rows[list(batch)]]) for batch in batches]
    return np.asarray(np.bitwise_count(unions), float)


def _sketch_parts(
    wave: Wave, floor: Floor, rng: np.random.Generator
) -> tuple[NDArray[np.int32], Words]:
    by_stop = np.zeros((len(floor.stops), WORDS), np.uint64)
    for site in floor.sites:
        marks = _aisle_marks(floor, site) if site["kind"] <= BLOCKS else _regions(floor, site, rng)
        by_stop[site["first_stop"] :][: site["stop_count"]] = np.column_stack(list(marks))
    parts, present = wave.parts, wave.parts["lines"] > 0
    first_stops = np.repeat(np.tile(floor.sites["first_stop"], wave.size), parts["lines"].ravel())
    words = np.bitwise_or.reduceat(by_stop[floor.part_stops + first_stops], parts["first"][present])
    rows = np.cumsum(present).reshape(present.shape) * present
    return rows.astype(np.int32), np.vstack([np.zeros(WORDS, np.uint64), words])


def _bit(numbers: NDArray[np.int64]) -> Words:
    return np.uint64(1) << (numbers % 64).astype(np.uint64)


def _stretch(values: NDArray[np.float64], origin: float, bits: int = 64) -> Words:
    """The bits from the origin to each value, on a scale that spans them all."""
    low, high = min(values.min(), origin), max(values.max(), origin)
    at, start = (np.round((v - low) / (high - low + 1e-9) * (bits - 1)) for v in (values, origin))
    return _bit(np.maximum(at, start).astype(int)) - _bit(np.minimum(at, start).astype(int))


def _aisle_marks(floor: Floor, site: np.void) -> Iterator[Words]:
    stops = floor.stops[site["first_stop"] :][: site["stop_count"]]
    crossings = floor.numbers[site["first_number"] :][: site["row_count"]]
    x, dock = stops["x"], stops[site["dock"]]
    y, block = np.clip(stops["y"], crossings[0], crossings[-1]), np.maximum(stops["block"], 0)
    along = (y - crossings[block]) / np.diff(crossings)[block]
    depth, row = np.minimum(along, 1 - along), block + (along > 0.5)
    aisle = np.unique(x, return_inverse=True)[1]
    yield _stretch(x, dock["x"])
    yield _stretch(y, dock["y"])
    yield _stretch(crossings[row], dock["y"])
    yield _bit(aisle)
    for band in (block, row):
        yield _stretch(x, dock["x"], 16) << (16 * (band % 4)).astype(np.uint64)
    segment = aisle * (len(crossings) - 1) + block
    for reached in (depth >= 0, depth > 0.12, depth > 0.27, along > 0.3, along < 0.7):
        for half in range(2):
            yield _bit(segment // 2) * (reached & (segment % 2 == half))


def _regions(floor: Floor, site: np.void, rng: np.random.Generator) -> Iterator[Words]:
    """For graphs and matrices: the landmarks passed on the way from the dock, and the nearest."""
    size, dock = site["stop_count"], site["dock"]
    table = floor.numbers[site["first_number"] :][: size * size].reshape(size, size)
    out_m = table[dock] + table[:, dock]
    yield _stretch(out_m, 0.0)
    for tolerance in (0.0, 0.05):
        marks = rng.integers(size, size=64)
        detours_m = out_m[marks, None] + table[marks] + table[:, marks].T - out_m
        passed = detours_m <= (tolerance + 1e-9) * out_m.max()
        yield np.bitwise_or.reduce(_bit(np.arange(64))[:, None] * passed)
    for count in _REGION_COUNTS:
        marks = rng.integers(size, size=count)
        yield _bit((table[marks] + table[:, marks].T).argmin(axis=0))
