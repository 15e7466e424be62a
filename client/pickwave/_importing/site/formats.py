"""Reads what the site file says about the export and about locations files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, time

from pickwave._importing.site.section import (
    Section,
    boolean,
    expected,
    list_of,
    number,
    one_of,
    text,
)
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.times import DATE_ORDERS
from pickwave._importing.tables.vocabulary import EXPORT_ROLES
from pickwave._importing.units import CUBIC_METRES, KILOGRAMS


@dataclass(frozen=True)
class ExportSettings:
    form: TableFormat
    load_units: dict[str, str | None]
    """For "weight" and "volume", the unit if the site file names one."""
    pack_sizes: dict[str, float]
    """By a quantity's unit in lower case, the pieces that it holds."""
    fill_down: bool
    keep_rows: dict[str, list[str]]
    """By header, the values that a row must have."""
    drop_rows: dict[str, list[str]]
    filter_scope: dict[str, str]
    """By a filter's header, whether its cells are the "order"'s or the "line"'s."""
    mixed_orders: str
    """Whether to "refuse", "combine" or "split" an order with lines of several batch groups."""

    def load_unit(self, load: str) -> str:
        return self.load_units[load] or {"weight": "kg", "volume": "m3"}[load]


def read_export_settings(root: Section) -> ExportSettings:
    export = root.section("export")
    form = read_table_format(export, root.section("columns"), EXPORT_ROLES)
    keep_rows, drop_rows = (read_filter(export.section(key)) for key in ("keep_rows", "drop_rows"))
    scopes, packs = export.section("filter_scope"), export.section("pack_sizes")
    return ExportSettings(
        form=replace(form, date_order=export.get("date_order", one_of(DATE_ORDERS))),
        load_units={
            "weight": export.get("weight_unit", one_of(KILOGRAMS)),
            "volume": export.get("volume_unit", one_of(CUBIC_METRES)),
        },
        pack_sizes={unit.casefold(): packs.get(unit, number(1e-6)) or 1.0 for unit in packs.values},
        fill_down=export.get("fill_down", boolean) or False,
        keep_rows=keep_rows,
        drop_rows=drop_rows,
        filter_scope={
            header: scope
            for header in keep_rows | drop_rows
            if (scope := scopes.get(header, one_of(("order", "line"))))
        },
        mixed_orders=export.get("mixed_orders", one_of(("refuse", "combine", "split"))) or "refuse",
    )


def read_table_format(section: Section, columns: Section, roles: Sequence[str]) -> TableFormat:
    return TableFormat(
        section=section.path,
        columns_section=columns.path,
        columns={
            role: headers for role in roles if (headers := columns.get(role, _headers)) is not None
        },
        encoding=section.get("encoding", _encoding),
        sheet=section.get("sheet", text),
        decimal_mark=section.get("decimal_mark", one_of((".", ","))),
    )


def read_filter(section: Section) -> dict[str, list[str]]:
    return {header: section.get(header, list_of(_cell)) or [] for header in section.values}


def _cell(value: object) -> str:
    if isinstance(value, date | time):
        return str(value)
    return "" if value == "" else text(value)


def _headers(value: object) -> tuple[str, ...]:
    return () if value is False else tuple(list_of(text)(value))


def _encoding(value: object) -> str:
    try:
        "a".encode(name := text(value)).decode(name)
    except (LookupError, ValueError):
        raise expected('the name of an encoding, such as "cp1252" or "shift_jis"', value) from None
    return name
