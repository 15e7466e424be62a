"""The order of work: from weak bounds that come at once to strong ones that take time."""

import math
from contextlib import suppress

from pickwave_service.domain.options import Options
from pickwave_service.domain.rules import RESTRICTIONS, ROUTE_RULES, WAVE_RULES, Rule
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.closing.closer import close_gap
from pickwave_service.engine.bounds.benders.decomposition import Decomposition
from pickwave_service.engine.bounds.benders.fleet import Branching, Limits
from pickwave_service.engine.bounds.benders.grid import Grid
from pickwave_service.engine.bounds.benders.master import Master, MasterSolution
from pickwave_service.engine.bounds.benders.subproblem import ColumnSubproblem, OutOfReachError
from pickwave_service.engine.bounds.benders.tree import branch_and_cut
from pickwave_service.engine.bounds.context import Context
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.bounds.shares import Shares
from pickwave_service.engine.lp.cuts import Cut, Cutter, Point
from pickwave_service.engine.routing.tables import RoutingTables

# Breaks and shift ends count only as picker time that is not there.
BENDERS_SCOPE = Scope(
    models=WAVE_RULES | ROUTE_RULES | {Rule.LINE_LIMITS, Rule.WAGES, Rule.BREAKS, Rule.SHIFT_ENDS},
    ignores=RESTRICTIONS,
)

# The core point's weight on the last fractional optimum.
_POINT_IN_CORE = 0.9


class Benders:
    """A decomposition under one goal."""

    def __init__(self, context: Context, decomposition: Decomposition) -> None:
        self._context, self._options = context, decomposition.options
        self._cutter: Cutter | None
        self._enter(decomposition)

    def solve_root(self) -> None:
        """With fractional trucks: first over orders' shares, which is quick, then over batches."""
        context, decomposition = self._context, self._decomposition
        if decomposition.cuts:
            context.prove(self._master.solve({}).bound, "benders")
        elif decomposition.by_batches:
            quick = decomposition.subproblem(context, decomposition.by_shares, joint=True)
            quick.solve_jointly({}, -math.inf, self._add_and_prove)
        self._point, _ = self._subproblem(joint=True).solve_jointly(
            {}, -math.inf, self._add_and_prove
        )
        self._dual_proof = self._subproblem(joint=True).dual_proof

    def solve_tree(self) -> None:
        """Make the trucks whole, by branching and cutting."""
        if self._decomposition.fleet.slot_count:
            with suppress(OutOfReachError):
                branch_and_cut(self._context, self)

    def close_gap(self) -> None:
        """Make the batches whole, if only cost counts."""
        context, own, proof = self._context, self._decomposition, self._dual_proof
        if own.by_batches and proof and not context.criterion.weighs_time:
            close_gap(context, own.fleet, own.routing, own.by_batches, proof, self._options)

    def solve_master(self, limits: Limits) -> MasterSolution:
        return self._master.solve(limits)

    def tighten(self, limits: Limits, bound: float) -> Branching | None:
        if self._has_no_time_to_cut():
            return None
        cuts: list[Cut] = []
        self._point, branching = self._subproblem(joint=True).solve_jointly(
            limits, bound, cuts.append
        )
        if cuts:
            self._add(cuts[-1])
        return branching

    def separate(self, solution: MasterSolution, bound: float) -> bool:
        if self._has_no_time_to_cut():
            return False
        subproblem, point = self._subproblem(joint=False), solution.point
        self._cutter = self._cutter or Cutter(self._options.cuts, self._core(point))
        cut = self._cutter.cut(subproblem, point)
        if cut.loss_at(point) > bound + subproblem.tolerance():
            self._add(cut)
        elif finer := self._decomposition.refined(point):
            self._enter(finer)
        else:
            return False
        return True

    def _has_no_time_to_cut(self) -> bool:
        """Then the tree branches on the cuts that it has."""
        by_batches = self._decomposition.by_batches
        return by_batches is not None and by_batches.is_climbing

    def _enter(self, decomposition: Decomposition) -> None:
        self._decomposition, solver = decomposition, self._options.solver
        self._master = Master(self._context, decomposition.fleet, solver, decomposition.cuts)
        self._subproblems: dict[bool, ColumnSubproblem] = {}
        self._cutter = None

    def _subproblem(self, *, joint: bool) -> ColumnSubproblem:
        if joint not in self._subproblems:
            own = self._decomposition
            self._subproblems[joint] = own.subproblem(self._context, own.strongest, joint=joint)
        return self._subproblems[joint]

    def _core(self, point: Point) -> Point:
        """Near the last fractional optimum, where that is on this grid."""
        near = self._point if len(self._point) == len(point) else point
        spread = self._decomposition.fleet.spread_point()
        return _POINT_IN_CORE * near + (1 - _POINT_IN_CORE) * spread

    def _add(self, cut: Cut) -> None:
        self._decomposition.cuts.append(cut)
        self._master.add(cut)
        self._context.count(cuts=1)

    def _add_and_prove(self, cut: Cut) -> None:
        self._add(cut)
        self._context.prove(self._master.solve({}).bound, "benders")


class BendersEngine:
    def __init__(
        self, wave: Wave, shares: Shares, routing: RoutingTables, options: Options
    ) -> None:
        """`routing` must give lower bounds on tours."""
        self._wave, self._shares, self._routing, self._options = wave, shares, routing, options
        self._decompositions: list[Decomposition] = []

    def solve_root(self, context: Context) -> Benders:
        """Again if the search has meanwhile moved to a plan that the grid does not suit."""
        while True:
            decomposition = self._decomposition(context)
            benders = Benders(context, decomposition)
            benders.solve_root()
            if self._decomposition(context) is decomposition:
                return benders

    def _decomposition(self, context: Context) -> Decomposition:
        """A goal that ignores time needs only one bucket."""
        wave, plan, timed = self._wave, context.incumbent(), context.criterion.weighs_time
        for known in self._decompositions:
            if known.fleet.grid.suits(plan) if timed else known.fleet.grid.size == 1:
                return known
        grid = Grid.around(wave, plan) if timed else Grid.untimed(wave)
        self._decompositions.append(
            Decomposition(wave, self._shares, grid, self._routing, self._options)
        )
        return self._decompositions[-1]
