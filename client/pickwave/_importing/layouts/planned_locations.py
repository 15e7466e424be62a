"""Keeps the locations of an earlier plan, which a later export may no longer name."""

from collections.abc import Sequence
from contextlib import suppress

from pickwave._importing.findings import BadValueError
from pickwave._importing.layouts.builder import WarehouseBuilder
from pickwave.v1.plan_pb2 import Plan


def place_planned_locations(plan: Plan, builders: Sequence[WarehouseBuilder]) -> None:
    """Those that the site can place. Started tours are then measured and drawn as before."""
    tours = [tour for batch in plan.batches for tour in batch.tours]
    for builder in builders:
        stops = (stop for tour in tours if tour.warehouse_id == builder.id for stop in tour.stops)
        for code in dict.fromkeys(stop.location_id for stop in stops):
            with suppress(BadValueError):
                builder.place(code, None)
