"""Applies the site file's choice of rows."""

from pickwave._importing.findings import BadValueError, name_rows
from pickwave._importing.site.formats import ExportSettings
from pickwave._importing.tables.headers import find_column
from pickwave._importing.tables.table import Table


def select_rows(table: Table, settings: ExportSettings) -> None:
    if settings.fill_down:
        _fill_down(table)
    for key, rules in (("keep_rows", settings.keep_rows), ("drop_rows", settings.drop_rows)):
        for header, values in rules.items():
            try:
                _apply(table, f"export.{key}", header, values, keep=key == "keep_rows")
            except BadValueError as error:
                table.findings.report(error, table.name, [table.header_row])
                table.findings.raise_faults()


def _fill_down(table: Table) -> None:
    for index in table.match.columns["order"]:
        above = ""
        for _, cells in table.rows:
            above = cells[index] = cells[index] or above


def _apply(table: Table, setting: str, header: str, values: list[str], *, keep: bool) -> None:
    index = find_column(table.header, header, setting)
    listed = {value.casefold() for value in values}
    stays = [(cells[index].casefold() in listed) == keep for _, cells in table.rows]
    if left_out := [row[0] for row, kept in zip(table.rows, stays, strict=True) if not kept]:
        table.findings.warn(
            f"{table.name}: {setting} leaves out {len(left_out):,} of {len(stays):,} rows "
            f"({name_rows(left_out)})"
        )
    table.rows = [row for row, kept in zip(table.rows, stays, strict=True) if kept]
