"""Numbers the visits of a warehouse with sequence classes, one-way aisles or a drop-off point.

A visit is a stop in one stage. A tour takes its stages in rising order: they are the sequence
classes, cut further where the layout has no way back. So no leg that it may walk is impossible.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from pickwave_service.domain.problem import AisleLayout, Layout
from pickwave_service.engine.kernels.decorators import Records
from pickwave_service.engine.routing.aisle_spots import aisle_spots
from pickwave_service.engine.routing.stop_map import StopMap
from pickwave_service.engine.routing.tables import VISIT

Pick = tuple[int, str]
"""A sequence class and a location id."""


class Visits(NamedTuple):
    table: Records
    """The dock first and the drop-off last. Empty for a warehouse without those rules."""
    number_of: dict[Pick, int]
    has_classes: bool


def number_visits(layout: Layout | None, stop_map: StopMap, picks: Collection[Pick]) -> Visits:
    has_classes = len({sequence_class for sequence_class, _ in picks}) > 1
    if not (has_classes or stop_map.directed):
        return Visits(np.zeros(0, VISIT), {}, has_classes)
    spots = np.zeros(len(stop_map.stops), VISIT)
    if isinstance(layout, AisleLayout):
        spots = aisle_spots(layout, stop_map.stops)
    # In a one-way aisle, visits are numbered as it is walked.
    along = np.where(spots["exit_y"] < spots["entry_y"], -spots["y"], spots["y"])
    places = list(zip(spots["x"].tolist(), along.tolist(), range(len(spots)), strict=True))
    keys = {
        (sequence_class, name): (
            (sequence_class, stop_map.rank_of.get(name, 0.0)),
            places[stop_map.stop_of[name]],
        )
        for sequence_class, name in picks
    }
    numbers = {key: number for number, key in enumerate(sorted(set(keys.values())), start=1)}
    stages = {stage: at for at, stage in enumerate(dict.fromkeys(s for s, _ in numbers), start=1)}
    stops = [stop_map.dock, *(stop for _, (_, _, stop) in numbers), stop_map.last_stop]
    table = spots[stops]
    table["stop"] = stops
    table["stage"] = [0, *(stages[stage] for stage, _ in numbers), len(stages) + 1]
    return Visits(table, {pick: numbers[key] for pick, key in keys.items()}, has_classes)
