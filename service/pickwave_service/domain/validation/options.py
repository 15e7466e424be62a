"""Checks the options of a solve."""

from pickwave_service.domain.options import Options, Reference
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, Violation, figure

MAX_THREADS = 256
# A score adds up products of a problem's values, so it may be far larger than any one of them.
LARGEST_SCORE = 1e30


def check_options(options: Options) -> list[Violation]:
    subject = Subject("options", "Options", [])
    subject.number("time_weight", options.time_weight)
    subject.number("cost_weight", options.cost_weight)
    if options.time_weight == options.cost_weight == 0:
        fault = "time_weight and cost_weight are both 0. Raise at least one."
        subject.report("time_weight", Reason.OUT_OF_RANGE, fault)
    subject.number("delta", options.delta)
    if options.reference is not None:
        _check_reference(subject.part("reference", "Reference"), options.reference)
    if options.time_limit_s <= 0:
        subject.positive("time_limit", options.time_limit_s)
    else:
        subject.duration("time_limit", options.time_limit_s)
    subject.count("iteration_limit", options.iteration_limit)
    subject.number("gap_tolerance", options.gap_tolerance)
    subject.count("seed", options.seed, least=0)
    if options.threads is not None:
        subject.number("threads", options.threads, least=1, most=MAX_THREADS)
    return subject.found


def _check_reference(subject: Subject, reference: Reference) -> None:
    for measure, best, worst in (
        ("time_score_s", reference.best_time_score_s, reference.worst_time_score_s),
        ("total_cost", reference.best_total_cost, reference.worst_total_cost),
    ):
        best_is_valid = subject.number(f"best_{measure}", best, most=LARGEST_SCORE)
        worst_is_valid = subject.number(f"worst_{measure}", worst, most=LARGEST_SCORE)
        if best_is_valid and worst_is_valid and worst < best:
            fault = (
                f"worst_{measure} is {figure(worst)}, below best_{measure} of {figure(best)}. "
                "Lower is better, so swap them."
            )
            subject.report(f"worst_{measure}", Reason.OUT_OF_RANGE, fault)
