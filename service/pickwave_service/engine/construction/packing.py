"""Groups orders into batches that obey the rules, however tight `max_batches` is."""

import random
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.rules import load_fits

Batches = list[list[int]]

_OPEN_BATCHES = 4


class Packer:
    def __init__(self, wave: Wave) -> None:
        self._wave, restrictions = wave, wave.restrictions
        self.most_batches = wave.max_batches - len(restrictions.committed_batches)
        """That the free orders may fill."""
        # Who may pick an order is a load too: each set of skills is a dimension, in which its
        # pickers have no room, and an order that they may not pick has some bulk.
        skill_sets, set_of = np.unique(restrictions.eligible, axis=1, return_inverse=True)
        barred = ~skill_sets[restrictions.parts["requirement"]]
        room = np.where(np.eye(barred.shape[2]), 0.0, NEVER)[set_of.ravel()]
        self._loads = np.concatenate([wave.parts["load"], barred], axis=2)
        kinds = [
            np.unique(np.hstack([pickers["capacity"], room[pickers["number"]]]), axis=0)
            for pickers in map(wave.pickers_in, range(wave.warehouse_count))
        ]
        if (trucks := wave.truck_loads).is_limited:  # They count as one more warehouse's pickers.
            padding = ((0, 0), (0, barred.shape[2]))
            self._loads = np.hstack([self._loads, np.pad(trucks.cargo, padding)[:, None]])
            kinds.append(np.pad(np.unique(trucks.limits, axis=0), padding))
        # By warehouse, kind of picker and dimension. A warehouse with no picker has no load either.
        self._capacities = np.zeros((len(kinds), max(map(len, kinds)), self._loads.shape[2]))
        for warehouse, capacities in enumerate(kinds):
            self._capacities[warehouse, : len(capacities)] = capacities
        largest = np.maximum(wave.picker_groups["capacity"], 1e-12)
        self._bulk = (wave.parts["load"] / largest).max(axis=(1, 2))

    def fits(self, loads: NDArray[np.float64]) -> NDArray[np.bool_]:
        """For loads by warehouse and dimension, after any leading axes."""
        carried = load_fits(loads[..., None, :], self._capacities)
        return np.asarray(carried.any(axis=-1).all(axis=-1))

    def allows(self, batch: Sequence[int]) -> bool:
        """Whether these orders may form a batch."""
        terms = self._wave.restrictions.orders[list(batch)]
        if len(batch) > self._wave.max_orders or terms["group"].min() != terms["group"].max():
            return False
        if terms["committed"][0]:
            return len(batch) == len(self._wave.group_orders[terms["group"][0]])
        return bool(self.fits(self._loads[list(batch)].sum(axis=0)))

    def in_turn(self, orders: Iterable[int], size: int, reach: int = _OPEN_BATCHES) -> Batches:
        """First fit for one group's orders, among the newest `reach` open batches."""
        batches: Batches = []
        waiting: list[tuple[list[int], NDArray[np.float64]]] = []
        for order in orders:
            for at, (batch, load) in enumerate(waiting):  # noqa: B007 - used after the loop
                if self.fits(load + self._loads[order]):
                    break
            else:
                batch, load = [], np.zeros_like(self._loads[order])
                waiting = [*waiting[1 - reach :], (batch, load)]
                batches.append(batch)
                at = len(waiting) - 1
            batch.append(order)
            load += self._loads[order]
            if len(batch) == size:
                del waiting[at]
        return batches

    def within_limit(self, rng: random.Random, checkpoint: Callable[[], None]) -> Batches | None:
        """At most `most_batches` batches, or None once that is proven impossible.

        It may take very long: `checkpoint` is called often, and ends it by raising.
        """
        groups = [
            sorted(o.tolist(), key=lambda o: -self._bulk[o]) for o in self._wave.free_groups()
        ]
        packed = [self._first_fit(orders, checkpoint) for orders in groups]
        unsettled, allowance = set(range(len(groups))), 200
        while sum(map(len, packed)) > self.most_batches:
            if not unsettled:
                return None
            for group in sorted(unsettled):
                count = len(packed[group]) - 1
                fewer, settled = self._try_all(groups[group], count, allowance, checkpoint)
                if not fewer and settled:
                    unsettled.remove(group)
                    continue
                packed[group] = fewer or self._ruin_and_recreate(
                    packed[group], rng, allowance // 50, checkpoint
                )
            allowance += allowance // 4
        return [batch for batches in packed for batch in batches]

    def _first_fit(self, orders: list[int], checkpoint: Callable[[], None]) -> Batches:
        batches: Batches = []
        loads = np.zeros((len(orders), *self._loads.shape[1:]))
        sizes = np.zeros(len(orders), int)
        for order in orders:
            (roomy,) = np.nonzero(sizes[: len(batches) + 1] < self._wave.max_orders)
            chosen = int(roomy[self.fits(loads[roomy] + self._loads[order]).argmax()])
            if chosen == len(batches):
                batches.append([])
                checkpoint()
            batches[chosen].append(order)
            loads[chosen] += self._loads[order]
            sizes[chosen] += 1
        return batches

    def _ruin_and_recreate(
        self, batches: Batches, rng: random.Random, rounds: int, checkpoint: Callable[[], None]
    ) -> Batches:
        """Repack the emptiest batch with a few others, keeping whatever packs more unevenly."""

        def fill(batch: list[int]) -> float:
            return max(float(self._bulk[batch].sum()), len(batch) / self._wave.max_orders)

        for _ in range(10 * rounds):
            emptiest, *others = sorted(batches, key=fill)
            rng.shuffle(others)
            opened, kept = [emptiest, *others[:3]], others[3:]
            orders = [order for batch in opened for order in batch]
            orders.sort(key=lambda order: -self._bulk[order] * rng.uniform(0.5, 1.5))
            repacked = self._first_fit(orders, checkpoint)
            if len(repacked) < len(opened):
                return kept + repacked
            if len(repacked) == len(opened) and (
                sum(fill(b) ** 2 for b in repacked) >= sum(fill(b) ** 2 for b in opened) - 1e-9
            ):
                batches = kept + repacked
        return batches

    def _try_all(
        self, orders: list[int], count: int, allowance: int, checkpoint: Callable[[], None]
    ) -> tuple[Batches | None, bool]:
        """Depth-first search for `count` batches, and whether it ended within the allowed steps."""
        if count * self._wave.max_orders < len(orders):
            return None, True
        loads, sizes = np.zeros((count, *self._loads.shape[1:])), np.zeros(count, int)
        placed: list[tuple[int, NDArray[np.float64]]] = []
        tried = -1
        for _ in range(allowance):
            checkpoint()
            if len(placed) == len(orders):
                homes = np.array([home for home, _ in placed])
                return [np.array(orders)[homes == b].tolist() for b in np.unique(homes)], True
            order = orders[len(placed)]
            allowed = self.fits(loads + self._loads[order]) & (sizes < self._wave.max_orders)
            allowed[: tried + 1] = False
            allowed[np.count_nonzero(sizes) + 1 :] = False  # Empty batches are all alike.
            if allowed.any():
                home, tried = int(allowed.argmax()), -1
                placed.append((home, loads[home].copy()))
                loads[home] += self._loads[order]
                sizes[home] += 1
            elif placed:
                tried, before = placed.pop()
                loads[tried] = before
                sizes[tried] -= 1
            else:
                return None, True
        return None, False
