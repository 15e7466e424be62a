"""What is asked of a method, and what it answers step by step."""

import math
from dataclasses import dataclass

from pickwave_service.domain.criterion import Criterion
from pickwave_service.domain.decisions import Decisions

# The solvers' answers are good to about this part of a task's size.
_PRECISION = 1e-7
# A size is at least this part of the whole objective, or the model's rows would be badly scaled.
_LEAST_SIZE = 1e-4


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
    least: tuple[float, float] = (0.0, 0.0)
    """Proven lower bounds on Z1 and Z2."""

    @property
    def size(self) -> float:
        """The part of the known plan's loss that is above the lower bounds.

        Leaving out what every plan pays keeps a large constant from hiding real differences.
        """
        (score, cost), planes = self.known, self.criterion.planes
        whole = max(p.time * score + p.cost * cost for p in planes)
        above = max(
            p.time * (score - self.least[0]) + p.cost * (cost - self.least[1]) for p in planes
        )
        return max(above, _LEAST_SIZE * whole) or 1.0

    @property
    def noise(self) -> float:
        """The difference in loss that the solvers' tolerances can hide."""
        return _PRECISION * self.size


@dataclass(frozen=True, slots=True)
class Step:
    least_loss: float = -math.inf
    """Proven, to within the noise."""
    decisions: Decisions | None = None
    iterations: int = 0
    cuts: int = 0
    final: bool = False
    """Whether the bound is the model's optimum."""
    fault: str = ""
    noise: float = 0.0
