"""What no plan can save: orders that are late even alone, and work that exceeds the hours.

An order alone, with the best picker and truck, is delivered as early as it ever can be. The other
orders that are due by a cut-off need at least their shares of picker time before it. Where that is
more than the pickers have, some must be missed, and a fractional knapsack says how few suffice.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.plan import DeferralReason, Prospects, significant
from pickwave_service.domain.problem import TIME_SLACK_S, Problem
from pickwave_service.domain.rules import RESTRICTIONS, ROUTE_RULES, WAVE_RULES, Rule
from pickwave_service.domain.solution import CutOffBound
from pickwave_service.engine.arrays import Wave, columns, distinct_pickers, rows
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.bounds.shares import Shares
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.routing.router import Router
from pickwave_service.engine.rules import load_fits, overtime, tour_duration, tour_end, trip_times

SERVICE_SCOPE = Scope(
    models=WAVE_RULES
    | ROUTE_RULES
    | {Rule.LINE_LIMITS, Rule.BREAKS, Rule.SHIFT_ENDS, Rule.DEFERRAL},
    ignores=RESTRICTIONS | {Rule.WAGES},
)

Amounts = NDArray[np.float64]

# Hours are counted for at most this many cut-offs, each from at most this many release times.
_MOST_CUT_OFFS, _MOST_RELEASES = 24, 8
# Lengths and times are sums, whose rounding must not make an order seem late.
_ROUNDING = 1e-9


@dataclass(frozen=True, slots=True)
class ServiceBounds:
    """They hold for all plans."""

    prospects: Prospects = field(default_factory=Prospects)
    missed_priority: float = 0.0
    deferred_priority: float = 0.0
    cut_offs: tuple[CutOffBound, ...] = ()
    """Only those at which the count rises."""

    @property
    def missed_count(self) -> int:
        return self.cut_offs[-1].least_missed_count if self.cut_offs else 0


def prospects_of(problem: Problem, layouts: Layouts) -> Prospects:
    """For a plan that comes from no solve of this problem."""
    if not (problem.orders and (problem.may_defer or any(o.due_s < NEVER for o in problem.orders))):
        return Prospects()
    bounds = service_bounds(Wave(problem, Router(problem, layouts)))
    return bounds.prospects if bounds else Prospects()


def service_bounds(wave: Wave, shares: Shares | None = None) -> ServiceBounds | None:
    """None if the problem has a rule, or estimated distances, that would make them unsound."""
    if wave.router.estimated or not SERVICE_SCOPE.covers(wave.rules):
        return None
    if not wave.may_defer and (wave.deadline_s >= NEVER).all():
        return ServiceBounds()
    shares = shares or Shares(wave, wave.router.new_tables(lower_bounds=True))
    ready_s = _ready_alone(wave, shares, wave.orders["release_s"])
    pickable = ready_s < NEVER
    deferred_s = wave.next_shift_s if wave.may_defer else np.inf
    must_be_picked = wave.deadline_s < min(deferred_s, NEVER)
    always_missed = must_be_picked & (_delivered_alone(wave, ready_s) > wave.deadline_s)

    priority, at_risk = wave.orders["priority"], must_be_picked & ~always_missed
    cut_offs: list[CutOffBound] = []
    missed_priority = 0.0
    for deadline_s in _spread(wave.deadline_s[must_be_picked], _MOST_CUT_OFFS):
        due = wave.deadline_s <= deadline_s
        by_s = deadline_s - shares.lead_s[wave.orders["destination"]]
        lost_priority, lost_count = _least_left_out(wave, shares, at_risk & due, by_s)
        missed_priority = max(missed_priority, lost_priority)
        count = lost_count + int((always_missed & due).sum())
        if count > (cut_offs[-1].least_missed_count if cut_offs else 0):
            cut_offs.append(CutOffBound(deadline_s - TIME_SLACK_S, count))
    never = np.full(wave.size, NEVER)
    deferred_priority = _least_left_out(wave, shares, pickable, never)[0] if wave.may_defer else 0.0
    return ServiceBounds(
        Prospects(
            frozenset(np.flatnonzero(always_missed).tolist()), _reasons(wave, shares, pickable)
        ),
        significant(missed_priority + math.fsum(priority[always_missed])),
        significant(deferred_priority + math.fsum(priority[~pickable])),
        tuple(cut_offs),
    )


def _ready_alone(wave: Wave, shares: Shares, release_s: Amounts) -> Amounts:
    """By order: the earliest end of its tours, or infinity if one of them fits no shift."""
    restrictions = wave.restrictions
    ready_s = restrictions.orders["picked_s"].copy()
    for warehouse in np.flatnonzero(wave.parts["lines"].any(axis=0)).tolist():
        present = wave.parts["lines"][:, warehouse] > 0
        parts, lengths_m = wave.parts[present, warehouse], shares.lengths_m[present, warehouse]
        kinds = columns(distinct_pickers(wave.pickers_in(warehouse), ["kind"]))
        terms = restrictions.parts[present, warehouse]
        work = wave.work.at(np.s_[present, warehouse, None])
        duration_s = tour_duration(kinds, lengths_m[:, None], work)
        breaks = wave.breaks_of(kinds)
        end_s = tour_end(breaks, kinds.available_s, release_s[present, None], duration_s)
        end_s *= 1 - _ROUNDING * 1e-3
        able = load_fits(parts["load"][:, None], kinds.capacity) & (overtime(kinds, end_s) == 0)
        able &= restrictions.eligible[:, kinds.number][terms["requirement"]]
        ready_s[present] = np.maximum(ready_s[present], np.where(able, end_s, np.inf).min(axis=1))
    return ready_s


def _delivered_alone(wave: Wave, ready_s: Amounts) -> Amounts:
    destinations = columns(wave.destinations[wave.orders["destination"]])
    trucks = rows(np.unique(wave.trucks))
    by_truck = [trip_times(truck, destinations, truck.available_s, ready_s)[0] for truck in trucks]
    return np.asarray(np.min(by_truck or [ready_s], axis=0))


def _reasons(wave: Wave, shares: Shares, pickable: NDArray[np.bool_]) -> dict[int, DeferralReason]:
    if pickable.all():
        return {}
    fits_a_shift = _ready_alone(wave, shares, np.zeros(wave.size)) < NEVER
    reasons = (DeferralReason.TOO_LONG_FOR_SHIFT, DeferralReason.RELEASED_TOO_LATE)
    return {
        order: reasons[int(fits_a_shift[order])] for order in np.flatnonzero(~pickable).tolist()
    }


def _least_left_out(
    wave: Wave, shares: Shares, wanted: NDArray[np.bool_], by_s: Amounts
) -> tuple[float, int]:
    """The least priority, and the fewest orders, of `wanted` that cannot be ready in time."""
    priority, release_s = wave.orders["priority"], wave.orders["release_s"]
    least_priority = least_count = 0.0
    busy_s = shares.busy_s + shares.further_s
    for warehouse in range(wave.warehouse_count):
        here = wanted & (shares.busy_s[:, warehouse] > 0)
        for from_s in {0.0, *_spread(release_s[here], _MOST_RELEASES)} if here.any() else ():
            chosen = here & (release_s >= from_s)
            work_s = busy_s[chosen, warehouse]
            moments_s = np.array([from_s, max(by_s[chosen].max(), from_s)])
            hours_s = np.diff(wave.working_time(wave.pickers_in(warehouse), moments_s)).sum()
            excess_s = work_s.sum() * (1 - _ROUNDING) - hours_s - TIME_SLACK_S
            if excess_s > 0:
                least_priority = max(least_priority, _cover(work_s, priority[chosen], excess_s))
                least_count = max(least_count, _cover(work_s, np.ones(len(work_s)), excess_s))
    count = math.ceil(least_count)
    if (priority == priority.round()).all():
        least_priority = math.ceil(least_priority)
    return max(least_priority, float(np.sort(priority[wanted])[:count].sum())), count


def _cover(work_s: Amounts, weights: Amounts, excess_s: float) -> float:
    """The least weight of orders, or parts of them, whose work adds up to the excess."""
    order = np.argsort(weights / work_s, kind="stable")
    work_s, weights = (np.append(0.0, np.cumsum(amounts[order])) for amounts in (work_s, weights))
    return float(np.interp(excess_s, work_s, weights)) * (1 - _ROUNDING)


def _spread(moments_s: Amounts, most: int) -> list[float]:
    """Up to `most` of the distinct moments, rising, with the last among them."""
    distinct = np.unique(moments_s)
    places = np.linspace(len(distinct) - 1, 0, min(most, len(distinct))).round().astype(int)
    return [float(moment_s) for moment_s in distinct[places[::-1]]]
