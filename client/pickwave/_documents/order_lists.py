"""The report's lists of late, tight and deferred orders. Orders that fare alike share a row."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from pickwave._documents.clock import epoch_s
from pickwave._documents.cut_offs import LITTLE_SLACK_S, CutOff
from pickwave._documents.explanations import why_late
from pickwave._documents.report_model import Miss, OrderEntry, ReportModel


class LateOrders(NamedTuple):
    entries: list[OrderEntry]
    miss: Miss
    reason: str


class DeferredOrders(NamedTuple):
    order_ids: list[str]
    cut_off: CutOff
    miss: Miss | None
    reason: str


def late_orders(model: ReportModel) -> list[LateOrders]:
    """Those given up come first, since something may be done for them. Then the latest first."""
    rows: dict[Hashable, LateOrders] = {}
    for entry in model.order_entries:
        if miss := model.missed.get(entry.order.id):
            reason = why_late(entry, model.clock)
            key = (entry.batch.id, epoch_s(entry.order.due_time), miss, reason)
            rows.setdefault(key, LateOrders([], miss, reason)).entries.append(entry)
    return sorted(
        rows.values(), key=lambda row: (row.miss is Miss.UNAVOIDABLE, row.entries[0].slack_s)
    )


def tight_orders(model: ReportModel) -> list[list[OrderEntry]]:
    """On time with little slack, by batch and due time, the tightest first."""
    rows: dict[Hashable, list[OrderEntry]] = defaultdict(list)
    for entry in model.order_entries:
        if entry.slack_s < LITTLE_SLACK_S and entry.order.id not in model.missed:
            rows[entry.batch.id, entry.slack_s].append(entry)
    return sorted(rows.values(), key=lambda entries: entries[0].slack_s)


def deferred_orders(model: ReportModel, cut_offs: list[CutOff]) -> list[DeferredOrders]:
    rows: dict[Hashable, DeferredOrders] = {}
    for cut_off in cut_offs:
        for name in filter(model.deferred.__contains__, cut_off.order_ids):
            order = model.deferred[name]
            miss, reason = model.missed.get(name), order.description or order.reason
            row = DeferredOrders([], cut_off, miss, reason)
            rows.setdefault((cut_off.name, miss, reason), row).order_ids.append(name)
    return list(rows.values())
