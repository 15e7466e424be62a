"""The subproblem's columns, the prices that judge them, and the relaxations that make them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.evaluator import Schedule
from pickwave_service.engine.bounds.context import Context


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    """Some orders of one destination, picked and sent off."""

    key: Hashable
    covers: tuple[int, ...]
    destination: int
    score: float
    cost: float
    """Of walking."""
    work_s: NDArray[np.float64]
    """By warehouse and closed bucket."""
    slots: NDArray[np.float64]
    """Batches that leave, by bucket."""
    departure_s: float = 0.0
    """Of a whole batch."""


@dataclass(frozen=True, slots=True)
class Prices:
    """Multipliers of the subproblem's rows. Any that have the right signs give a valid cut."""

    time_weight: float
    cost_weight: float
    order_duals: NDArray[np.float64]
    """By cover row."""
    work: NDArray[np.float64]
    """By warehouse and bucket, for a second. They never rise with time, and the last is zero."""
    departures: NDArray[np.float64]
    """By destination and bucket, for a batch."""


@dataclass(frozen=True, slots=True)
class Priced:
    columns: list[Column]
    least_payment: float | None = None
    """If proven: what every plan pays at least, in weighted objectives, work and departures."""
    order_duals: NDArray[np.float64] | None = None
    """If proven: duals that sum to that, and at which no column is negative."""
    may_rise: bool = False
    """Whether pricing again, with more effort, would prove more."""
    is_last: bool = False
    """Whether the effort left is too little for a pass that proves as much."""


@dataclass(frozen=True, slots=True)
class Accuracy:
    """What a proof is good for, in units of the loss."""

    tolerance: float
    """It need not come closer than this to the LP's value."""
    at_stake: float
    """How far the LP's value lies above the best bound so far."""


class Relaxation(Protocol):
    @property
    def cover_count(self) -> int: ...

    @property
    def whole_batches(self) -> bool:
        """Whether a column's slots are exactly the batches that it stands for."""

    def columns_of(self, plan: Schedule) -> list[Column]: ...

    def price(
        self, context: Context, prices: Prices, used: Sequence[Column], accuracy: Accuracy
    ) -> Priced:
        """Columns of negative reduced cost and, where that is worth its effort, a proof."""
