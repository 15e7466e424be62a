"""Gives each order the batch group of its lines, which may disagree."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import count as counting
from itertools import islice

from pickwave._importing.findings import BadValueError
from pickwave._importing.site.selections import folded
from pickwave._importing.tables.table import Table
from pickwave._json.faults import quote
from pickwave._wording import count
from pickwave.v1.order_pb2 import Order
from pickwave.v1.problem_pb2 import Problem

_LISTED_GROUPS = 8


def add_batch_groups(
    problem: Problem, rows: list[list[int]], groups: Sequence[str], export: Table, mixed: str
) -> None:
    """`groups` has one for each line, or "". Splitting changes `rows` along with the orders."""
    spellings: dict[str, str] = {}
    spelt = (spellings.setdefault(folded(group), group) for group in groups)
    by_order = [list(islice(spelt, len(numbers))) for numbers in rows]
    if mixed == "split":
        note = _split_mixed(problem, rows, by_order)
    else:
        for order, numbers, own in zip(problem.orders, rows, by_order, strict=True):
            named = sorted(set(own) - {""}, key=str.casefold)
            order.batch_group = "+".join(named)
            if len(named) > 1 and mixed == "refuse":
                _report_mixed(export, order, numbers, own)
        partly = sum("" in own and any(own) for own in by_order)
        note = f"; in {count(partly, 'order')}, lines without one join the others" * bool(partly)
    sizes = Counter(order.batch_group for order in problem.orders).most_common()
    listed = [
        f"{quote(group) if group else 'none'} for {count(size, 'order')}"
        for group, size in sizes[:_LISTED_GROUPS]
    ]
    listed += [f"{len(sizes) - _LISTED_GROUPS:,} more"] * (len(sizes) > _LISTED_GROUPS)
    export.findings.floor_notes.append(f"batch groups: {', '.join(listed)}{note}")


def _report_mixed(export: Table, order: Order, numbers: list[int], groups: list[str]) -> None:
    first, *others = [pair for pair in zip(numbers, groups, strict=True) if pair[1]]
    number, group = next(pair for pair in others if pair[1] != first[1])
    text = (
        f"order {quote(order.id)} is in batch group {quote(group)} here and in {quote(first[1])} "
        f'in row {first[0]}; set export.mixed_orders = "split" to pick such lines apart, or '
        '"combine" to keep them together'
    )
    error = BadValueError(text, "CONFLICTING_VALUES")
    export.findings.report(error, export.name, [number], export.label("batch_group"))


def _split_mixed(problem: Problem, rows: list[list[int]], by_order: list[list[str]]) -> str:
    taken = {order.id for order in problem.orders}
    orders, split_rows, split_count = [], [], 0
    for order, numbers, own in zip(problem.orders, rows, by_order, strict=True):
        members: dict[str, list[int]] = {}
        for at, group in enumerate(own):
            members.setdefault(group, []).append(at)
        split_count += len(members) > 1
        for group, indices in members.items():
            part = order
            if len(members) > 1:
                part = _part(order, indices, len(members))
                part.id = _free_id(f"{order.id}/{group or 'other'}", taken)
            part.batch_group = group
            orders.append(part)
            split_rows.append([numbers[at] for at in indices])
    if not split_count:
        return ""
    whole = Problem(orders=orders)
    del problem.orders[:]
    problem.orders.extend(whole.orders)
    rows[:] = split_rows
    return f"; {count(split_count, 'order')} split by group"


def _part(order: Order, indices: list[int], part_count: int) -> Order:
    """As with a large order's parts, the priority is shared equally and the totes by units."""
    part = Order()
    part.CopyFrom(order)
    del part.lines[:]
    part.lines.extend(order.lines[at] for at in indices)
    part.priority = (order.priority if order.HasField("priority") else 1) / part_count
    share = _units(part) / _units(order)
    if order.totes and not math.isnan(share):
        part.totes = math.ceil(round(order.totes * share, 9)) or 1
    return part


def _units(order: Order) -> float:
    return math.fsum(line.quantity or 1 for line in order.lines)


def _free_id(wanted: str, taken: set[str]) -> str:
    names = (f"{wanted}-{number}" if number > 1 else wanted for number in counting(1))
    taken.add(name := next(name for name in names if name not in taken))
    return name
