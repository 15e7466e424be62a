"""Says so when the plan rests on cells that a workbook does not show its user."""

from pickwave._importing.findings import name_rows
from pickwave._importing.tables.table import Table


def warn_of_hidden_cells(table: Table) -> None:
    """Call once rows have been left out and columns settled, so that only what counts is told."""
    if rows := [number for number, _ in table.rows if number in table.hidden_rows]:
        table.findings.warn(
            f"{table.name}, {name_rows(rows)}: hidden in the sheet, as by a filter, but included; "
            f"to leave rows out, delete them or set {table.form.section}.keep_rows"
        )
    for role, indices in table.match.columns.items():
        if role not in table.form.columns and table.hidden_columns.intersection(indices):
            table.findings.warn(
                f"{table.name}, {table.label(role)}: hidden in the sheet, but read as the {role}; "
                f"confirm or change that with {table.form.columns_section}.{role}"
            )
