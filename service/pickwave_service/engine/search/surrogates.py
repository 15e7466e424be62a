"""Estimates of tour lengths that cost a hundredth of an exact tour.

A signature is a set of bits for the regions that some stops reach into, so a batch's signature is
the union of its orders'. The surrogate is a weighted count of the bits, fitted to exact tours.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.kernels.bits import WORDS
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import BLOCKS, RoutingTables

# The unit of the weights, which are whole numbers.
METRES = 1e-6

Words = NDArray[np.uint64]

_SAMPLES, _MOST_FITTING_EFFORT = 800, 100_000_000
# Where the tours of a batch take less effort than this, a surrogate does not pay.
_SLOW = 1500
_REGION_COUNTS = (2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 64, 64, 64)


class Surrogate(NamedTuple):
    rows: NDArray[np.int32]  # By order and warehouse. Row 0 is empty.
    words: Words
    weights: NDArray[np.int64]  # By warehouse and word.


def no_surrogate() -> Surrogate:
    words = np.zeros((0, WORDS), np.uint64)
    return Surrogate(np.zeros((0, 0), np.int32), words, words.astype(np.int64))


def fit_surrogate(
    wave: Wave, routing: RoutingTables, batches: Sequence[Numbers], rng: np.random.Generator
) -> Surrogate:
    """To what exchanges do to these batches. Empty if exact tours are quick enough."""
    before: list[Numbers] = []
    after: list[Numbers] = []
    changes = []
    routing.status["effort"] = 0
    while len(after) < _SAMPLES and routing.status["effort"][0] < _MOST_FITTING_EFFORT:
        old = [batches[at] for at in rng.integers(len(batches), size=_SAMPLES // 8)]
        new = [_exchanged(wave, batch, rng) for batch in old]
        changes.append(tour_lengths(routing, new) - tour_lengths(routing, old))
        before, after = before + old, after + new
    if routing.status["effort"][0] < _SLOW * len(after):
        return no_surrogate()
    rows, words = _part_signatures(wave, routing, rng)
    grown = _bit_counts(rows, words, after) - _bit_counts(rows, words, before)
    weights = np.zeros((wave.warehouse_count, WORDS))
    for warehouse, longer_m in enumerate(np.concatenate(changes).T):
        own = grown[:, warehouse]
        weights[warehouse] = np.linalg.solve(own.T @ own + np.eye(WORDS), own.T @ longer_m)
    return Surrogate(rows, words, np.round(weights / METRES).astype(np.int64))


def _exchanged(wave: Wave, batch: Numbers, rng: np.random.Generator) -> Numbers:
    peers = wave.destination_orders[wave.orders["destination"][batch[0]]]
    dropped, added = rng.integers(len(batch)), int(peers[rng.integers(len(peers))])
    return tuple({*batch[:dropped], *batch[dropped + 1 :], added})


def _bit_counts(
    rows: NDArray[np.int32], words: Words, batches: Sequence[Numbers]
) -> NDArray[np.float64]:
    unions = [np.bitwise_or.reduce(words[rows[list(batch)]]) for batch in batches]
    return np.asarray(np.bitwise_count(unions), float)


def _part_signatures(
    wave: Wave, routing: RoutingTables, rng: np.random.Generator
) -> tuple[NDArray[np.int32], Words]:
    parts, present = wave.parts, wave.parts["lines"] > 0
    warehouse_of = np.repeat(
        np.tile(np.arange(wave.warehouse_count), wave.size), parts["lines"].ravel()
    )
    by_line = np.zeros((len(warehouse_of), WORDS), np.uint64)
    for number, warehouse in enumerate(routing.warehouses):
        visits = routing.visits[warehouse["first_visit"] :][: warehouse["visit_count"]]
        if warehouse["kind"] > BLOCKS:
            marks, listed = _regions(routing, warehouse, rng), routing.part_stops
        elif len(np.unique(visits["stage"][1:-1])) > 1:
            marks, listed = _staged_marks(routing, warehouse, visits), routing.part_visits
        else:
            marks, listed = _aisle_marks(routing, warehouse), routing.part_stops
        own = warehouse_of == number
        by_line[own] = np.column_stack(list(marks))[listed[own]]
    words = np.bitwise_or.reduceat(by_line, parts["first"][present])
    rows = np.cumsum(present).reshape(present.shape) * present
    return rows.astype(np.int32), np.vstack([np.zeros(WORDS, np.uint64), words])


def _bit(numbers: NDArray[np.int64]) -> Words:
    return np.uint64(1) << (numbers % 64).astype(np.uint64)


def _stretch(values: NDArray[np.float64], origin: float, bits: int = 64) -> Words:
    """The bits from the origin to each value, on a scale that spans them all."""
    low, high = min(values.min(), origin), max(values.max(), origin)
    at, start = (np.round((v - low) / (high - low + 1e-9) * (bits - 1)) for v in (values, origin))
    return _bit(np.maximum(at, start).astype(int)) - _bit(np.minimum(at, start).astype(int))


def _aisle_marks(routing: RoutingTables, warehouse: np.void) -> Iterator[Words]:
    stops = routing.stops[warehouse["first_stop"] :][: warehouse["stop_count"]]
    crossings = routing.numbers[warehouse["first_number"] :][: warehouse["row_count"]]
    x, dock = stops["x"], stops[warehouse["dock"]]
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


def _staged_marks(
    routing: RoutingTables, warehouse: np.void, visits: NDArray[np.void]
) -> Iterator[Words]:
    """For aisles that are walked once for each sequence class, so each class has its own bits."""
    crossings = routing.numbers[warehouse["first_number"] :][: warehouse["row_count"]]
    block = np.maximum(routing.stops["block"][warehouse["first_stop"] + visits["stop"]], 0)
    x, y, stages = visits["x"], visits["y"], visits["stage"][-1] - 1
    # A word has room for four stages. More than that share it with their neighbours.
    band = np.clip(visits["stage"] - 1, 0, stages - 1) * min(stages, 4) // stages
    aisle, far_y = np.unique(x, return_inverse=True)[1], crossings[block + (y > y[0])]

    def by_band(values: NDArray[np.float64], origin: float) -> Words:
        return np.asarray(_stretch(values, origin, 16) << (16 * band).astype(np.uint64))

    # Two aisles side by side are walked in one loop.
    yield from _label_bits(2, band, aisle // 2, block)
    yield from _label_bits(2, band, (aisle + 1) // 2, block)
    yield from _label_bits(2, band, aisle)
    yield from _label_bits(1, band, block, visits["exit_y"] > visits["entry_y"])
    yield from _label_bits(1, aisle, block)
    yield from _label_bits(1, band, aisle // 8, block)
    yield from _label_bits(1, band)
    yield by_band(far_y, y[0])
    yield _stretch(far_y, y[0])
    yield by_band(x, x[0]) * (band < band.max())
    yield by_band(x, x[-1]) * (band > 0)
    yield _stretch(x, x[0])
    yield by_band(y, y[0])


def _label_bits(word_count: int, *labels: NDArray[np.generic]) -> Iterator[Words]:
    """A bit for each combination of the labels, as far as the words have room."""
    number = np.unique(np.column_stack(labels), axis=0, return_inverse=True)[1].ravel()
    for word in range(word_count):
        yield _bit(number // word_count) * (number % word_count == word)


def _regions(
    routing: RoutingTables, warehouse: np.void, rng: np.random.Generator
) -> Iterator[Words]:
    """For graphs and matrices: the landmarks passed on the way from the dock, and the nearest."""
    size, dock = warehouse["stop_count"], warehouse["dock"]
    table = routing.numbers[warehouse["first_number"] :][: size * size].reshape(size, size)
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
