"""The engine's one statement of how tours and trips are timed and priced, and of what fits.

Kernels call these on records, and Python code on numbers or whole arrays (see `arrays.columns`).
The domain's evaluator states the same rules separately, so that the two check each other.
"""

from typing import Any, NamedTuple

import numpy as np

from pickwave_service.domain.problem import TIME_SLACK_S
from pickwave_service.engine.kernels.decorators import Record, compiled_as, shared

# A number, or an array of them.
Amounts = Any


class LineWork(NamedTuple):
    """What a tour's lines ask of its picker, whatever the route. Each field adds up over orders.

    Callers pass it on whole, or any record with these fields.
    """

    lines: Amounts
    extra_s: Amounts
    """Rule 12: to reach their locations."""

    def at(self, index: Any) -> "LineWork":
        """Of arrays: this part of each."""
        return LineWork(*(amounts[index] for amounts in self))


@shared
def least_work(lines: Amounts) -> LineWork:
    """Of any so many lines. Bounds may use it, since all else only adds time and cost."""
    return LineWork(lines, 0.0)


def _load_fits(load: Any, limit: Any) -> Any:
    return (
        load[0] <= limit[0]
        and load[1] <= limit[1]
        and load[2] <= limit[2]
        and load[3] <= limit[3]
        and load[4] <= limit[4]
    )


@compiled_as(_load_fits)
def load_fits(load: Any, limit: Any) -> Any:
    """Rules 2 and 15. The last axis has totes, units, weight, volume and lines."""
    return (load <= limit).all(axis=-1)


@compiled_as(lambda one, other: max(one, other))
def later(one: Amounts, other: Amounts) -> Amounts:
    return np.maximum(one, other)


@shared
def tour_duration(picker: Record, length_m: Amounts, work: Record) -> Amounts:
    """Rules 3 and 12, for a `LineWork`. A tour with no lines is not walked."""
    fixed_s = picker.setup_s * (work.lines > 0)
    return fixed_s + length_m * picker.pace_s_per_m + work.lines * picker.line_s + work.extra_s


@shared
def tour_end(breaks: Any, free_s: Amounts, release_s: Amounts, duration_s: Amounts) -> Amounts:
    """Rules 4 and 7: the earliest end of a tour, if its picker is free from `free_s`.

    `breaks` has the start and the end of each of the picker's breaks, in order of their starts.
    """
    start_s = later(free_s, release_s)
    for at in range(len(breaks)):
        runs_into_it = start_s + duration_s > breaks[at][0] + TIME_SLACK_S
        start_s = later(start_s, breaks[at][1] * runs_into_it)
    return start_s + duration_s


@shared
def overtime(picker: Record, end_s: Amounts) -> Amounts:
    """Rule 7: by how much a tour ends too late for its picker's shift. It must be zero."""
    return later(end_s - picker.shift_end_s - TIME_SLACK_S, 0.0)


@shared
def tour_cost(picker: Record, length_m: Amounts, work: Record) -> Amounts:
    """A tour's share of Z2. The picker's rates include the wages of rule 6."""
    cost = length_m * picker.cost_per_m + picker.setup_cost * (work.lines > 0)
    return cost + work.lines * picker.line_cost + work.extra_s * picker.wage_per_s


@shared
def trip_times(
    truck: Record, destination: Record, back_s: Amounts, ready_s: Amounts
) -> tuple[Amounts, Amounts]:
    """Rule 5: when the load is delivered, and when the truck is in the yard again."""
    delivery_s = later(back_s, ready_s) + truck.loading_s + destination.outbound_s
    return delivery_s, delivery_s + destination.return_s


@shared
def trip_cost(truck: Record, batch_count: Amounts) -> Amounts:
    """A trip's share of Z2, without the truck's fixed cost."""
    return truck.trip_cost + batch_count * truck.batch_cost
