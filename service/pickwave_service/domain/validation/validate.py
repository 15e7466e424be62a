"""The one entry point of validation."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from pickwave_service.domain.options import Options
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.validation.batch_count import check_batch_count
from pickwave_service.domain.validation.model_size import check_model_size
from pickwave_service.domain.validation.options import check_options
from pickwave_service.domain.validation.orders import check_orders
from pickwave_service.domain.validation.site import Site, check_site
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import SkippedOrder, Verdict, Violation, quote

LISTED_LOCATIONS = 5


def validate(problem: Problem, options: Options) -> Verdict:
    root = Subject("problem", "Problem", [])
    site = check_site(root, problem)
    order_faults = check_orders(problem, site)
    distinct_faults = dict.fromkeys(chain.from_iterable(order_faults.values()))
    skipped: tuple[SkippedOrder, ...] = ()
    if options.skip_invalid_orders:
        skipped = tuple(
            SkippedOrder(problem.orders[index].id, tuple(faults))
            for index, faults in order_faults.items()
        )
    else:
        root.found.extend(distinct_faults)
    sound_orders = tuple(o for index, o in enumerate(problem.orders) if index not in order_faults)
    sound = replace(problem, orders=sound_orders)
    check_batch_count(root, sound, site)
    return Verdict(
        problem=sound,
        violations=(*root.found, *check_options(options), *check_model_size(sound, options)),
        skipped_orders=skipped,
        warnings=tuple(_warn_of_unreachable(site, set(distinct_faults))),
    )


def _warn_of_unreachable(site: Site, reported: set[Violation]) -> Iterator[str]:
    for warehouse_id, faults in site.unreachable.items():
        unused = [location_id for location_id, fault in faults.items() if fault not in reported]
        if unused:
            listed = ", ".join(map(quote, unused[:LISTED_LOCATIONS]))
            if len(unused) > LISTED_LOCATIONS:
                listed += f" and {len(unused) - LISTED_LOCATIONS} more"
            yield (
                f"Warehouse {quote(warehouse_id)} has locations that no tour can reach: {listed}. "
                "No order line uses them."
            )
