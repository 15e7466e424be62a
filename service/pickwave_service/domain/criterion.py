"""Every goal as one shape: minimise the larger of up to two rising planes in (Z1, Z2)."""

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

    def loss(self, time_score_s: float, total_cost: float) -> float:
        return max(p.time * time_score_s + p.cost * total_cost + p.constant for p in self.planes)

    @property
    def weighs_time(self) -> bool:
        return any(plane.time for plane in self.planes)

    @property
    def weighs_cost(self) -> bool:
        return any(plane.cost for plane in self.planes)

    def objective(self, loss: float | None, least_loss: float | None) -> Objective:
        """A plan's loss and a proven floor under all losses, as users see them."""
        gap = None
        if loss is not None and least_loss is not None:
            if loss <= least_loss:
                gap = 0.0
            elif loss:
                gap = (loss - least_loss) / abs(loss)
        if not self.maximised:
            return Objective(loss, least_loss, loss, gap)
        value, most = (None if number is None else -number for number in (loss, least_loss))
        return Objective(value, value, most, gap)


FASTEST = Criterion((Plane(1.0, 0.0),))
CHEAPEST = Criterion((Plane(0.0, 1.0),))


def goal_criterion(options: Options, reference: Reference | None) -> Criterion:
    if options.goal is Goal.FASTEST:
        return FASTEST
    if options.goal is Goal.CHEAPEST:
        return CHEAPEST
    if options.goal is Goal.WEIGHTED_SUM:
        return Criterion((Plane(options.time_weight, options.cost_weight),))
    if reference is None:
        raise ValueError(f"the goal {options.goal.value} needs a reference")
    return _max_min(options, reference)


def _max_min(options: Options, reference: Reference) -> Criterion:
    """Equations (24)-(27), written in shortfalls: 1 - satisfaction."""
    weights = (options.time_weight, options.cost_weight)
    time_span, cost_span = _spans(reference)
    planes = []
    for limiting in range(2):
        shares = [options.delta * weight for weight in weights]
        shares[limiting] += weights[limiting] / max(weights) if options.goal is Goal.BALANCED else 1
        time, cost = shares[0] / time_span, shares[1] / cost_span
        at_best = time * reference.best_time_score_s + cost * reference.best_total_cost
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
