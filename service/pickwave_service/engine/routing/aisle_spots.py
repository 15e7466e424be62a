"""How each stop in aisles is entered and left, which is all that `aisle_legs` needs."""

from typing import NamedTuple

import numpy as np

from pickwave_service.domain.problem import AisleDirection, AisleLayout
from pickwave_service.engine.kernels.decorators import NEVER, Records
from pickwave_service.engine.routing.tables import VISIT


def aisle_spots(layout: AisleLayout, stops: Records) -> Records:
    """By stop: a `VISIT` with the fields that say where it is."""
    rows = np.unique(layout.cross_aisle_y)
    x, y = stops["x"], np.clip(stops["y"], rows[0], rows[-1])
    spots = np.zeros(len(stops), VISIT)
    spots["x"], spots["y"] = x, y
    directions = layout.aisle_directions or (AisleDirection.BOTH,) * len(layout.aisle_x)
    for way, barred in (("up", AisleDirection.DOWN), ("down", AisleDirection.UP)):
        allowed = (
            at for at, own in zip(layout.aisle_x, directions, strict=True) if own is not barred
        )
        aisles = np.array([-NEVER, *sorted(allowed), NEVER])
        spots[f"{way}_left"] = aisles[np.searchsorted(aisles, x, side="right") - 1]
        spots[f"{way}_right"] = aisles[np.searchsorted(aisles, x)]
    may_rise, may_fall = spots["up_left"] == x, spots["down_left"] == x
    below, above = rows[np.searchsorted(rows, y, side="right") - 1], rows[np.searchsorted(rows, y)]
    spots["exit_y"] = np.where(may_rise, above, below)
    spots["other_exit_y"] = np.where(may_fall, below, above)
    spots["entry_y"] = np.where(may_rise, below, above)
    spots["other_entry_y"] = np.where(may_fall, above, below)
    return spots


class Spot(NamedTuple):
    """Those fields of a `VISIT`, for Python to read quickly."""

    x: float
    y: float
    exit_y: float
    other_exit_y: float
    entry_y: float
    other_entry_y: float
    up_left: float
    up_right: float
    down_left: float
    down_right: float
