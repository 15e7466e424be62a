"""What studies report."""

from dataclasses import dataclass

from pickwave_service.domain.options import Goal
from pickwave_service.domain.plan import Service
from pickwave_service.domain.solution import Objective, Satisfaction, Solution
from pickwave_service.studies.frontier import Pair
from pickwave_service.studies.variants import Variant


@dataclass(frozen=True, slots=True)
class Point:
    time_weight: float
    cost_weight: float
    objectives: Pair
    service: Service
    goal: Goal
    objective: Objective
    satisfaction: Satisfaction | None
    joint_gap: float | None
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
    on_time: Solution | None
    """None if the problem has neither a due time nor a shift end."""
    is_done: bool

    @property
    def solutions(self) -> list[Solution]:
        return list(filter(None, (self.fastest, self.cheapest, self.on_time)))


@dataclass(frozen=True, slots=True)
class Staffing:
    """How many pickers make every cut-off. Values are those of the variants."""

    warehouse_id: str
    relative: bool
    current_value: int | None
    enough_value: int | None
    """The fewest with which a plan was found."""
    enough_row_index: int | None
    too_few_value: int | None
    """The most with which it is proven that there is no plan."""
    undecided_values: tuple[int, ...]
    unavoidable_order_count: int
    skill: str = ""


@dataclass(frozen=True, slots=True)
class WhatIf:
    summary: Solution
    rows: tuple[Row, ...]
    staffing: tuple[Staffing, ...] = ()
