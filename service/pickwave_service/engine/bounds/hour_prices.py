"""Accounts for unequal pickers, and for the limited hours of those who are paid least.

Put a surcharge on each hour of the pickers below some wage, and refund it for all the hours that
they have. No plan then costs more than it did, yet the low wages no longer set the price of every
tour. Each order is charged by the picker for whom its share of a tour then costs least.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.arrays import RATES, Wave, columns, distinct_pickers
from pickwave_service.engine.kernels.decorators import NEVER

_TIMES = ("pace_s_per_m", "setup_s", "line_s")  # In the order of `RATES`.
_WAGES_TRIED = 17
# Of orders times kinds of picker. Beyond it, the surcharges would delay the first plan.
_MOST_WORK = 1_000_000


class Surcharged(NamedTuple):
    costs: NDArray[np.float64]
    """By order. A plan's tours cost at least those of its orders, less the refund."""
    refund: float


def surcharged_costs(
    wave: Wave, walk_m: NDArray[np.float64], of_tour: NDArray[np.float64]
) -> Surcharged:
    """For the orders' shares of each tour's metres and set-up, by order and warehouse."""
    costs, refund = np.zeros(wave.size), 0.0
    for warehouse in np.unique(wave.pickers["warehouse"]).tolist():
        pickers = wave.pickers_in(warehouse)
        kinds = columns(distinct_pickers(pickers, [*RATES, *_TIMES, "wage_per_s"]))
        if wave.size * len(kinds.kind) > _MOST_WORK:
            continue
        work = np.column_stack(
            [own[:, warehouse] for own in (walk_m, of_tour, wave.parts["lines"])]
        )
        cost, time_s = (
            work @ np.array([getattr(kinds, n) for n in own]) for own in (RATES, _TIMES)
        )
        wages, is_endless = pickers["wage_per_s"], pickers["shift_end_s"] >= NEVER
        highest = wages[is_endless].min(initial=wages.max())
        hours_s = wave.working_time(pickers, np.array([NEVER]))[:, 0]
        choices = [
            Surcharged(
                (cost + np.maximum(wage - kinds.wage_per_s, 0) * time_s).min(axis=1),
                float(np.maximum(wage - wages, 0) @ hours_s),
            )
            for wage in np.unique(np.linspace(wages.min(), highest, _WAGES_TRIED).clip(max=highest))
        ]
        best = max(choices, key=lambda choice: choice.costs.sum() - choice.refund)
        costs, refund = costs + best.costs, refund + best.refund
    return Surcharged(costs, refund * (1 + 1e-9))
