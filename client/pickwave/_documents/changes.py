"""A re-plan's changes in words, for the summary and the report."""

from collections.abc import Iterator
from typing import NamedTuple

from pickwave._wording import count
from pickwave.v1.replanning_pb2 import Changes


class Change(NamedTuple):
    label: str
    amount: str
    names: list[str]


def listed_changes(changes: Changes) -> Iterator[Change]:
    """Only the kinds that occur. Those that ask for action come first."""
    handovers = [
        f"{each.batch_id} from {each.previous_picker_id} to {each.picker_id}"
        for each in changes.handovers
    ]
    batch, order, tour = ("batch", "batches"), ("order", "orders"), ("tour", "tours")
    for label, names, nouns in (
        ("Newly at risk", changes.at_risk_order_ids, order),
        ("Print", changes.reprint_batch_ids, batch),
        ("Dissolved", changes.dissolved_batch_ids, batch),
        ("New", changes.new_batch_ids, batch),
        ("Changed", changes.changed_batch_ids, batch),
        ("Handed over", handovers, tour),
        ("Waiting", changes.waiting_batch_ids, batch),
        ("Arrived", changes.new_order_ids, order),
        ("Cancelled", changes.cancelled_order_ids, order),
    ):
        if names:
            yield Change(label, count(len(names), *nouns), list(names))


def steadiness(changes: Changes) -> str:
    """How many unstarted batches keep their orders."""
    if not (total := changes.unstarted_batch_count):
        return "No batch was waiting to start"
    kept = total - len(changes.changed_batch_ids) - len(changes.dissolved_batch_ids)
    batches = count(total, "unstarted batch", "unstarted batches")
    return f"{kept:,} of {batches} {'keeps its' if kept == 1 else 'keep their'} orders"
