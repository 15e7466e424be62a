"""Carries the columns that the site file chooses for the pick lists into the order lines."""

from collections.abc import Mapping, Sequence

from pickwave._importing.columns.units import holds_quantity_units
from pickwave._importing.findings import BadValueError
from pickwave._importing.site.site import Site
from pickwave._importing.tables.cells import UncalculatedCell, column_letters
from pickwave._importing.tables.headers import find_column, is_in_base_unit
from pickwave._importing.tables.table import NO_RESULT, Table
from pickwave._importing.units import is_piece
from pickwave._json.faults import quote
from pickwave.v1.problem_pb2 import Problem


def add_attributes(
    problem: Problem, table: Table, site: Site, rows: Sequence[Sequence[int]]
) -> None:
    """`rows` has the row of each line of each order."""
    for name, header in site.pick_list_columns.items():
        try:
            index = find_column(table.header, header, "pick_lists.columns")
        except BadValueError as error:
            table.findings.report(error, table.name, [table.header_row])
            continue
        table.shown_columns.append(index)
        if pending := [n for n, cells in table.rows if isinstance(cells[index], UncalculatedCell)]:
            label = f"column {column_letters(index)} ({quote(table.header[index])})"
            table.findings.report(BadValueError(NO_RESULT), table.name, pending, label)
        _warn_of_other_unit(table, index)
        texts = _texts(table, index, site.export.pack_sizes)
        for order, numbers in zip(problem.orders, rows, strict=True):
            for line, number in zip(order.lines, numbers, strict=True):
                # An empty one is kept, so that the lists have the same columns every day.
                line.attributes.add(name=name, value=texts[number])


def _warn_of_other_unit(table: Table, index: int) -> None:
    header = table.header[index]
    if (
        any(map(is_in_base_unit, table.headers("quantity")))
        and index in table.unread()
        and not is_in_base_unit(header)
        and holds_quantity_units(table, index)
        and not all(map(is_piece, table.distinct(index)))
    ):
        table.findings.warn(
            f"{table.name}: the pick lists show {quote(header)}, which is not the unit of "
            f"{table.label('quantity')}; take it out of pick_lists.columns, or name the quantity "
            "in that unit with columns.quantity"
        )


def _texts(table: Table, index: int, pack_sizes: Mapping[str, float]) -> dict[int, str]:
    """By row. Where 2 boxes became 24 pieces, the list must not ask for 24 boxes."""
    texts = {number: str(cells[index]) for number, cells in table.rows}
    if table.match.columns.get("quantity_unit") == (index,):
        for (number, unit), packs in zip(list(texts.items()), table.cells("quantity"), strict=True):
            if packs and pack_sizes.get(unit.casefold(), 1) != 1:
                texts[number] = f"pcs ({packs} {unit})"
    return texts
