"""Builds the requests of studies from the SDK's arguments."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Literal, cast

from google.protobuf.descriptor import EnumDescriptor

from pickwave._errors import invalid_input
from pickwave._json.enums import enum_names
from pickwave._sdk.rpc.requests import solve_request
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.trade_off_pb2 import ExploreTradeOffRequest
from pickwave.v1.what_if_pb2 import ExploreWhatIfRequest, FloorRule, Resource, Variation

ResourceName = Literal["pickers", "trucks", "batch-size", "overtime", "rules", "training"]
RuleName = Literal[
    "one-way-aisles",
    "sequence-classes",
    "batch-groups",
    "skills",
    "line-limits",
    "truck-capacities",
]


def vary(
    resource: ResourceName,
    values: Iterable[int] | Iterable[timedelta] | Iterable[RuleName] = (),
    *,
    warehouse_id: str = "",
    relative: bool = False,
    find_fewest: bool = False,
    skill: str = "",
) -> Variation:
    """The values of one resource for `what_if` to try.

    Args:
        resource: What to change.
        values: Pickers in a warehouse, trucks, or orders in a batch. For overtime, how much later
            shifts end, each as a `timedelta`. For training, how many of the present pickers learn
            `skill`. For rules, those to lift in turn, such as "one-way-aisles"; none means each
            that the problem uses.
        warehouse_id: For pickers, training and overtime. Empty changes every warehouse at once.
        relative: Add the values to the problem's own, so that 1 is one more.
        find_fewest: In place of values, search for the fewest pickers that make every cut-off.
        skill: What training teaches. For pickers, only those who have it are counted and copied.
    """
    variation = Variation(
        resource=Resource.ValueType(_number_of(resource, Resource.DESCRIPTOR, "resource")),
        warehouse_id=warehouse_id,
        relative=relative,
        find_fewest=find_fewest,
    )
    with _expecting("skill", "the name of a skill"):
        variation.skill = skill
    if variation.resource == Resource.RESOURCE_RULES:
        with _expecting("values", 'a list of rules, such as ["one-way-aisles"]'):
            names = [values] if isinstance(values, str) else list(values)
        for name in names:
            variation.rules.append(
                FloorRule.ValueType(_number_of(name, FloorRule.DESCRIPTOR, "values"))
            )
    elif variation.resource == Resource.RESOURCE_OVERTIME:
        with _expecting("values", "a list of timedelta, such as [timedelta(hours=1)]"):
            for length in values:
                if not isinstance(length, timedelta):
                    raise TypeError(f"{length!r} has no unit")
                variation.durations.add().FromTimedelta(length)
    else:
        with _expecting("values", "a list of whole numbers"):
            variation.values.extend(cast("list[int]", list(values)))
    return variation


def _number_of(name: object, enum: EnumDescriptor, field: str) -> int:
    numbers = enum_names(enum)
    if (spelt := str(name).strip().lower().replace("_", "-").replace(" ", "-")) not in numbers:
        fault = f"{name!r} is not one of {', '.join(numbers)}"
        raise invalid_input("INVALID_VALUE", fault, field=field)
    return numbers[spelt]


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
