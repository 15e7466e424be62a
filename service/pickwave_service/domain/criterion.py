"""Every goal as one shape: minimise the larger of up to two rising planes in (Z1, Z2).

Losses are of net time scores, which leave out `Problem.overdue_score_s`, so that no proof depends
on that constant. In a re-plan, both objectives also leave out the started work, whose score then
counts as overdue and whose cost as sunk. References and objectives are what users see, and include
all of these.
"""

from dataclasses import dataclass
from typing import NamedTuple

from pickwave_service.domain.options import Goal, Options, Reference
from pickwave_service.domain.solution import Objective, Satisfaction


class Plane(NamedTuple):
    time: float
    cost: float
    constant: float = 0.0


@dataclass(frozen=True, slots=True)
class Criterion:
    planes: tuple[Plane, ...]
    maximised: bool = False
    """Whether users see the loss with its sign turned, as satisfaction."""

    def loss(self, net_score_s: float, total_cost: float) -> float:
        return max(p.time * net_score_s + p.cost * total_cost + p.constant for p in self.planes)

    @property
    def weighs_time(self) -> bool:
        return any(plane.time for plane in self.planes)

    @property
    def weighs_cost(self) -> bool:
        return any(plane.cost for plane in self.planes)

    def objective(
        self, loss: float, least_loss: float | None, overdue_s: float, sunk_cost: float = 0.0
    ) -> Objective:
        """A plan's loss and a proven lower bound on all losses, as users see them."""
        if self.maximised:
            most = None if least_loss is None else -least_loss
            return Objective(-loss, -loss, most, relative_gap(loss, least_loss))
        offset = self.planes[0].time * overdue_s + self.planes[0].cost * sunk_cost
        value, least = loss + offset, None if least_loss is None else least_loss + offset
        return Objective(value, least, value, relative_gap(value, least))

    def joint_gap(
        self,
        score_s: float,
        cost: float,
        least_loss: float,
        overdue_s: float,
        sunk_cost: float = 0.0,
    ) -> float:
        """The most by which both objectives of a plan can shrink at once, as a share of each.

        Losses rise with both, so it is where the loss on the way to zero reaches its bound.
        """
        if any(not (p.time or p.cost) and p.constant >= least_loss - 1e-9 for p in self.planes):
            return 1.0  # The loss can never fall below that plane, so the bound says nothing.
        shares = [
            (p.time * score_s + p.cost * cost + p.constant - least_loss) / size
            for p in self.planes
            if (size := p.time * (overdue_s + score_s) + p.cost * (sunk_cost + cost)) > 0
        ]
        return min(max([0.0, *shares]), 1.0)


def relative_gap(loss: float, least_loss: float | None) -> float | None:
    """None if there is no bound, or if a loss of zero is above it."""
    if least_loss is None:
        return None
    if loss <= least_loss:
        return 0.0
    return (loss - least_loss) / abs(loss) if loss else None


def is_within(tolerance: float, loss: float, least_loss: float | None) -> bool:
    """The one test for "optimal"."""
    gap = relative_gap(loss, least_loss)
    return gap is not None and gap <= tolerance


FASTEST = Criterion((Plane(1.0, 0.0),))
CHEAPEST = Criterion((Plane(0.0, 1.0),))


def goal_criterion(
    options: Options, reference: Reference | None, overdue_s: float, sunk_cost: float = 0.0
) -> Criterion:
    if options.goal is Goal.FASTEST:
        return FASTEST
    if options.goal in (Goal.CHEAPEST, Goal.ON_TIME):
        return CHEAPEST
    if options.goal is Goal.WEIGHTED_SUM:
        return Criterion((Plane(options.time_weight, options.cost_weight),))
    if reference is None:
        raise ValueError(f"the goal {options.goal.value} needs a reference")
    return _max_min(options, reference, overdue_s, sunk_cost)


def _max_min(
    options: Options, reference: Reference, overdue_s: float, sunk_cost: float
) -> Criterion:
    """Equations (24)-(27), written in shortfalls: 1 - satisfaction."""
    weights = (options.time_weight, options.cost_weight)
    time_span, cost_span = _spans(reference)
    planes = []
    for limiting in range(2):
        shares = [options.delta * weight for weight in weights]
        shares[limiting] += weights[limiting] / max(weights) if options.goal is Goal.BALANCED else 1
        time, cost = shares[0] / time_span, shares[1] / cost_span
        at_best = time * (reference.best_time_score_s - overdue_s) + cost * (
            reference.best_total_cost - sunk_cost
        )
        planes.append(Plane(time, cost, -at_best - 1 - options.delta * sum(weights)))
    return Criterion(tuple(planes), maximised=True)


def satisfaction(reference: Reference, time_score_s: float, total_cost: float) -> Satisfaction:
    time_span, cost_span = _spans(reference)
    time = 1 - (time_score_s - reference.best_time_score_s) / time_span
    cost = 1 - (total_cost - reference.best_total_cost) / cost_span
    return Satisfaction(min(max(time, 0.0), 1.0), min(max(cost, 0.0), 1.0))


def _spans(reference: Reference) -> tuple[float, float]:
    def span(best: float, worst: float) -> float:
        return worst - best if worst > best else max(abs(best), 1.0)

    return (
        span(reference.best_time_score_s, reference.worst_time_score_s),
        span(reference.best_total_cost, reference.worst_total_cost),
    )
