"""Reads the options of a solve from the site file."""

from datetime import timedelta
from typing import Any

from pickwave._importing.findings import BadValueError
from pickwave._importing.site.section import Parse, Section, duration, number, one_of, whole_number
from pickwave._json.enums import enum_names
from pickwave.v1.objective_pb2 import Reference
from pickwave.v1.options_pb2 import SolveOptions

_MOST_THREADS = 256
_LARGEST_SCORE = 1e30


def read_options(root: Section) -> SolveOptions:
    section = root.section("options")
    section.refuse(
        "skip_invalid_orders",
        "it leaves orders out, so it is asked for with each export; pass --skip-invalid-orders",
    )
    parsers: dict[str, Parse[Any]] = {
        **{name: _enum(name) for name in ("goal", "method", "cuts", "solver")},
        **dict.fromkeys(("time_weight", "cost_weight", "delta", "gap_tolerance"), number()),
        "time_limit": _time_limit,
        "iteration_limit": whole_number(),
        "seed": whole_number(0),
        "threads": whole_number(1, _MOST_THREADS),
    }
    values: dict[str, Any] = {name: section.get(name, parse) for name, parse in parsers.items()}
    if values["time_weight"] == values["cost_weight"] == 0:
        section.report("time_weight", "it and cost_weight are both 0; raise one", "OUT_OF_RANGE")
    return SolveOptions(**values, reference=_read_reference(section.section("reference")))


def _enum(field: str) -> Parse[int]:
    enum = SolveOptions.DESCRIPTOR.fields_by_name[field].enum_type
    assert enum is not None
    numbers = enum_names(enum)
    return lambda value: numbers[one_of(numbers)(value)]


def _time_limit(value: object) -> timedelta:
    if not (limit := timedelta(seconds=duration(value))):
        raise BadValueError('it leaves no time; give some, such as "30 s"', "OUT_OF_RANGE")
    return limit


def _read_reference(section: Section) -> Reference | None:
    if not section.values:
        return None
    values: dict[str, Any] = {}
    for measure in ("time_score_s", "total_cost"):
        keys = f"best_{measure}", f"worst_{measure}"
        best, worst = (
            section.need(key, number(most=_LARGEST_SCORE), "all four values") for key in keys
        )
        if best is not None and worst is not None and worst < best:
            section.report(keys[1], f"it is below {keys[0]}; swap them", "OUT_OF_RANGE")
        values.update(zip(keys, (best, worst), strict=True))
    return Reference(**values)
