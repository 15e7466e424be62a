"""For so many orders in so many batches, the least that any choice of them adds up to.

Charge each order a price of at least zero. Disjoint batches then add up to at least their charged
amounts, less all the prices. That holds for any prices, and an LP only serves to find good ones.
"""

from collections.abc import Iterable

import numpy as np

from pickwave_service.domain.options import Solver
from pickwave_service.engine.bounds.context import Context
from pickwave_service.engine.bounds.few_trips.batch_list import Amounts, BatchList, most_negative
from pickwave_service.engine.lp.program import LinearProgram

# In the LP's units, where the largest amount of a batch is 100.
_PENALTY, _TOLERANCE = 1e3, 1e-4
_ROUNDING = 1e-9


def least_sums(
    context: Context, solver: Solver, batches: BatchList, amounts: Amounts, counts: Iterable[int]
) -> Amounts:
    """By number of batches and of orders: a bound on the largest sum over the columns of `amounts`.

    It is tightest for these `counts` of orders, and infinite where no batches have that many.
    """
    size, unit = batches.holds.shape[1], (amounts.max() or 1.0) / 100
    lp, added = LinearProgram(solver), np.zeros(len(amounts), bool)
    largest = lp.add_variable(cost=1.0)
    sum_rows = [lp.add_row(0, [(largest, 1.0)]) for _ in amounts.T]
    order_rows = [lp.add_row(-1, [(largest, 0.0)]) for _ in range(size)]
    count_row = lp.add_row(0, [(lp.add_variable(_PENALTY), 1.0)])
    least = np.zeros((size + 1, size + 1))
    for count in counts:
        lp.set_least(count_row, count)
        while True:
            duals = lp.solve(context.seconds_left()).duals
            context.checkpoint(lp.effort + batches.pricing_effort)
            weights = duals[sum_rows] / max(duals[sum_rows].sum(), 1.0)
            prices = duals[order_rows] * unit
            charged = amounts @ weights + batches.sums(prices)
            reduced = charged / unit - batches.sizes * duals[count_row]
            if not (new := most_negative(reduced * ~added, _TOLERANCE)):
                break
            added[new] = True
            for row in new:
                entries = [(order_rows[order], -1.0) for order in batches.orders(row)]
                entries += zip(sum_rows, (-amounts[row] / unit).tolist(), strict=True)
                lp.add_variable(entries=[*entries, (count_row, batches.sizes[row])])
        sums = _cheapest_sums(charged * (1 - _ROUNDING), batches)
        least = np.maximum(least, sums - prices.sum() * (1 + _ROUNDING))
    return least


def _cheapest_sums(charged: Amounts, batches: BatchList) -> Amounts:
    """By number of batches and of orders, if the cheapest batch of each size could be repeated."""
    size = batches.holds.shape[1]
    cheapest = {own: charged[batches.sizes == own].min() for own in np.unique(batches.sizes)}
    sums = np.full((size + 1, size + 1), np.inf)
    sums[0, 0] = 0.0
    for count in range(size):
        for own, amount in cheapest.items():
            sums[count + 1, own:] = np.minimum(sums[count + 1, own:], sums[count, :-own] + amount)
    return sums
