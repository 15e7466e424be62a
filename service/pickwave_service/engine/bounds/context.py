"""What the engine needs from the solve around it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from pickwave_service.domain.criterion import Criterion, Plane
from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.evaluator import Schedule

Checkpoint = Callable[[int], None]

# Objectives are scaled to about this, where the LP solvers' absolute tolerances suit them.
_LP_MAGNITUDE = 1000.0


class Context(Protocol):
    """One stage of a solve."""

    @property
    def criterion(self) -> Criterion: ...

    @property
    def gap_tolerance(self) -> float: ...

    def incumbent(self) -> Schedule: ...

    def least_loss(self) -> float:
        """The best bound so far."""

    def objective_bounds(self) -> tuple[float, float]:
        """Proven lower bounds on Z1 and Z2."""

    def seconds_left(self) -> float: ...

    def effort_left(self) -> float:
        """Roughly, in this stage."""

    @property
    def effort_spent(self) -> int: ...

    def checkpoint(self, effort: int) -> None:
        """Report work done. It raises when the stage is over."""

    def prove(self, least_loss: float, source: str) -> None: ...

    def recount(self, source: str) -> None:
        """Take the bounds that follow from the orders' shares anew, since those have risen."""

    def offer_batches(self, batches: Sequence[Numbers], source: str) -> None:
        """Batches that may make a cheaper plan."""

    def offer_trips(self, loads: Sequence[tuple[int, Sequence[Numbers]]], source: str) -> None:
        """Trips that may make a better plan: a truck and batches each, in the order of leaving."""

    def count(self, *, cuts: int = 0, columns: int = 0, nodes: int = 0) -> None: ...


def losses_of(criterion: Criterion, scores: Any, costs: Any) -> Any:
    """`Criterion.loss` for arrays."""
    return np.max([p.time * scores + p.cost * costs + p.constant for p in criterion.planes], axis=0)


def incumbent_loss(context: Context) -> float:
    plan = context.incumbent()
    return context.criterion.loss(plan.net_score_s, plan.total_cost)


@dataclass(frozen=True, slots=True)
class Scale:
    """What one unit in an LP stands for."""

    time: float
    cost: float
    loss: float
    planes: tuple[Plane, ...]

    @classmethod
    def of(cls, context: Context) -> "Scale":
        plan, planes = context.incumbent(), context.criterion.planes
        loss = max(p.time * plan.net_score_s + p.cost * plan.total_cost for p in planes)
        sizes = (plan.net_score_s, plan.total_cost, loss)
        time, cost, loss = ((size or 1.0) / _LP_MAGNITUDE for size in sizes)
        return cls(time, cost, loss, planes)
