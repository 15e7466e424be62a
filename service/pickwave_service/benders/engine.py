"""The order of work: from weak bounds that come at once to strong ones that take time."""

from collections.abc import Callable

from pickwave_service.benders.batch_pricing import BatchRelaxation
from pickwave_service.benders.columns import Column, Relaxation
from pickwave_service.benders.context import Context
from pickwave_service.benders.cuts import Cut, Cutter, Point
from pickwave_service.benders.fleet import Fleet
from pickwave_service.benders.grid import Grid
from pickwave_service.benders.master import Master
from pickwave_service.benders.share_pricing import ShareRelaxation
from pickwave_service.benders.shares import Shares
from pickwave_service.benders.subproblem import ColumnSubproblem
from pickwave_service.benders.tree import branch_and_cut
from pickwave_service.domain.options import Options
from pickwave_service.routing.tables import Floor
from pickwave_service.wave import Wave

_ROOT_IN_CORE = 0.9


class Decomposition:
    """The master and the subproblems on one grid. Cuts and columns last from stage to stage."""

    def __init__(
        self, wave: Wave, shares: Shares, grid: Grid, floor: Floor, options: Options
    ) -> None:
        self.fleet, self._options = Fleet(wave, shares, grid), options
        self.cuts: list[Cut] = []
        self._relaxations: list[Relaxation] = [ShareRelaxation(wave, shares, grid)]
        if BatchRelaxation.within_reach(wave, shares):
            self._relaxations.append(BatchRelaxation(wave, shares, grid, floor))
        self._columns: dict[Relaxation, Callable[[], list[Column]]] = {}

    def solve_root(self, context: Context) -> tuple[Master, Point]:
        master = Master(context, self.fleet, self._options.solver, self.cuts)

        def offer(cut: Cut) -> None:
            master.add(self._keep(context, cut))
            context.prove(master.solve({}).bound, "benders")

        if self.cuts:
            context.prove(master.solve({}).bound, "benders")
        for relaxation in self._relaxations:
            point = self._subproblem(context, relaxation, joint=True).solve_jointly(offer)
        return master, point

    def solve_tree(self, context: Context, master: Master, root: Point) -> None:
        if not self.fleet.slot_count:
            return
        subproblem = self._subproblem(context, self._relaxations[-1], joint=False)
        core = _ROOT_IN_CORE * root + (1 - _ROOT_IN_CORE) * self.fleet.spread_point()
        cutter = Cutter(self._options.cuts, core)

        def separate(point: Point, bound: float) -> Cut | None:
            cut = cutter.cut(subproblem, point)
            lifts = cut.loss_at(point) > bound + subproblem.tolerance()
            return self._keep(context, cut) if lifts else None

        branch_and_cut(context, master, separate)

    def _keep(self, context: Context, cut: Cut) -> Cut:
        self.cuts.append(cut)
        context.count(cuts=1)
        return cut

    def _subproblem(
        self, context: Context, relaxation: Relaxation, *, joint: bool
    ) -> ColumnSubproblem:
        columns = self._columns.get(relaxation, list)()
        solver = self._options.solver
        subproblem = ColumnSubproblem(context, self.fleet, relaxation, solver, columns, joint=joint)
        self._columns[relaxation] = subproblem.promising_columns
        return subproblem


class BendersEngine:
    def __init__(self, wave: Wave, options: Options) -> None:
        self._wave, self._options = wave, options
        self._floor = wave.router.new_floor(floors_only=True)
        self.shares = Shares(wave, self._floor)
        self._decompositions: dict[bool, Decomposition] = {}

    def decomposition(self, context: Context) -> Decomposition:
        """A goal that ignores time needs only one bucket."""
        wave, timed = self._wave, context.criterion.weighs_time
        if timed not in self._decompositions:
            grid = Grid.around(wave, context.incumbent()) if timed else Grid.untimed(wave)
            built = Decomposition(wave, self.shares, grid, self._floor, self._options)
            self._decompositions[timed] = built
        return self._decompositions[timed]
