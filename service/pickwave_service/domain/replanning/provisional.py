"""Marks the batches that a re-plan has formed long before they start.

They were put together from the orders known so far, and nobody has printed them yet. So the next
re-plan may improve them for a small gain, while it leaves the rest of the plan alone.
"""

from dataclasses import replace

from pickwave_service.domain.plan import Batch, Plan
from pickwave_service.domain.problem import Replanning

NOTICE_S = 1200.0
"""A batch is firm from this long before its start."""


def with_provisional_batches(plan: Plan, replanning: Replanning) -> Plan:
    firm = {
        batch.id: set(batch.order_ids)
        for batch in replanning.previous.batches
        if not batch.is_provisional
    }
    pinned, until_s = set(replanning.pinned_batch_ids), max(replanning.freeze_s, 0.0) + NOTICE_S

    def marked(batch: Batch) -> Batch:
        is_firm = batch.id in pinned or firm.get(batch.id) == set(batch.order_ids)
        if is_firm or any(tour.start_s <= until_s for tour in batch.tours):
            return batch
        return replace(batch, is_provisional=True)

    return replace(plan, batches=tuple(map(marked, plan.batches)))
