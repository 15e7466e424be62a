"""What studies report."""

from dataclasses import dataclass

from pickwave_service.domain.options import Goal
from pickwave_service.domain.solution import Objective, Satisfaction, Solution
from pickwave_service.studies.frontier import Pair
from pickwave_service.studies.variants import Variant


@dataclass(frozen=True, slots=True)
class Point:
    time_weight: float
    cost_weight: float
    objectives: Pair
    goal: Goal
    objective: Objective
    satisfaction: Satisfaction | None
    solution_index: int
    is_done: bool
    """Whether it has had its turn."""


@dataclass(frozen=True, slots=True)
class TradeOff:
    summary: Solution
    """Without a plan: why the study ended, its work and its warnings."""
    points: tuple[Point, ...] = ()
    solutions: tuple[Solution, ...] = ()
    objective_bounds: Pair | None = None
    corners: tuple[Pair, ...] = ()


@dataclass(frozen=True, slots=True)
class Row:
    variant: Variant
    fastest: Solution
    cheapest: Solution
    is_done: bool


@dataclass(frozen=True, slots=True)
class WhatIf:
    summary: Solution
    rows: tuple[Row, ...]
