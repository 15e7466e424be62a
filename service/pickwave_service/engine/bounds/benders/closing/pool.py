"""A list of batches with their costs, which stands in for pricing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.context import Checkpoint
from pickwave_service.engine.construction.costing import walking_costs
from pickwave_service.engine.kernels.decorators import entry
from pickwave_service.engine.routing.tables import RoutingTables

_CHUNK, _BATCH_EFFORT = 10_000, 2_000


class SubsetCharge(NamedTuple):
    """What a batch pays for holding exactly one of some orders, or more than one."""

    orders: Numbers
    for_one: float
    for_more: float


@entry
def _subtract_duals(
    members: NDArray[np.int32],
    order_duals: NDArray[np.float64],
    charges_of: NDArray[np.uint64],
    amounts: NDArray[np.float64],
    costs: NDArray[np.float64],
    enough: float,
) -> None:
    """`charges_of` has a bit for each charge that names an order. None is added above `enough`."""
    for row in range(len(members)):
        cost = costs[row]
        for order in members[row]:
            cost -= order_duals[order]
        for word in range(len(charges_of) if cost < enough else 0):
            touched = again = np.uint64(0)
            for order in members[row]:
                again |= touched & charges_of[word, order]
                touched |= charges_of[word, order]
            while touched:
                bit = trailing_zeros(touched)
                cost += amounts[64 * word + np.int64(bit), (again >> bit) & np.uint64(1)]
                touched &= touched - np.uint64(1)
        costs[row] = cost


@dataclass(frozen=True, slots=True, eq=False)
class Pool:
    order_count: int
    members: NDArray[np.int32]
    """By batch, padded with `order_count`."""
    destinations: NDArray[np.int64]
    costs: NDArray[np.float64]
    """Of walking, with the cheapest pickers who can carry the batch."""

    @classmethod
    def of(
        cls,
        wave: Wave,
        routing: RoutingTables,
        batches: Sequence[Sequence[int]],
        checkpoint: Checkpoint,
    ) -> "Pool":
        """A batch that nobody can carry costs NEVER."""
        sizes = np.fromiter(map(len, batches), np.int64)
        members = np.full((len(batches), sizes.max()), wave.size, np.int32)
        members[np.arange(sizes.max()) < sizes[:, None]] = [o for batch in batches for o in batch]
        costs = []
        for first in range(0, len(batches), _CHUNK):
            costs.append(walking_costs(wave, routing, batches[first : first + _CHUNK]))
            checkpoint(_BATCH_EFFORT * len(costs[-1]))
        return cls(
            wave.size, members, wave.orders["destination"][members[:, 0]], np.concatenate(costs)
        )

    def __len__(self) -> int:
        return len(self.costs)

    def only(self, rows: NDArray[np.int64]) -> "Pool":
        return Pool(self.order_count, self.members[rows], self.destinations[rows], self.costs[rows])

    def within(self, orders: Sequence[int]) -> "Pool":
        """The batches that have no other orders."""
        is_allowed = np.zeros(self.order_count + 1, bool)
        is_allowed[[*orders, self.order_count]] = True
        return self.only(np.flatnonzero(is_allowed[self.members].all(axis=1)))

    def equals(self, batch: Numbers) -> NDArray[np.bool_]:
        """By row: whether it has just these orders."""
        sizes = (self.members < self.order_count).sum(axis=1)
        return np.asarray(
            (sizes == len(batch)) & (np.isin(self.members, batch).sum(axis=1) == sizes)
        )

    def batch(self, row: int) -> Numbers:
        return tuple(order for order in self.members[row].tolist() if order < self.order_count)

    def holdings(self) -> NDArray[np.float64]:
        """By batch and order: one where it is a member."""
        matrix = np.zeros((len(self), self.order_count + 1))
        matrix[np.arange(len(self))[:, None], self.members] = 1
        return matrix[:, :-1]

    def reduced_costs(
        self,
        order_duals: NDArray[np.float64],
        by_destination: NDArray[np.float64],
        charges: Sequence[SubsetCharge] = (),
        enough: float = np.inf,
    ) -> NDArray[np.float64]:
        """Exact below `enough`, and otherwise at least that."""
        charges_of = np.zeros((-(-len(charges) // 64), self.order_count + 1), np.uint64)
        for number, charge in enumerate(charges):
            charges_of[number // 64, list(charge.orders)] |= np.uint64(1 << number % 64)
        amounts = np.array([charge[1:] for charge in charges], float).reshape(-1, 2)
        costs = self.costs + by_destination[self.destinations]
        _subtract_duals(
            self.members, np.append(order_duals, 0.0), charges_of, amounts, costs, enough
        )
        return np.asarray(costs)
