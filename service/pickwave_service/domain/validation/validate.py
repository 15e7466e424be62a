"""The one entry point of validation."""

from collections.abc import Iterator
from dataclasses import replace

from pickwave_service.domain.options import Options
from pickwave_service.domain.problem import Order, Problem
from pickwave_service.domain.validation.batch_count import check_batch_count
from pickwave_service.domain.validation.far_times import warn_of_far_times
from pickwave_service.domain.validation.forced_order import check_forced_orders
from pickwave_service.domain.validation.model_size import check_model_size
from pickwave_service.domain.validation.options import check_options
from pickwave_service.domain.validation.orders import check_orders
from pickwave_service.domain.validation.paper_methods import check_paper_method
from pickwave_service.domain.validation.replanning import check_replanning
from pickwave_service.domain.validation.resources import ResourceIndex, check_resources
from pickwave_service.domain.validation.shifts import warn_of_shifts
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import (
    SkippedOrder,
    TooManyViolationsError,
    Verdict,
    Violation,
    ViolationList,
    capped,
    quote,
)

LISTED_LOCATIONS = 5


def validate(problem: Problem, options: Options) -> Verdict:
    """Stops after `MAX_VIOLATIONS`. The faults of skipped orders do not count toward those."""
    root = Subject("problem", "Problem", ViolationList())
    faulty: dict[int, list[Violation]] = {}
    planned: list[Order] = []
    try:
        resources = check_resources(root, problem)
        reported, skipping = set(), options.skip_invalid_orders
        for index, faults in check_orders(problem, resources, planned, skipping=skipping):
            faulty[index] = faults
            for fault in () if skipping else faults:
                if fault not in reported:
                    reported.add(fault)
                    root.found.append(fault)
        valid = replace(problem, orders=tuple(planned))
        if not root.found:
            check_forced_orders(root, valid)
        check_batch_count(root, valid, resources)
        check_replanning(root, valid, resources)
    except TooManyViolationsError:
        return Verdict(problem, capped(root.found), skipped_orders=(), warnings=())
    skipped = (SkippedOrder(problem.orders[at].id, tuple(faults)) for at, faults in faulty.items())
    declined = [] if root.found else check_paper_method(valid, options)
    of_method = declined or check_model_size(valid, options)
    return Verdict(
        problem=valid,
        violations=capped((*root.found, *check_options(options), *of_method)),
        skipped_orders=tuple(skipped) if options.skip_invalid_orders else (),
        warnings=(
            *_warn_of_unreachable(resources, [problem.orders[at] for at in faulty]),
            *warn_of_far_times(valid),
            *warn_of_shifts(valid),
        ),
    )


def _warn_of_unreachable(resources: ResourceIndex, faulty_orders: list[Order]) -> Iterator[str]:
    used = {(line.warehouse_id, line.location_id) for o in faulty_orders for line in o.lines}
    for warehouse_id, faults in resources.unreachable.items():
        unused = [location_id for location_id in faults if (warehouse_id, location_id) not in used]
        if unused:
            listed = ", ".join(map(quote, unused[:LISTED_LOCATIONS]))
            if len(unused) > LISTED_LOCATIONS:
                listed += f" and {len(unused) - LISTED_LOCATIONS} more"
            yield (
                f"Warehouse {quote(warehouse_id)} has locations that no tour can reach: {listed}. "
                "No order line uses them."
            )
