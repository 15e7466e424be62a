"""What a solve aims for, how, and for how long."""

from dataclasses import dataclass
from enum import Enum


class Goal(Enum):
    BALANCED = "balanced"
    FASTEST = "fastest"
    CHEAPEST = "cheapest"
    LAI_HWANG = "lai-hwang"
    WEIGHTED_SUM = "weighted-sum"
    ON_TIME = "on-time"

    @property
    def needs_reference(self) -> bool:
        return self in (Goal.BALANCED, Goal.LAI_HWANG)

    @property
    def ranks_missed(self) -> bool:
        """Whether missing less priority comes before everything else."""
        return self in (Goal.BALANCED, Goal.ON_TIME)


class Method(Enum):
    BENDERS = "benders"
    SEARCH = "search"
    PAPER_BENDERS = "paper-benders"
    PAPER_MILP = "paper-milp"
    FIRST_COME = "first-come"

    @property
    def uses_arc_model(self) -> bool:
        return self in (Method.PAPER_BENDERS, Method.PAPER_MILP)


class CutKind(Enum):
    PARETO = "pareto"
    CLASSIC = "classic"


class Solver(Enum):
    CBC = "cbc"
    HIGHS = "highs"
    GUROBI = "gurobi"


@dataclass(frozen=True, slots=True)
class Reference:
    best_time_score_s: float
    worst_time_score_s: float
    best_total_cost: float
    worst_total_cost: float
    proven: bool = False


@dataclass(frozen=True, slots=True)
class Options:
    goal: Goal = Goal.BALANCED
    time_weight: float = 0.5
    cost_weight: float = 0.5
    delta: float = 0.01
    reference: Reference | None = None
    method: Method = Method.BENDERS
    cuts: CutKind = CutKind.PARETO
    solver: Solver = Solver.CBC
    time_limit_s: float = 30.0
    iteration_limit: int | None = None
    gap_tolerance: float = 1e-4
    seed: int = 0
    threads: int | None = None
    """None: two, or one on a machine with one core."""
    skip_invalid_orders: bool = False
