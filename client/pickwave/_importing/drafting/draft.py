"""Puts a first site file together."""

import os
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo

from pickwave._importing.drafting import examples
from pickwave._importing.drafting.columns import (
    choose_columns,
    column_doubts,
    distinct,
    has_priority_words,
)
from pickwave._importing.drafting.export_settings import (
    export_settings,
    leave_out_put_aways,
    start_time,
)
from pickwave._importing.drafting.floor_rules import WAYS, rule_offers
from pickwave._importing.drafting.from_codes import layout_from_codes
from pickwave._importing.drafting.from_coordinates import layout_from_coordinates
from pickwave._importing.drafting.lines import comment, guess, setting, todo
from pickwave._importing.drafting.locations import Locations, locations_in, read_location_list
from pickwave._importing.drafting.named_columns import (
    NamedColumns,
    require_named_columns,
    table_formats,
)
from pickwave._importing.files.text import Source
from pickwave._importing.findings import Findings
from pickwave._importing.importer import EXPORT
from pickwave._importing.site.site import FORMAT_VERSION
from pickwave._importing.tables.headers import list_headers
from pickwave._importing.tables.reading import read_table
from pickwave._importing.tables.table import Table

_LINES_FOR_A_PICKER = 500
_URGENT_WORDS = ("express", "high", "rush", "urgent")


@dataclass(frozen=True)
class Draft:
    text: str
    doubts: list[str]
    """The signs that it puts different bins in one place. Each is a TODO in the text."""


def write_draft(
    source: Source,
    columns: NamedColumns,
    locations: str | os.PathLike[str] | None,
    site_folder: Path | None = None,
) -> Draft:
    """`site_folder` is where the draft will be saved, if that is known."""
    form, list_form = table_formats(columns, has_locations=locations is not None)
    # Faults in cells are left for the import to tell.
    table = read_table(source, EXPORT, form, Findings())
    require_named_columns(table)
    filters = leave_out_put_aways(table)
    column_lines = choose_columns(table)
    doubts = column_doubts(table)
    column_lines += map(todo, doubts)

    picked, listed = locations_in(table), None
    if locations is not None:
        listed = read_location_list(Path(locations), list_form, table, site_folder)
    is_list_placed = listed and any(position for *_, position in listed.rows)
    unit = listed.unit if listed and is_list_placed else picked.unit
    line_counts = _line_counts(table, listed)
    warehouses = []
    for name in line_counts:
        lines, found = _layout(name, len(line_counts) == 1, picked, listed, unit)
        warehouses.append(["[[warehouses]]", setting("id", name), *lines, *WAYS])
        doubts += found
    has_levels = any("{level" in line for lines in warehouses for line in lines)

    blocks = [
        [
            comment(
                "A first site file. Check each GUESS, since the plan is only as true as these."
            ),
            setting("format_version", FORMAT_VERSION),
            _time_zone(),
            start_time(table),
            guess("length_unit", unit, 'one of "m", "cm", "mm", "ft", "in"'),
        ],
        _titled("[export]", [*export_settings(table), *filters]),
        _titled("[columns]", column_lines),
        _titled("[priorities]", _priorities(table)),
        *warehouses,
        *rule_offers(table, has_levels=has_levels),
        examples.SHIFT,
        *(_pickers(name, count) for name, count in line_counts.items()),
        *_transport(table),
        examples.CUT_OFF,
        examples.OPTIONS,
    ]
    return Draft("\n\n".join("\n".join(block) for block in blocks if block) + "\n", doubts)


def _titled(title: str, lines: list[str]) -> list[str]:
    return [title, *lines] if lines else []


def _time_zone() -> str:
    link = os.path.realpath("/etc/localtime").partition("zoneinfo/")[2]
    for name in (os.environ.get("TZ", "").lstrip(":"), link):
        with suppress(KeyError, ValueError, OSError):
            return guess("time_zone", ZoneInfo(name).key, "this computer's")
    return guess("time_zone", "UTC", 'name yours, such as "Europe/Paris"')


def _priorities(table: Table) -> list[str]:
    words = distinct(table, "priority") if has_priority_words(table) else []
    return [guess(word, 3 if word.casefold() in _URGENT_WORDS else 1) for word in words]


def _line_counts(table: Table, listed: Locations | None) -> dict[str, int]:
    """By warehouse, with those that only the list of locations names."""
    names: dict[str, str] = {}
    for name in (*table.ids("warehouse"), *(row[0] for row in (listed.rows if listed else ()))):
        names.setdefault(name.casefold(), name)
    names.pop("", None)
    if len(names) <= 1:
        return {next(iter(names.values()), "MAIN"): len(table.rows)}
    counts = Counter(map(str.casefold, table.ids("warehouse")))
    return {name: counts[key] for key, name in names.items()}


def _layout(
    name: str, is_only: bool, picked: Locations, listed: Locations | None, unit: str
) -> tuple[list[str], list[str]]:
    """The lines, and the signs that they put different bins in one place."""
    known = listed.of_warehouse(name, with_unowned=True) if listed else {}
    used = picked.of_warehouse(name, with_unowned=is_only)
    lines = []
    spellings = set(map(str.casefold, known))
    if listed and (missing := [code for code in used if code.casefold() not in spellings]):
        lines.append(todo(f"the list of locations lacks {list_headers(missing[:5])}"))
    if listed and (any(known.values()) or listed.states_rules):
        lines += listed.settings
    elif listed and listed.may_state_rules:
        lines.append(comment("The list of locations has no coordinates, but may state rules:"))
        lines += (line if line.startswith("#") else comment(line) for line in listed.settings)
    elif listed:
        lines.append(comment("The list of locations gave this warehouse no coordinates."))
    if placed := {code: at for code, at in (*used.items(), *known.items()) if at}:
        return [*lines, *layout_from_coordinates(placed, unit)], []
    source = "the list of locations or the export" if known else "the export"
    layout, doubts = layout_from_codes(list(used | known), unit, source)
    return [*lines, *layout], doubts


def _pickers(warehouse: str, line_count: int) -> list[str]:
    return [
        "[[pickers]]",
        setting("warehouse", warehouse),
        guess("count", max(2, min(line_count // _LINES_FOR_A_PICKER, 50))),
        guess("speed_m_per_s", 1),
        guess("cost_per_m", 0.01, "money for each metre walked"),
        guess("tour_setup_time", "2 min"),
        guess("line_pick_time", "15 s"),
        guess("capacity", {"totes": 10}, "an order takes one tote"),
        *examples.PICKER,
    ]


def _transport(table: Table) -> list[list[str]]:
    if not (names := distinct(table, "destination")):
        return []
    trucks = [
        "[[trucks]]",
        guess("count", len(names)),
        guess("capacity_batches", 4),
        examples.TRUCK_LOAD,
        guess("loading_time", "10 min"),
        guess("cost_per_trip", 20),
    ]
    way = guess("outbound_time", "30 min")
    return [trucks, *(["[[destinations]]", setting("id", name), way] for name in names)]
