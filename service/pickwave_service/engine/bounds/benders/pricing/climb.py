"""A pass of exact pricing that ends within a given effort, by proving less where it must.

The effort of a pass grows exponentially with the orders' duals, and lowering duals keeps all that
a pass has proven so far. So a pass pays for its effort as it goes, out of the duals of the orders
that caused it. However high it starts, it ends, and with duals at which no batch is negative.
"""

import math
from typing import NamedTuple

from pickwave_service.engine.bounds.benders.pricing.exact_pass import ExactSearch, cheapest
from pickwave_service.engine.bounds.benders.pricing.reduced_costs import FoundBatches
from pickwave_service.engine.bounds.context import Context

MOST_FINDS = 400
# A step is a share of the way from easy duals to those wanted. A pass takes about e times as long
# for each further step of this size.
_STEP_PER_E = 0.14
# A pass that starts at the duals wanted pays nothing for this share of its allowance.
_GRACE = 0.7


class Outcome(NamedTuple):
    step: float | None
    """What the pass ended with, or None if it gave up."""
    effort: float
    finds: FoundBatches


def climb(
    context: Context, search: ExactSearch, way: float, step: float, allowance: float, price: float
) -> Outcome:
    """The search's duals stand at `step`, and a whole step is worth `way` in their sum.

    The allowance costs a step of `price`, and any effort beyond it steeply more.
    """
    left, allowance = context.effort_left(), max(allowance, 1.0)
    paid_for, chunks = _GRACE * allowance * (step == 1), list[FoundBatches]()
    while True:
        chunks = [cheapest([*chunks, search.advance(context.checkpoint)], MOST_FINDS)]
        effort = max(search.effort, left - context.effort_left())
        if search.finished or step < -0.5:
            return Outcome(step if search.finished else None, effort, chunks[0])
        if effort > paid_for and search.blame.any():
            rate = price * max(effort / allowance, 1.0) ** 4
            retreat = min(rate * (effort - paid_for) / allowance, price)
            search.lower_duals(retreat * way * search.blame / search.blame.sum())
            step, paid_for, search.blame[:] = step - retreat, effort, 0.0


def next_step(outcome: Outcome, allowance: float) -> float:
    """The step at which a pass should take about the allowance."""
    growth = math.log(max(allowance, 1.0) / max(outcome.effort, 1.0))
    return max(outcome.step or 0.0, 0.0) + _STEP_PER_E * min(growth, 3.0)
