"""Puts a first site file together."""

import os
from contextlib import suppress
from datetime import UTC
from zoneinfo import ZoneInfo

from pickwave._importing.drafting.from_codes import layout_from_codes
from pickwave._importing.drafting.from_coordinates import guess_length_unit, layout_from_coordinates
from pickwave._importing.drafting.lines import Value, comment, guess, setting, todo
from pickwave._importing.findings import BadValueError, Findings
from pickwave._importing.importer import EXPORT
from pickwave._importing.site.site import FORMAT_VERSION
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.headers import TIME_ROLES, header_unit, list_headers
from pickwave._importing.tables.moments import END_OF_DAY, Moments
from pickwave._importing.tables.numbers import Numbers
from pickwave._importing.tables.positions import Position, position_role, read_positions
from pickwave._importing.tables.reading import read_table
from pickwave._importing.tables.table import Table
from pickwave._importing.text import Source
from pickwave._json.faults import quote

_MOST_LISTED = 50
_LINES_FOR_A_PICKER = 500
_URGENT_WORDS = ("express", "high", "rush", "urgent")


def write_draft(source: Source) -> str:
    # Faults in cells are left for the import to tell.
    table = read_table(source, EXPORT, TableFormat(guesses_sheet=True), Findings())
    columns = _columns(table)
    positions = read_positions(table, Numbers(table), "m")
    role = position_role(table)
    is_stated = role and header_unit(table.headers(role)[0], role)
    unit = "m" if is_stated else guess_length_unit(filter(None, positions))
    start, date_order = _times(table)
    blocks = [
        [
            comment(
                "A first site file. Check each GUESS, since the plan is only as true as these."
            ),
            setting("format_version", FORMAT_VERSION),
            guess("time_zone", _local_zone(), "this computer's"),
            *start,
            guess("length_unit", unit, 'or "m", "cm", "mm", "ft", "in"'),
        ],
        _titled("[export]", [*_file_settings(table), *date_order]),
        _titled("[columns]", columns),
        _titled("[priorities]", _priorities(table)),
        *_warehouses(table, positions, unit),
        *_transport(table),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _titled(title: str, lines: list[str]) -> list[str]:
    return [title, *lines] if lines else []


def _distinct(table: Table, role: str) -> list[str]:
    """Spellings that differ only in case count as one."""
    first: dict[str, str] = {}
    for cell in filter(None, table.cells(role)):
        first.setdefault(cell.casefold(), str(cell))
    return list(first.values())


def _local_zone() -> str:
    link = os.path.realpath("/etc/localtime").partition("zoneinfo/")[2]
    for name in (os.environ.get("TZ", "").lstrip(":"), link):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(name).key
    return "UTC"


def _columns(table: Table) -> list[str]:
    """Settles the table's columns as the lines say."""
    match, lines = table.match, []
    for role in EXPORT.roles:
        if rivals := match.rivals.get(role):
            match.columns[role] = rivals[:1]
            first, *others = (table.header[index] for index in rivals)
            lines.append(guess(role, first, f"or {list_headers(others)}"))
        elif cause := _why_unusable(table, role):
            lines.append(guess(role, False, f"{list_headers(table.headers(role))} {cause}"))
            del match.columns[role]
        elif headers := table.headers(role):
            value: Value = list(headers) if len(headers) > 1 else headers[0]
            is_weight = role == "priority" and not _priorities(table)
            lines.append(setting(role, value, "GUESS: higher is more urgent" * is_weight))
        elif role in ("order", "location"):
            lines.append(todo(f'add {role} = "...", one of {list_headers(table.header)}'))
    used = {index for indices in match.columns.values() for index in indices}
    if unread := list_headers([name for at, name in enumerate(table.header) if at not in used]):
        lines.append(comment(f"Not read: {unread}"))
    return lines


def _why_unusable(table: Table, role: str) -> str:
    if role in ("destination", "warehouse") and len(_distinct(table, role)) > _MOST_LISTED:
        return f"has over {_MOST_LISTED} values"
    if role == "line":
        pairs = [pair for pair in zip(*map(table.cells, ("order", "line")), strict=True) if pair[1]]
        return "repeats within an order" if len(set(pairs)) < len(pairs) else ""
    return ""


def _file_settings(table: Table) -> list[str]:
    lines = []
    if table.form.sheet:
        lines.append(guess("sheet", table.form.sheet, "the first that holds order lines"))
    if table.guessed_encoding:
        lines.append(guess("encoding", table.guessed_encoding, "for a file that is not Unicode"))
    for role, unit in (("weight", "kg"), ("volume", "m3")):
        headers = table.headers(role) + table.headers(f"unit_{role}")
        if any(header_unit(header, role) is None for header in headers):
            lines.append(guess(f"{role}_unit", unit))
    if table.has("order") and "" in table.cells("order")[1:]:
        lines.append(todo("if a row without an order goes on with the one above: fill_down = true"))
    return lines


def _times(table: Table) -> tuple[list[str], list[str]]:
    """The lines for the start and for the order of dates."""
    cells = {cell for role in TIME_ROLES for cell in table.cells(role) if cell}
    moments = Moments(cells, zone=UTC, start=None, date_order=None)
    found, doubts = [], []
    for cell in sorted(cells):
        try:
            found.append(moments.read(cell, clock=END_OF_DAY))
        except BadValueError as error:
            if "date_order" in error.text:
                doubts.append(cell)
    if doubts:
        return [], [todo(f'for {quote(doubts[0])}, add date_order = "day-first" or "month-first"')]
    if not found:
        return [], []
    start = min(found).replace(hour=min(min(found).hour, 6), minute=0)
    note = 'the export\'s first day; "06:00" is today, and "now" is now'
    return [guess("start_time", f"{start:%Y-%m-%d %H:%M}", note)], []


def _priorities(table: Table) -> list[str]:
    words = _distinct(table, "priority")
    if not any(letter.isalpha() for word in words for letter in word):
        return []
    return [guess(word, 3 if word.casefold() in _URGENT_WORDS else 1) for word in words]


def _warehouses(table: Table, positions: list[Position | None], unit: str) -> list[list[str]]:
    names = _distinct(table, "warehouse")
    lines = list(zip(table.cells("warehouse"), table.cells("location"), positions, strict=True))
    layouts, crews = [], []
    for name in names or ["MAIN"]:
        own = [line for line in lines if len(names) <= 1 or line[0].casefold() == name.casefold()]
        if placed := {code: position for _, code, position in own if position}:
            layout = layout_from_coordinates(placed, unit)
        else:
            layout = layout_from_codes(list(dict.fromkeys(str(c) for _, c, _ in own if c)), unit)
        layouts.append(["[[warehouses]]", setting("id", name), *layout])
        crews.append(
            [
                "[[pickers]]",
                setting("warehouse", name),
                guess("count", max(2, min(len(own) // _LINES_FOR_A_PICKER, 50))),
                guess("speed_m_per_s", 1),
                guess("cost_per_m", 0.01, "money for each metre walked"),
                guess("tour_setup_time", "2 min"),
                guess("line_pick_time", "15 s"),
                guess("capacity", {"totes": 10}, "an order takes one tote"),
            ]
        )
    return layouts + crews


def _transport(table: Table) -> list[list[str]]:
    if not (names := _distinct(table, "destination")):
        return []
    trucks = [
        "[[trucks]]",
        guess("count", len(names)),
        guess("capacity_batches", 4),
        guess("loading_time", "10 min"),
        guess("cost_per_trip", 20),
    ]
    way = guess("outbound_time", "30 min")
    return [trucks, *(["[[destinations]]", setting("id", name), way] for name in names)]
