"""The arc model in python-mip, whole or as the Benders master, and the safe ways to solve it."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import mip
import numpy as np
from mip import OptimizationStatus as Status

from pickwave_service.domain.options import Solver
from pickwave_service.engine.lp.cuts import Cut, Point
from pickwave_service.engine.lp.program import LpError, new_model
from pickwave_service.engine.paper import objectives, strengthening
from pickwave_service.engine.paper.choices import CHOICES, covers
from pickwave_service.engine.paper.instance import Instance
from pickwave_service.engine.paper.steps import Task
from pickwave_service.engine.paper.timing import TIMING
from pickwave_service.engine.paper.variables import Rows, Variables

Group = Callable[[Variables], Rows]

_IN_BOTH: tuple[Group, ...] = (objectives.order_times, strengthening.delivery_with_no_queues)
MASTER: tuple[Group, ...] = (*CHOICES, *strengthening.ON_CHOICES, *_IN_BOTH)
SUBPROBLEM: tuple[Group, ...] = (*TIMING, *strengthening.ON_TIMING, *_IN_BOTH)
WHOLE = tuple(dict.fromkeys(MASTER + SUBPROBLEM))

# The objective is scaled to this, so that the solvers' absolute tolerances are far below the noise.
_OBJECTIVE_SIZE = 1e4
# The objective is capped at a known plan's loss plus this many times the task's noise.
_HEADROOM = 100
# Limits persist from solve to solve, and python-mip ignores its own "no limit".
_NO_NODE_LIMIT = mip.INT_MAX - 1


@dataclass(frozen=True, slots=True)
class Outcome:
    least_loss: float
    """Minus infinity unless the solver finished: its bound at a limit cannot be trusted."""
    point: Point | None = None
    """The binaries of the best solution found."""
    loss: float = math.inf
    total_cost: float = math.inf


class ArcModel:
    def __init__(
        self, instance: Instance, solver: Solver, groups: Iterable[Group], task: Task
    ) -> None:
        self.mip, self._task = new_model(solver), task
        if solver is Solver.CBC:
            # Its cutting planes and its feasibility pump cost more than they save on this model.
            self.mip.cuts = self.mip.pump_passes = 0
        self.variables = Variables(instance, self.mip)
        for group in groups:
            for row in group(self.variables):
                self.mip.add_constr(row)
        self._time_score = self.mip.add_var(ub=task.most_time_score_s)  # The master's psi.
        self._total_cost = self.mip.add_var(ub=task.most_total_cost)
        self.mip.add_constr(self._time_score >= objectives.time_score(self.variables))
        self.mip.add_constr(self._total_cost == objectives.total_cost(self.variables))
        self._add_goal()

    def _add_goal(self) -> None:
        """(27), with its sign turned: beta_0 is eliminated, and a plane stands for each mu_k."""
        self._unit = self._task.size / _OBJECTIVE_SIZE
        planes = self._task.criterion.planes
        self._offset = self._task.criterion.loss(*self._task.least)
        self._loss = self.mip.add_var(obj=1.0)
        for plane in planes:
            terms = plane.time * self._time_score + plane.cost * self._total_cost
            self.mip.add_constr(self._loss >= (terms + plane.constant - self._offset) / self._unit)

    def add_cut(self, cut: Cut) -> None:
        """(60) if it weighs time, and (61) if it does not."""
        terms = (float(cut.slopes[at]) * self.mip.vars[int(at)] for at in cut.slopes.nonzero()[0])
        self.mip.add_constr(cut.time_weight * self._time_score >= cut.constant + mip.xsum(terms))

    def relaxed_bound(self) -> float:
        if self._optimise(relax=True) is not Status.OPTIMAL:
            return -math.inf
        return self._read_loss()

    def improve(self, known_loss: float, nodes: int = _NO_NODE_LIMIT) -> Outcome:
        """Find the optimum. The cap admits a known plan, so "infeasible" is a solver's error."""
        for ceiling in (known_loss + _HEADROOM * self._task.noise, math.inf):
            outcome = self.solve(ceiling, nodes=nodes)
            if outcome.least_loss < ceiling:
                return outcome
        raise LpError("the MIP solver called a model infeasible that has a known solution")

    def solve(self, ceiling: float, allowance: float = 0.0, nodes: int = _NO_NODE_LIMIT) -> Outcome:
        """Find a solution of at most the ceiling, and within the allowance of the best."""
        self._loss.ub = max(ceiling - self._offset, 0.0) / self._unit
        self.mip.max_mip_gap, self.mip.max_mip_gap_abs = 0.0, allowance / self._unit
        status = self._optimise(relax=False, nodes=nodes)
        if status in (Status.INFEASIBLE, Status.INT_INFEASIBLE):
            return Outcome(ceiling)
        if status in (Status.ERROR, Status.UNBOUNDED):
            raise LpError(f"the MIP solver answered {status.name}")
        if status not in (Status.OPTIMAL, Status.FEASIBLE):
            return Outcome(-math.inf)
        binaries = (self.mip.vars[at].x for at in range(self.variables.binary_count))
        point, loss = np.fromiter(binaries, float).round(), self._read_loss()
        if rows := list(covers(self.variables, point)):
            for row in rows:
                self.mip.add_constr(row)
            return self.solve(ceiling, allowance, nodes)
        least_loss = loss - allowance if status is Status.OPTIMAL else -math.inf
        return Outcome(least_loss, point, loss, self._total_cost.x)

    def _read_loss(self) -> float:
        return float(self._loss.x * self._unit + self._offset)

    def _optimise(self, *, relax: bool, nodes: int = _NO_NODE_LIMIT) -> Status:
        started = time.monotonic()
        if started >= self._task.deadline:
            return Status.NO_SOLUTION_FOUND
        limit_s = self._task.deadline - started
        status = self.mip.optimize(max_seconds=limit_s, max_nodes=nodes, relax=relax)
        # A solver that is cut short may call the model infeasible, or solved.
        if time.monotonic() >= self._task.deadline and status is not Status.FEASIBLE:
            return Status.NO_SOLUTION_FOUND
        return status
