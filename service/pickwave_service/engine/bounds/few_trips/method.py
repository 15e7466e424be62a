"""Best-first branch and bound: over a plan's outline, and then over what its trips hold."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.options import Solver
from pickwave_service.domain.rules import RESTRICTIONS, ROUTE_RULES, WAVE_RULES, Rule
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.context import Context, incumbent_loss
from pickwave_service.engine.bounds.few_trips.batch_list import Amounts, BatchList, batch_list
from pickwave_service.engine.bounds.few_trips.least_sums import least_sums
from pickwave_service.engine.bounds.few_trips.outline_lp import Column, OutlineLp
from pickwave_service.engine.bounds.few_trips.outlines import Outline, Outlines
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.kernels.decorators import NEVER

_DELAYS = {Rule.RELEASES, Rule.DUE_TIMES, Rule.BREAKS, Rule.SHIFT_ENDS}
FEW_TRIPS_SCOPE = Scope(
    models=WAVE_RULES - _DELAYS | ROUTE_RULES | {Rule.LINE_LIMITS, Rule.WAGES},
    ignores=RESTRICTIONS | _DELAYS,
)

SOURCE = "branch and bound"

_MOST_ORDERS, _MOST_OPEN_NODES = 48, 200_000
_NODE_EFFORT, _CHILD_EFFORT = 400_000, 3_000
_WHOLE, _ALIKE_STAKES = 1e-4, 0.8
# A dive ends when its bound has risen by this part of the gap.
_DIVING_GAP = 0.3

_Decided = tuple[tuple[int, int, bool], ...]


class _Node(NamedTuple):
    bound: float
    arrival: int
    outline: Outline
    placings: _Decided = ()
    """A trip, an order, and whether it is on that trip."""
    pairs: _Decided = ()
    """Two orders, and whether they share a batch."""
    columns: tuple[Column, ...] = ()
    is_leaf: bool = False


def has_few_trips(wave: Wave) -> bool:
    """Whether the wave is small, goes by truck to one destination, and every delay counts."""
    has_weights = wave.per_batch or wave.orders["priority"].min() > 0
    is_small = wave.size <= _MOST_ORDERS and len(wave.destinations) == 1
    return bool(is_small and len(wave.trucks) and has_weights and _has_alike_orders(wave))


def _has_alike_orders(wave: Wave) -> bool:
    """Otherwise the bounds are weak: they count the lowest priority, and no lateness."""
    are_equal = wave.per_batch or np.ptp(wave.orders["priority"]) == 0
    return bool(are_equal and (wave.orders["due_s"] >= NEVER).all())


class OutlineSearch:
    def __init__(self, context: Context, solver: Solver, wave: Wave, batches: BatchList) -> None:
        self._context, self._solver, self._batches = context, solver, batches
        counts = range(wave.size, 0, -max(wave.size // 16, 1))[::-1]
        self._outlines = Outlines(
            wave,
            least_sums(context, solver, batches, batches.work_s, counts),
            least_sums(context, solver, batches, batches.costs[:, None], [wave.size]),
        )

    @classmethod
    def of(
        cls, context: Context, solver: Solver, wave: Wave, effort: float
    ) -> "OutlineSearch | None":
        """None if listing the batches would take more than the effort."""
        batches = batch_list(wave, context.checkpoint, effort)
        return cls(context, solver, wave, batches) if batches else None

    def bounds(self) -> Iterator[float]:
        """Rising lower bounds on the loss, for a criterion that weighs time."""
        context, arrival = self._context, count(step=-1)
        nodes = [_Node(-np.inf, next(arrival), ())]
        while nodes and len(nodes) < _MOST_OPEN_NODES and nodes[0].bound < incumbent_loss(context):
            yield nodes[0].bound
            if (node := heapq.heappop(nodes)).is_leaf:
                return
            is_whole = sum(trip.orders for trip in node.outline) == self._outlines.wave.size
            for child in self._dive(node) if is_whole else self._extend(node):
                bound = max(child.bound, node.bound)
                heapq.heappush(nodes, child._replace(bound=bound, arrival=next(arrival)))
        yield min([incumbent_loss(context), *(node.bound for node in nodes[:1])])

    def _extend(self, node: _Node) -> list[_Node]:
        context = self._context
        longer = self._outlines.extensions(node.outline, context.criterion, incumbent_loss(context))
        children = [_Node(bound, 0, outline) for bound, outline in longer]
        context.count(nodes=1)
        context.checkpoint(_NODE_EFFORT + _CHILD_EFFORT * len(children))
        return children

    def _dive(self, node: _Node) -> list[_Node]:
        """Follows the likelier child while the bound hardly rises, since that leads to a plan."""
        near = node.bound + _DIVING_GAP * (incumbent_loss(self._context) - node.bound)
        passed: list[_Node] = []
        while (children := self._fill(node))[1:] and children[0].bound < near:
            node = children[0]
            passed.append(children[1])
        return passed + children

    def _fill(self, node: _Node) -> list[_Node]:
        """Solves the LP, and branches on the trip of an order or else on a pair of orders."""
        lp = OutlineLp(self._context, self._solver, self._outlines, self._batches, node.outline)
        bound, weights, stakes = lp.solve(self._allowed(node), node.columns)
        node = node._replace(bound=max(bound, node.bound), columns=tuple(weights))
        self._context.count(nodes=1)
        trips, rows = np.array(list(weights), int).reshape(-1, 2).T
        holds = self._batches.holds[rows]
        held = holds * np.array(list(weights.values()))[:, None]
        on_trips = (trips == np.arange(len(node.outline))[:, None]) @ held
        placings = _split(on_trips, stakes[:, None], node.placings)
        pairs = _split(np.triu(holds.T @ held, 1), stakes @ on_trips, node.pairs)
        # Where cost alone holds the bound, it hardly matters which trip an order is on.
        if placings and not (pairs and stakes.min() > _ALIKE_STAKES * stakes.max()):
            return [node._replace(placings=half) for half in placings]
        if pairs:
            return [node._replace(pairs=half) for half in pairs]
        loads = [
            (trip.truck, [tuple(self._batches.orders(row)) for row in rows[trips == at]])
            for at, trip in enumerate(node.outline)
        ]
        self._context.offer_trips(loads, SOURCE)
        return [node._replace(is_leaf=True)]

    def _allowed(self, node: _Node) -> NDArray[np.bool_]:
        """By trip and batch."""
        holds = self._batches.holds
        allowed = np.ones((len(node.outline), len(holds)), bool)
        for trip, order, is_on in node.placings:
            allowed[(np.arange(len(allowed)) == trip) != is_on] &= ~holds[:, order]
        for one, other, are_together in node.pairs:
            has_one, has_other = holds[:, one], holds[:, other]
            allowed &= has_one == has_other if are_together else ~(has_one & has_other)
        return allowed


def _split(shares: Amounts, stakes: Amounts, decided: _Decided) -> list[_Decided]:
    """Both ways of deciding the fractional share with most at stake, the likelier first."""
    splits = np.minimum(shares, 1 - shares)
    for one, other, _ in decided:  # The LP may pay to leave a part of an order out.
        splits[one, other] = 0.0
    one, other = divmod(
        int((splits * (splits > _WHOLE) * (stakes + 1e-12)).argmax()), splits.shape[1]
    )
    ways = (True, False) if shares[one, other] >= 0.5 else (False, True)
    return [(*decided, (one, other, way)) for way in ways if splits.max() > _WHOLE]
