"""Checks the variations of a what-if against a sound problem."""

from collections.abc import Sequence

from pickwave_service.domain.problem import Problem
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, Violation, quote
from pickwave_service.studies.variants import Resource, Variation, current_counts, picker_groups

MOST_VALUES, LARGEST_VALUE = 100, 1000
_LISTED_WAREHOUSES = 10


def variation_subject(index: int, found: list[Violation]) -> Subject:
    return Subject(f"variations[{index}]", f"Variation {index + 1}", found)


def check_variations(problem: Problem, variations: Sequence[Variation]) -> list[Violation]:
    found: list[Violation] = []
    if (total := sum(len(variation.values) for variation in variations)) > MOST_VALUES:
        fault = f"the variations have {total} values. Give at most {MOST_VALUES}."
        Subject("", "What-if", found).report("variations", Reason.OUT_OF_RANGE, fault)
        return found
    for index, variation in enumerate(variations):
        subject = variation_subject(index, found)
        if _check_target(subject, problem, variation):
            _check_values(subject, problem, variation)
    return found


def _check_target(subject: Subject, problem: Problem, variation: Variation) -> bool:
    resource, name = variation.resource, variation.warehouse_id
    if name and resource is not Resource.PICKERS:
        fault = "only pickers belong to a warehouse. Leave warehouse_id empty."
        subject.report("warehouse_id", Reason.OUT_OF_RANGE, fault)
    elif name and all(warehouse.id != name for warehouse in problem.warehouses):
        known = ", ".join(map(quote, list(picker_groups(problem))[:_LISTED_WAREHOUSES]))
        fault = f"the problem has no warehouse {quote(name)}. Use one such as {known}."
        subject.report("warehouse_id", Reason.UNKNOWN_ID, fault)
    elif current_counts(problem, variation):
        return True
    elif resource is not Resource.BATCH_SIZE:
        owner = f"warehouse {quote(name)}" if name else "the problem"
        fault = f"{owner} has no {resource.value} to copy. Add one to the problem."
        subject.report("resource", Reason.MISSING_VALUE, fault)
    elif variation.relative:
        fault = "the problem has no batching.max_orders to add to. Give the sizes themselves."
        subject.report("relative", Reason.MISSING_VALUE, fault)
    else:
        return True
    return False


def _check_values(subject: Subject, problem: Problem, variation: Variation) -> None:
    if not variation.values:
        subject.report("values", Reason.MISSING_VALUE, "it has no values. Give at least one.")
    # No picker makes an infeasible row. No trucks would mean delivery in no time.
    least = 0 if variation.resource is Resource.PICKERS else 1
    own = max(current_counts(problem, variation)) if variation.relative else 0
    most = max(LARGEST_VALUE, *current_counts(problem, variation), 0) + own
    for index, value in enumerate(variation.values):
        if not least <= own + value <= most:
            name = variation.resource.value.replace("-", " ")
            fault = f"{name} would be {own + value}. Keep to a value from {least} to {most}."
            subject.report(f"values[{index}]", Reason.OUT_OF_RANGE, fault)
