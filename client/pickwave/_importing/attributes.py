"""Carries the columns that the site file chooses for the pick lists into the order lines."""

from collections.abc import Mapping, Sequence

from pickwave._importing.findings import BadValueError
from pickwave._importing.tables.cells import UncalculatedCell, column_letters
from pickwave._importing.tables.headers import find_column
from pickwave._importing.tables.table import NO_RESULT, Table
from pickwave._json.faults import quote
from pickwave.v1.problem_pb2 import Problem


def add_attributes(
    problem: Problem, table: Table, columns: Mapping[str, str], rows: Sequence[Sequence[int]]
) -> None:
    """`rows` has the row of each line of each order."""
    if not columns:
        return
    cells_of = dict(table.rows)
    for name, header in columns.items():
        try:
            index = find_column(table.header, header, "pick_lists.columns")
        except BadValueError as error:
            table.findings.report(error, table.name, [table.header_row])
            continue
        table.shown_columns.append(index)
        if pending := [n for n, cells in table.rows if isinstance(cells[index], UncalculatedCell)]:
            label = f"column {column_letters(index)} ({quote(table.header[index])})"
            table.findings.report(BadValueError(NO_RESULT), table.name, pending, label)
        for order, numbers in zip(problem.orders, rows, strict=True):
            for line, number in zip(order.lines, numbers, strict=True):
                # An empty one is kept, so that the lists have the same columns every day.
                line.attributes.add(name=name, value=str(cells_of[number][index]))
