"""What an annealer knows of rule 9: which orders can be missed, and the rank to reach."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.kernels.decorators import NEVER, Record, Records
from pickwave_service.engine.search.parameters import COOLING, SERVICE, TEAM
from pickwave_service.engine.search.state import SERVICE_TERMS

_WEIGHTS = ("missed_weight", "deferred_weight")


class Target(NamedTuple):
    """The best rank known, without the orders that every plan misses."""

    missed: float = NEVER
    deferred: float = NEVER
    is_proven: bool = False


@dataclass(eq=False)
class Ranking:
    """Its methods take the annealer's control record."""

    wave: Wave
    deadline_s: NDArray[np.float64]
    """By order. NEVER where missing it does not count, or cannot be helped."""
    target: Callable[[], Target] = Target

    def __post_init__(self) -> None:
        self._ranks_missed = bool((self.deadline_s < NEVER).any())
        self.is_needed = self._ranks_missed or self.wave.may_defer
        self._adapted: list[float] | None = None
        """The weights from before a descent."""
        priority = self.wave.orders["priority"]
        counted = priority[priority > 0] if priority.any() else np.ones(1)
        self._mean_priority, self._tolerance = counted.mean(), 1e-6 * counted.min()

    def terms(self) -> Records:
        terms = np.zeros(self.wave.size, SERVICE_TERMS)
        terms["deadline_s"], terms["overdue_s"] = self.deadline_s, self.wave.overdue_s
        return terms

    def rank(self, control: Record) -> tuple[float, float]:
        """Of the best plan seen, in a form in which sums that differ by rounding are equal."""
        missed, deferred = control["best_missed"], control["best_deferred"]
        return round(missed / self._tolerance), round(deferred / self._tolerance)

    def reset_target(self, control: Record) -> None:
        """Forgets a rank that was reached only by estimates."""
        control["target_missed"] = control["target_deferred"] = NEVER
        control["rank_tolerance"] = self._tolerance

    def follow_target(self, control: Record, temperature: float) -> None:
        """`temperature` is a multiple of the base temperature."""
        if not self.is_needed:
            return
        missed, deferred, is_proven = self.target()
        own = control["target_missed"], control["target_deferred"]
        control["target_missed"], control["target_deferred"] = min(own, (missed, deferred))
        least = SERVICE.least_weight if is_proven else SERVICE.least_pushing_weight
        control["least_service_weight"] = least * control["service_unit"]
        self._limit_weights(control, temperature)
        if self.wave.may_defer:
            order_weight = self._mean_priority * (
                control["missed_weight"] + control["deferred_weight"]
            )
            control["penalty_weight"] = SERVICE.overtime_factor * order_weight

    def _limit_weights(self, control: Record, temperature: float) -> None:
        unit, weights = control["service_unit"], [control[name] for name in _WEIGHTS]
        if not unit or control["overload_limit"]:  # Steep weights would be paid with overloads.
            return
        if not temperature:
            self._adapted = self._adapted or [weight / unit for weight in weights]
            weights = [SERVICE.most_weight * unit, SERVICE.last_deferred_weight * unit]
            weights[1] = weights[1] if self._ranks_missed else weights[0]
        elif self._adapted:
            weights, self._adapted = [weight * unit for weight in self._adapted], None
        if temperature and self.wave.size >= TEAM.least_orders:
            most = SERVICE.warm_weight / min(temperature / COOLING.large_warmth, 1.0) ** 2
            weights = [min(weight, most * unit) for weight in weights]
        control["missed_weight"], control["deferred_weight"] = weights

    def set_weights(
        self, control: Record, order_loss: float, time_price: float, last_delivery_s: float
    ) -> None:
        """For a new plan or goal. The weights keep what they have adapted to, in the new unit."""
        unit, before = order_loss / self._mean_priority, control["service_unit"]
        if self.wave.may_defer:  # A deferred order leaves Z1, and that must never pay.
            late_s = max(last_delivery_s - self.wave.orders["due_s"].min(), 0.0)
            spared = time_price * (last_delivery_s + self.wave.lateness_weight * late_s)
            unit = max(unit, 2 * spared / SERVICE.least_pushing_weight)
        for name in _WEIGHTS:
            control[name] = unit * (control[name] / before if before else SERVICE.first_weight)
        control["service_unit"] = unit
        control["deferred_share"] = SERVICE.deferred_share if self._ranks_missed else 1.0
