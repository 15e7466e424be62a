"""A plan's figures beside its baseline's."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from pickwave._documents.service import priority_text, service_of
from pickwave._wording import count, seconds, span
from pickwave.v1.plan_pb2 import Metrics


@dataclass(frozen=True)
class Saving:
    name: str
    planned: float
    baseline: float
    figure: Callable[[float], str]
    fewer: str = ""
    """The word for a smaller count. Empty for an amount, whose change is told as a share."""
    is_priority: bool = False
    is_comparable: bool = True
    """False for a total over orders that differ between the two plans."""
    qualifier: str = ""

    @property
    def is_same(self) -> bool:
        return self.figure(self.planned) == self.figure(self.baseline)

    @property
    def change(self) -> str:
        """A plan may well be worse in a figure that its goal does not weigh."""
        if not self.is_comparable:
            return "not comparable"
        if self.is_same:
            return "the same"
        saved = self.baseline - self.planned
        if self.fewer or not self.baseline:
            amount = self.figure(abs(saved))
        else:
            amount = f"{abs(saved) / self.baseline:,.1%}"
        return f"{amount} {'more' if saved < 0 else self.fewer or 'less'}{self.qualifier}"


def savings(planned: Metrics, baseline: Metrics) -> list[Saving]:
    """Missed and deferred orders first, as plans are ranked. Priorities only where they differ."""
    rows = []
    pairs = zip(service_of(planned), service_of(baseline), strict=True)
    for name, (ours, theirs) in zip(("Missed", "Deferred"), pairs, strict=True):
        counts = ours.order_count, theirs.order_count
        if name == "Missed" or any(counts):
            rows.append(Saving(f"{name} orders", *counts, "{:,.0f}".format, "fewer"))
        if ours.has_priorities or theirs.has_priorities:
            priorities = ours.priority, theirs.priority
            rows.append(
                Saving(f"{name} priority", *priorities, priority_text, "less", is_priority=True)
            )
    waits = seconds(planned.mean_delivery_time), seconds(baseline.mean_delivery_time)
    totals = [
        Saving("Total cost", planned.total_cost, baseline.total_cost, "{:,.2f}".format),
        Saving("Distance", planned.distance_m, baseline.distance_m, "{:,.0f} m".format),
    ]
    mean = Saving("Mean delivery", *waits, span)
    if unequal_work(planned, baseline):
        totals = [_for_unequal_work(total, planned, baseline) for total in totals]
        mean = replace(mean, is_comparable=False)
    return [*rows, *totals, mean]


def _for_unequal_work(total: Saving, planned: Metrics, baseline: Metrics) -> Saving:
    """A lower total counts only for a plan that picks every order."""
    is_lower = total.planned < total.baseline
    if total.is_same or (planned if is_lower else baseline).deferred_order_count:
        return replace(total, is_comparable=False)
    return replace(total, qualifier=f", for {'more' if is_lower else 'fewer'} orders")


def unequal_work(planned: Metrics, baseline: Metrics) -> str:
    """A warning if either plan defers, since that saves all that an order would cost.

    A baseline does not list its orders, so equal counts do not show that they are the same ones.
    """
    both = planned, baseline
    if not any(m.deferred_order_count for m in both) or not any(m.order_count for m in both):
        return ""
    ours, theirs = (
        count(m.order_count, "order")
        + (f" at {m.total_cost / m.order_count:,.2f} each" if m.order_count else "")
        for m in both
    )
    return f"The totals may cover different orders: this plan picks {ours}, the baseline {theirs}."
