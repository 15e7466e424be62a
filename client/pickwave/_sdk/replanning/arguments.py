"""Checks and converts the arguments that the re-planning calls share."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import TypeAlias, TypeVar

from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from pickwave._errors import InvalidInputError, invalid_input
from pickwave._json.faults import quote, suggest
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2 import EvaluateResponse
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.solution_pb2 import Solution

Moment: TypeAlias = datetime | Timestamp
Length: TypeAlias = float | timedelta
"""A number is seconds."""
Planned: TypeAlias = Plan | Solution | EvaluateResponse

M = TypeVar("M", bound=Message)

_LONGEST_S = 1e9


def copy_of(message: M) -> M:
    copy = type(message)()
    copy.CopyFrom(message)
    return copy


def checked_problem(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise TypeError(f"expected a pickwave.Problem, not {type(problem).__name__}")
    return problem


def plan_of(previous: Planned) -> Plan:
    if not isinstance(previous, Planned):
        raise TypeError(
            f"expected a pickwave.Plan or Solution, not {type(previous).__name__}: "
            "pickwave.read_plan reads one from JSON"
        )
    if isinstance(previous, Plan):
        return previous
    if not previous.HasField("plan"):
        fault = "it holds no plan; give the last solution that had one"
        raise invalid_input("MISSING_VALUE", fault, field="previous")
    return previous.plan


def timestamp(moment: Moment, field: str) -> Timestamp:
    if isinstance(moment, Timestamp):
        return moment
    if not isinstance(moment, datetime):
        raise TypeError(f"{field} must be a datetime, not {type(moment).__name__}")
    if moment.utcoffset() is None:
        fault = f"{moment} has no time zone; give it one, as datetime.now(UTC) does"
        raise invalid_input("AMBIGUOUS_VALUE", fault, field=field)
    converted = Timestamp()
    converted.FromDatetime(moment)
    return converted


def length_of_time(length: Length, field: str) -> timedelta:
    length_s = length.total_seconds() if isinstance(length, timedelta) else length
    if not isinstance(length_s, int | float):
        raise TypeError(f"{field} must be seconds or a timedelta, not {type(length).__name__}")
    if not 0 <= length_s <= _LONGEST_S:
        fault = f"{length_s:g} s is out of range; use 0 to {_LONGEST_S:,.0f} s"
        raise invalid_input("OUT_OF_RANGE", fault, field=field)
    return timedelta(seconds=length_s)


def unknown_id(
    field: str, owner: str, kind: str, name: str, known: Iterable[str]
) -> InvalidInputError:
    hint = suggest(str(name), list(known))
    mend = hint if hint.endswith("?") else "check the id"
    return invalid_input("UNKNOWN_ID", f"{owner} has no {kind} {quote(name)}; {mend}", field=field)
