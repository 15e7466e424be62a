"""The master's LP: the fleet, both objectives, and the cuts that tie them together."""

from collections.abc import Iterable
from dataclasses import dataclass

from pickwave_service.domain.options import Solver
from pickwave_service.engine.bounds.benders.fleet import Branching, Fleet, FleetVariables, Limits
from pickwave_service.engine.bounds.context import Context, Scale, incumbent_loss
from pickwave_service.engine.lp.cuts import Cut, Point
from pickwave_service.engine.lp.program import LinearProgram

_PENALTY, _MOST_SLACK = 1e4, 1e6
_ROUNDING = 1e-7  # In the LP's units, where the objective is about 1000.


@dataclass(frozen=True, slots=True)
class MasterSolution:
    bound: float
    """Proven, for every plan within the limits that beats the incumbent."""
    point: Point
    fractional: Branching | None


class Master:
    def __init__(self, context: Context, fleet: Fleet, solver: Solver, cuts: Iterable[Cut]) -> None:
        self._context, self._scale = context, Scale.of(context)
        self._lp = lp = LinearProgram(solver)
        self._slack = lp.add_variable(cost=_PENALTY, upper=_MOST_SLACK)
        self._fleet = FleetVariables(fleet, lp, self._slack)
        scale, objective_bounds = self._scale, context.objective_bounds()

        # Finite bounds let us check the LP's answer. Only plans that beat the incumbent matter.
        self._ceiling = incumbent_loss(context)
        self._least = context.criterion.loss(*objective_bounds)
        spare = [
            (
                self._ceiling
                - p.time * objective_bounds[0]
                - p.cost * objective_bounds[1]
                - p.constant
            )
            for p in scale.planes
        ]
        self._objectives = []
        for axis, unit in enumerate((scale.time, scale.cost)):
            room = [left / p[axis] for left, p in zip(spare, scale.planes, strict=True) if p[axis]]
            most = objective_bounds[axis] + max(min(room, default=0.0), 0.0)
            self._objectives.append(
                lp.add_variable(lower=objective_bounds[axis] / unit, upper=most / unit)
            )
        above = lp.add_variable(
            cost=1.0, upper=max(self._ceiling - self._least, 0) / scale.loss + 1
        )
        for plane in scale.planes:
            sums = self._weighted(-plane.time, -plane.cost)
            least = (plane.constant - self._least) / scale.loss
            lp.add_row(least, [(above, 1.0), *sums])
        for cut in cuts:
            self.add(cut)

    def add(self, cut: Cut) -> None:
        criterion, scale = self._context.criterion, self._scale
        if (cut.time_weight and not criterion.weighs_time) or (
            cut.cost_weight and not criterion.weighs_cost
        ):
            return  # An objective that the goal ignores has no upper limit, so it says nothing.
        size = (cut.time_weight * scale.time + cut.cost_weight * scale.cost) / scale.loss
        if not size:
            return
        slopes = dict.fromkeys((variable for variable, _ in self._fleet.cost), 0.0)
        for variable, rate in self._fleet.cost:
            slopes[variable] += cut.slopes[-1] * rate
        for loaded in self._fleet.loaded:
            for variable, slope in zip(loaded.flat, cut.slopes[:-1], strict=True):
                slopes[variable] += slope
        entries = [(variable, -slope / scale.loss / size) for variable, slope in slopes.items()]
        entries += self._weighted(cut.time_weight / size, cut.cost_weight / size)
        self._lp.add_row(cut.constant / scale.loss / size, [*entries, (self._slack, 1.0)])

    def solve(self, limits: Limits) -> MasterSolution:
        lp, by_cost = self._lp, self._context.criterion.weighs_cost
        self._fleet.restrict(limits)
        solution = lp.solve(self._context.seconds_left())
        self._context.checkpoint(lp.effort // 4)
        bound = self._least + (lp.proven_bound(solution.duals) - _ROUNDING) * self._scale.loss
        return MasterSolution(
            bound=min(bound, self._ceiling),
            point=self._fleet.point(solution.values),
            fractional=self._fleet.fractional(solution.values, by_cost=by_cost),
        )

    def _weighted(self, time: float, cost: float) -> list[tuple[int, float]]:
        scale = self._scale
        weights = (time * scale.time / scale.loss, cost * scale.cost / scale.loss)
        return list(zip(self._objectives, weights, strict=True))
