"""How many pickers make every cut-off: which numbers to try, and what the tries show."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pickwave_service.domain.options import Goal
from pickwave_service.domain.plan import significant
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.solution import Certificate, TerminationReason
from pickwave_service.studies.cases import Case
from pickwave_service.studies.findings import Staffing
from pickwave_service.studies.variants import (
    MOST_TRIES,
    Resource,
    Variant,
    Variation,
    current_counts,
    make_variant,
)

# A search's first change is this share of the pickers, so that it suits large sites too.
_FIRST_STEP = 0.1
# A search gives up when its last two rises in pickers saved less than this share of what is missed.
_LEAST_GAIN = 0.1
# Priorities are sums, whose rounding must prove nothing.
_ROUNDING = 1e-9


class Shortfall(NamedTuple):
    """The priority that a case misses, beside that of the orders that no pickers could save."""

    found: float
    """By its best plan. Infinite without one."""
    proven: float
    """By every plan."""

    @property
    def is_undecided(self) -> bool:
        return self.found > 0 and not self.proven


def shortfall_of(case: Case, certificate: Certificate, original: Case) -> Shortfall:
    """Added pickers are copies, so an order that is late even alone stays so with any number."""
    if not (best := case.best.get(Goal.ON_TIME)):
        ending = case.endings.get(Goal.ON_TIME)
        is_infeasible = ending and ending.reason is TerminationReason.INFEASIBLE
        return Shortfall(math.inf, math.inf if is_infeasible else 0.0)
    lost = [original.problem.orders[number] for number in original.prospects.always_missed]
    if case.means.parts != original.means.parts:
        lost = [order for order in lost if order in case.problem.orders]
    unavoidable = significant(math.fsum(order.priority for order in lost))
    found, proven = best.schedule.service.missed_priority, certificate.least_missed_priority or 0
    return Shortfall(
        found - unavoidable if found > unavoidable else 0.0,
        proven - unavoidable if proven > unavoidable * (1 + _ROUNDING) else 0.0,
    )


def next_variant(
    problem: Problem,
    search: Variation,
    original: Shortfall,
    tried: Sequence[tuple[Variant, Shortfall]],
) -> Variant | None:
    """None if the search is over."""
    if len(tried) >= MOST_TRIES:
        return None
    counts = current_counts(problem, search)
    by_change = {variant.value - (variant.current_value or 0): each for variant, each in tried}
    first_step = max(1, round(_FIRST_STEP * min(counts)))
    change = next_change({0: original, **by_change}, 1 - min(counts), first_step)
    return None if change is None else make_variant(problem, replace(search, relative=True), change)


def next_change(tried: Mapping[int, Shortfall], lowest: int, first_step: int) -> int | None:
    """Finds the fewest pickers that are enough, and then the most that are proven too few.

    All numbers are changes to the problem's pickers, and 0 has been tried.
    """
    enough = [change for change, each in tried.items() if not each.found]
    if not enough:
        most = max(tried)
        return most + max(most, first_step) if _is_gaining(tried) else None
    unproven = [change for change, each in tried.items() if not each.proven]
    for edge in (min(enough), min(unproven)):
        below = [change for change in tried if change < edge]
        if not below and edge > lowest:
            return max(edge - max(-edge, first_step), lowest)
        if below and edge - max(below) > 1:
            return (edge + max(below)) // 2
    return None


def _is_gaining(tried: Mapping[int, Shortfall]) -> bool:
    latest = sorted(tried)[-3:]
    earlier, last = tried[latest[0]], tried[latest[-1]]
    # One rise may gain nothing by chance, unless a proof shows that the shortage is elsewhere.
    if len(tried) < (2 if last.proven else 3):
        return True
    return last.found < (1 - _LEAST_GAIN) * earlier.found or last.proven < earlier.proven


def staffing_of(
    variations: Sequence[Variation], rows: Sequence[tuple[Variant, Shortfall]], original: Case
) -> tuple[Staffing, ...]:
    """One for each place where pickers are varied. The first row is the problem as it is."""
    answers = {}
    for variation in variations:
        if variation.resource is not Resource.PICKERS:
            continue
        counts = current_counts(original.problem, variation)
        relative = (variation.relative or variation.find_fewest) and len(counts) > 1
        current = 0 if relative else min(counts) if len(counts) == 1 else None
        place = Resource.PICKERS, variation.warehouse_id, variation.skill, relative
        tried = {
            variant.value: (index, shortfall)
            for index, (variant, shortfall) in enumerate(rows)
            if (variant.resource, variant.warehouse_id, variant.skill, variant.relative) == place
        }
        if current is not None:
            tried[current] = 0, rows[0][1]
        enough = min((value for value, (_, each) in tried.items() if not each.found), default=None)
        # Fewer pickers may do better than more only if they have large orders cut differently.
        short = {v: each for v, (_, each) in sorted(tried.items()) if enough is None or v < enough}
        answers[place] = Staffing(
            warehouse_id=variation.warehouse_id,
            relative=relative,
            current_value=current,
            enough_value=enough,
            enough_row_index=None if enough is None else tried[enough][0],
            too_few_value=max(
                (value for value, each in short.items() if each.proven), default=None
            ),
            undecided_values=tuple(
                value
                for value, each in short.items()
                if each.is_undecided and each.found < math.inf
            ),
            unavoidable_order_count=len(original.prospects.always_missed),
            skill=variation.skill,
        )
    return tuple(answers.values())
