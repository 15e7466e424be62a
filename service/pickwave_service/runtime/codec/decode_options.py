"""Reads the options of a solve, filling in defaults."""

from pickwave.v1 import options_pb2
from pickwave_service.domain.options import Options, Reference
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Violation
from pickwave_service.runtime.codec.enums import read_enum
from pickwave_service.runtime.codec.times import read_duration

DEFAULTS = Options()


def decode_options(message: options_pb2.SolveOptions, found: list[Violation]) -> Options:
    """Adds to `found` the faults that the domain's options cannot express."""
    subject = Subject("options", "Options", found)
    has = message.HasField
    return Options(
        goal=read_enum(subject, "goal", message.goal, options_pb2.Goal, DEFAULTS.goal),
        time_weight=message.time_weight if has("time_weight") else DEFAULTS.time_weight,
        cost_weight=message.cost_weight if has("cost_weight") else DEFAULTS.cost_weight,
        delta=message.delta if has("delta") else DEFAULTS.delta,
        reference=_decode_reference(message),
        method=read_enum(subject, "method", message.method, options_pb2.Method, DEFAULTS.method),
        cuts=read_enum(subject, "cuts", message.cuts, options_pb2.CutKind, DEFAULTS.cuts),
        solver=read_enum(subject, "solver", message.solver, options_pb2.Solver, DEFAULTS.solver),
        time_limit_s=(
            read_duration(message.time_limit) if has("time_limit") else DEFAULTS.time_limit_s
        ),
        iteration_limit=message.iteration_limit if has("iteration_limit") else None,
        gap_tolerance=message.gap_tolerance if has("gap_tolerance") else DEFAULTS.gap_tolerance,
        seed=message.seed,
        threads=message.threads if has("threads") else None,
        skip_invalid_orders=message.skip_invalid_orders,
    )


def _decode_reference(message: options_pb2.SolveOptions) -> Reference | None:
    if not message.HasField("reference"):
        return None
    # `proven` is output only: a value that the caller sent is ignored.
    given = message.reference
    return Reference(
        given.best_time_score_s,
        given.worst_time_score_s,
        given.best_total_cost,
        given.worst_total_cost,
    )
