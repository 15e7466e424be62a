"""Refuses a problem whose arc model, for the paper's methods, would be too large to build."""

from collections import Counter

from pickwave_service.domain.options import Options
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, Violation

LARGEST_MODEL = 100_000


def check_model_size(problem: Problem, options: Options) -> list[Violation]:
    subject = Subject("options", "Options", [])
    if options.method.uses_arc_model and (size := model_size(problem)) > LARGEST_MODEL:
        fault = (
            f"the model of method {options.method.value} would have about {size:,} variables and "
            f"constraints, and the limit is {LARGEST_MODEL:,}. Use the default method, benders."
        )
        subject.report("method", Reason.MODEL_TOO_LARGE, fault)
    return subject.found


def model_size(problem: Problem) -> int:
    """Variables plus constraints, by their leading terms."""
    orders = len(problem.orders)
    batches = min(max(problem.max_batches or orders, 1), orders)
    destinations = len({problem.destination_id_of(order) for order in problem.orders})
    places = [{(line.warehouse_id, line.location_id) for line in o.lines} for o in problem.orders]
    stops = Counter(warehouse for warehouse, _ in set().union(*places))
    visits = Counter(warehouse for own in places for warehouse, _ in own)
    orders_in = Counter(
        warehouse for own in places for warehouse in {warehouse for warehouse, _ in own}
    )
    per_batch = 5 * orders + batches * (len(problem.trucks) * (3 + destinations) + 2 * len(stops))
    for warehouse in (picker.warehouse_id for picker in problem.pickers):
        if count := stops[warehouse]:
            per_batch += (
                5 * count * (count + 3) // 2
                + visits[warehouse]
                + 4 * orders_in[warehouse]
                + batches
            )
    return batches * per_batch
