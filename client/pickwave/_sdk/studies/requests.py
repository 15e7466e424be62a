"""Builds the requests of studies from the SDK's arguments."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Literal, cast

from pickwave._errors import invalid_input
from pickwave._json.enums import enum_names
from pickwave._sdk.rpc.requests import solve_request
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.trade_off_pb2 import ExploreTradeOffRequest
from pickwave.v1.what_if_pb2 import ExploreWhatIfRequest, Resource, Variation

ResourceName = Literal["pickers", "trucks", "batch-size", "overtime"]


def vary(
    resource: ResourceName,
    values: Iterable[int] | Iterable[timedelta] = (),
    *,
    warehouse_id: str = "",
    relative: bool = False,
    find_fewest: bool = False,
) -> Variation:
    """The values of one resource for `what_if` to try.

    Args:
        resource: What to change.
        values: Pickers in a warehouse, trucks, or orders in a batch. For overtime, how much later
            shifts end, each as a `timedelta`.
        warehouse_id: For pickers and overtime. Empty changes every warehouse at once.
        relative: Add the values to the problem's own, so that 1 is one more.
        find_fewest: In place of values, search for the fewest pickers that make every cut-off.
    """
    numbers = enum_names(Resource.DESCRIPTOR)
    if (name := str(resource).lower().replace("_", "-")) not in numbers:
        fault = f"{resource!r} is not one of {', '.join(numbers)}"
        raise invalid_input("INVALID_VALUE", fault, field="resource")
    variation = Variation(
        resource=Resource.ValueType(numbers[name]),
        warehouse_id=warehouse_id,
        relative=relative,
        find_fewest=find_fewest,
    )
    if variation.resource == Resource.RESOURCE_OVERTIME:
        with _expecting("values", "a list of timedelta, such as [timedelta(hours=1)]"):
            for length in values:
                if not isinstance(length, timedelta):
                    raise TypeError(f"{length!r} has no unit")
                variation.durations.add().FromTimedelta(length)
    else:
        with _expecting("values", "a list of whole numbers"):
            variation.values.extend(cast("list[int]", list(values)))
    return variation


def trade_off_request(
    problem: Problem,
    point_count: int | None,
    time_weights: Iterable[float],
    options: SolveOptions | None,
    keywords: Mapping[str, object],
) -> ExploreTradeOffRequest:
    solve = solve_request(problem, options, keywords)
    request = ExploreTradeOffRequest(problem=solve.problem, options=solve.options)
    with _expecting("point_count", "a small whole number"):
        if point_count is not None:
            request.point_count = point_count
    with _expecting("time_weights", "a list of numbers"):
        request.time_weights.extend(list(time_weights))
    return request


def what_if_request(
    problem: Problem,
    variations: Variation | Iterable[Variation],
    include_solutions: bool,
    options: SolveOptions | None,
    keywords: Mapping[str, object],
) -> ExploreWhatIfRequest:
    solve = solve_request(problem, options, keywords)
    request = ExploreWhatIfRequest(
        problem=solve.problem, options=solve.options, include_solutions=include_solutions
    )
    with _expecting("variations", "what pickwave.vary makes, or a list of those"):
        request.variations.extend([variations] if isinstance(variations, Variation) else variations)
    return request


@contextmanager
def _expecting(field: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError, OverflowError) as error:
        raise invalid_input("INVALID_VALUE", f"expected {kind} ({error})", field=field) from None
