"""Checks that a caller's plan has each order once: in a batch, or deferred. Rules 1, 8 and 10."""

from collections import defaultdict
from collections.abc import Sequence

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.stated_plan import StatedBatch
from pickwave_service.domain.validation.ids import KnownIds
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, Verdict, likewise, quote


class Placements:
    def __init__(self, verdict: Verdict) -> None:
        self._orders = verdict.problem.orders
        self._may_defer = verdict.problem.may_defer
        self._skipped = {skipped.order_id for skipped in verdict.skipped_orders}
        self._number_of = {order.id: number for number, order in enumerate(self._orders)}
        self._known = KnownIds("order", self._number_of, "the problem's orders")
        self._part_ids: dict[str, list[str]] = defaultdict(list)
        for order in self._orders:
            if order.part_of:
                self._part_ids[order.whole.id].append(order.id)
        self._place_of: dict[int, str] = {}

    def batch(self, subject: Subject, given: StatedBatch) -> Numbers:
        """The batch's orders, without those that the problem lacks."""
        if not given.order_ids:
            subject.report("order_ids", Reason.MISSING_VALUE, "it has no orders. Remove it.")
        place = f"batch {quote(given.id)}"
        numbers = (
            self._place(subject, f"order_ids[{at}]", order_id, place)
            for at, order_id in enumerate(given.order_ids)
        )
        return tuple(dict.fromkeys(number for number in numbers if number is not None))

    def defer(self, root: Subject, order_ids: Sequence[str]) -> None:
        if order_ids and not self._may_defer:
            fault = (
                f"it defers order {quote(order_ids[0])}{likewise(order_ids[1:])}, but no picker "
                "has a shift_end_time. Put each in a batch, or give the pickers one."
            )
            root.report("deferred_orders", Reason.DEFERRAL_NOT_ALLOWED, fault)
        for at, order_id in enumerate(order_ids):
            self._place(root, f"deferred_orders[{at}].order_id", order_id, "deferred_orders")

    def check_all_placed(self, root: Subject, *, defers_unlisted: bool) -> tuple[str, ...]:
        """Returns warnings."""
        unlisted = [o.id for number, o in enumerate(self._orders) if number not in self._place_of]
        if unlisted and defers_unlisted and self._may_defer:
            return (
                f"The plan does not name order {quote(unlisted[0])}{likewise(unlisted[1:])}, "
                "so it is taken to defer that.",
            )
        mend = "Add it to one, or to deferred_orders." if self._may_defer else "Add it to one."
        for order_id in unlisted:
            fault = f"order {quote(order_id)} is in no batch. {mend}"
            root.report("batches", Reason.ORDER_NOT_PLANNED, fault)
        return ()

    def _place(self, subject: Subject, field: str, order_id: str, place: str) -> int | None:
        if order_id in self._skipped:
            fault = f"order {quote(order_id)} is faulty and skipped. Mend it, or take it out."
            subject.report(field, Reason.UNKNOWN_ID, fault)
        elif parts := self._part_ids.get(order_id):
            fault = (
                f"order {quote(order_id)} is split into {len(parts)} parts. "
                f"Name them instead, {quote(parts[0])} to {quote(parts[-1])}."
            )
            subject.report(field, Reason.UNKNOWN_ID, fault)
        elif self._known.check(subject, field, order_id):
            number = self._number_of[order_id]
            if other := self._place_of.get(number):
                fault = f"order {quote(order_id)} is already in {other}. List it once."
                subject.report(field, Reason.ORDER_PLANNED_TWICE, fault)
            self._place_of.setdefault(number, place)
            return number
        return None
