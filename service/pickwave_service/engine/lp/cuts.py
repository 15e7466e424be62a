"""Optimality cuts, classic and Pareto-optimal, for any subproblem that a master's point sets."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.options import CutKind

Point = NDArray[np.float64]

# Shares of the way from the master's point to the core point, tried in turn.
_STEPS_TOWARD_CORE = (1e-2, 1e-4)
# The old core point's weight in the next one.
_CORE_INERTIA = 0.5


@dataclass(frozen=True, slots=True, eq=False)
class Cut:
    """Every plan has time_weight x Z1 + cost_weight x Z2 >= constant + slopes . its point.

    That names no goal, so a cut holds for all of them.
    """

    time_weight: float
    cost_weight: float
    constant: float
    slopes: NDArray[np.float64]
    goal_offset: float = 0.0
    """Turns the left side into a lower bound on the loss of the goal for which it was made."""

    def loss_at(self, point: Point) -> float:
        return float(self.goal_offset + self.constant + self.slopes @ point)


class Subproblem(Protocol):
    def cut_at(self, point: Point) -> Cut:
        """From optimal duals at the point."""

    def falls_short(self, cut: Cut, point: Point) -> bool:
        """Whether the cut lies below the subproblem's value at the point."""


def pareto_cut(subproblem: Subproblem, point: Point, core: Point) -> Cut:
    """Of the cuts that are tight at the point, the highest at the core (Magnanti and Wong 1981).

    This is the paper's (64)-(67). Duals that are optimal a step toward the core maximise a mix of
    the cut's heights at both points. If the cut is also tight at the point, no other tight cut can
    be higher at the core. Unlike the printed form, this needs no extra row, so it suits an LP
    whose columns are generated.
    """
    for step in _STEPS_TOWARD_CORE:
        cut = subproblem.cut_at(point + step * (core - point))
        if not subproblem.falls_short(cut, point):
            return cut
    return subproblem.cut_at(point)


class Cutter:
    """Makes cuts of one kind, and moves the core point toward each point that it cuts."""

    def __init__(self, kind: CutKind, core: Point) -> None:
        """`core` lies inside the convex hull of the master's points."""
        self._kind, self._core = kind, core

    def cut(self, subproblem: Subproblem, point: Point) -> Cut:
        if self._kind is CutKind.CLASSIC:
            return subproblem.cut_at(point)
        cut = pareto_cut(subproblem, point, self._core)
        # A convex combination with a point of the hull stays inside the hull.
        self._core = _CORE_INERTIA * self._core + (1 - _CORE_INERTIA) * point
        return cut
