"""Turns friendly keyword arguments into `SolveOptions`."""

from collections.abc import Mapping
from datetime import timedelta
from difflib import get_close_matches
from typing import Any, Literal, TypedDict

from google.protobuf.descriptor import EnumDescriptor

from pickwave._errors import InvalidInputError
from pickwave._json.enums import enum_names
from pickwave.v1.objective_pb2 import Reference
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.violation_pb2 import Violation

GoalName = Literal["balanced", "fastest", "cheapest", "lai-hwang", "weighted-sum", "on-time"]
MethodName = Literal["benders", "search", "paper-benders", "paper-milp", "first-come"]
CutName = Literal["pareto", "classic"]
SolverName = Literal["cbc", "highs", "gurobi"]


class OptionKeywords(TypedDict, total=False):
    """The fields of `SolveOptions` as keyword arguments. None is the same as leaving one out."""

    goal: GoalName | None
    time_weight: float | None
    cost_weight: float | None
    delta: float | None
    reference: Reference | None
    method: MethodName | None
    cuts: CutName | None
    solver: SolverName | None
    time_limit: float | timedelta | None
    iteration_limit: int | None
    gap_tolerance: float | None
    seed: int | None
    threads: int | None
    skip_invalid_orders: bool | None


def build_options(base: SolveOptions | None, keywords: Mapping[str, object]) -> SolveOptions:
    """Lay the keywords over a copy of `base`. Ranges are left for the server to judge."""
    options = SolveOptions()
    if base is not None:
        options.CopyFrom(base)
    violations = []
    for name, value in keywords.items():
        _require_known(name)
        if value is None:
            continue
        try:
            change = _single_option(name, value)
        except ValueError as error:
            violations.append(
                Violation(field=f"options.{name}", description=str(error), reason="INVALID_VALUE")
            )
        else:
            options.ClearField(name)  # type: ignore[arg-type]
            options.MergeFrom(change)
    if violations:
        raise InvalidInputError(violations)
    return options


def _require_known(name: str) -> None:
    known = OptionKeywords.__annotations__
    if name not in known:
        hint = "".join(f"; did you mean {match!r}?" for match in get_close_matches(name, known, 1))
        raise TypeError(f"unknown option {name!r}{hint}")


def _single_option(name: str, value: Any) -> SolveOptions:
    if enum := SolveOptions.DESCRIPTOR.fields_by_name[name].enum_type:
        value = _enum_number(enum, value)
    elif name == "time_limit":
        value = _duration(value)
    try:
        return SolveOptions(**{name: value})
    except TypeError:
        raise ValueError(f"{value!r} has the wrong type, {type(value).__name__}") from None
    except (ValueError, OverflowError):
        raise ValueError(f"{value!r} is out of range") from None


def _enum_number(enum: EnumDescriptor, value: object) -> int:
    numbers = enum_names(enum)
    name = str(value).lower().replace("_", "-")
    if name not in numbers:
        raise ValueError(f"{value!r} is not one of {', '.join(numbers)}")
    return numbers[name]


def _duration(value: Any) -> timedelta:
    try:
        return value if isinstance(value, timedelta) else timedelta(seconds=value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"must be a finite number of seconds, not {value!r}") from None
