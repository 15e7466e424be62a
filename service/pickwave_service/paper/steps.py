"""What is asked of a method, and what it answers step by step."""

import math
from dataclasses import dataclass

from pickwave_service.domain.criterion import Criterion
from pickwave_service.domain.decisions import Decisions

# The solvers' answers are good to about this part of an objective's size.
_PRECISION = 1e-7


@dataclass(frozen=True, slots=True)
class Task:
    """Minimise a criterion, perhaps with one objective held, to break the other's ties."""

    criterion: Criterion
    known: tuple[float, float]
    """Z1 and Z2 of a plan that is within the limits."""
    deadline: float
    """On `time.monotonic()`."""
    most_time_score_s: float = math.inf
    most_total_cost: float = math.inf

    @property
    def size(self) -> float:
        """The size of the terms of a loss, which may cancel in their sum."""
        time_score_s, total_cost = self.known
        planes = self.criterion.planes
        return max(p.time * time_score_s + p.cost * total_cost for p in planes) or 1.0

    @property
    def noise(self) -> float:
        return _PRECISION * self.size


@dataclass(frozen=True, slots=True)
class Step:
    least_loss: float = -math.inf
    """Proven, to within the task's noise."""
    decisions: Decisions | None = None
    iterations: int = 0
    cuts: int = 0
    final: bool = False
    """Whether the bound is the model's optimum."""
    fault: str = ""
