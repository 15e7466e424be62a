"""Reads skills, extra times, sequence classes and batch groups from columns."""

from collections.abc import Iterator, Sequence
from functools import partial

from pickwave._importing.findings import BadValueError
from pickwave._importing.floor.lines import Lines
from pickwave._importing.layouts.placing import Place
from pickwave._importing.site.floor_rules import Effect, split_skills
from pickwave._importing.tables.headers import header_remark, header_unit
from pickwave._importing.tables.numbers import Numbers, amount
from pickwave._importing.tables.table import Table
from pickwave._importing.units import LARGEST_VALUE
from pickwave._json.faults import quote

_NO_SKILL = ("-", "0", "none", "no", "n/a", "false", "null")
_OF_LOCATIONS = ("required_skills", "extra_pick_time")


def stated_values(lines: Lines, role: str) -> Iterator[tuple[str, dict[int, Effect]]]:
    """For each column of this role, the export's first: its name, and its values by line."""
    export = lines.export
    if export.has(role):
        values = _read(export, role)
        if role in _OF_LOCATIONS:
            rows_at: dict[Place, list[int]] = {}
            for place, at in zip(lines.places, lines.export_rows, strict=True):
                rows_at.setdefault(place, []).append(at)
            agreed = {at: _agreed(export, role, at, rows, values) for at, rows in rows_at.items()}
            yield _name(export, role), _by_line([agreed[place] for place in lines.places])
        else:
            yield _name(export, role), _by_line(lines.from_export(values))
    for warehouse_id, builder in lines.builders.items():
        if (listed := builder.locations_file) and (table := listed.table).has(role):
            values = _read(table, role)
            agreed = {
                place: _agreed(table, role, place, rows, values)
                for place, rows in lines.listed_rows(warehouse_id)
            }
            name = f"{_name(table, role)} in {warehouse_id}"
            yield name, _by_line([agreed.get(place) for place in lines.places])


def _name(table: Table, role: str) -> str:
    return f"column {' + '.join(map(quote, table.headers(role)))}"


def _by_line(values: Sequence[Effect | None]) -> dict[int, Effect]:
    return {at: value for at, value in enumerate(values) if value is not None}


def _read(table: Table, role: str) -> Sequence[Effect | None]:
    if role == "batch_group":
        return [cell or None for cell in table.ids(role)]
    if role == "required_skills":
        return table.read(role, _skills)
    if role == "sequence_class":
        return table.read(role, partial(_sequence_class, Numbers(table), table))
    header = " ".join(table.headers(role))
    is_stated = header_unit(header, role) or header_remark(header)
    if not is_stated and any(cell[-1:].isdigit() and cell != "0" for cell in table.cells(role)):
        table.findings.warn(
            f"{table.name}, {table.label(role)}: it names no unit, so the values are read as "
            f"seconds; put (s) or (min) in the header"
        )
    return table.read(role, partial(amount, Numbers(table).measure_reader(role, "s")))


def _skills(cell: str) -> tuple[str, ...] | None:
    return None if cell.casefold() in _NO_SKILL else split_skills(cell) or None


def _sequence_class(numbers: Numbers, table: Table, cell: str) -> float:
    if any(map(str.isalpha, cell)):
        header = quote(table.headers("sequence_class")[0])
        raise BadValueError(
            f"{quote(cell)} is not a whole number; in place of the column's role, add "
            f"[[floor_rules]] with where = {{ {header} = {quote(cell)} }} and a sequence_class",
            "WRONG_TYPE",
        )
    value = numbers.reader("sequence_class")(cell)
    if not value.is_integer() or abs(value) > LARGEST_VALUE:
        fault = f"{quote(cell)} is not a whole number of up to nine digits"
        raise BadValueError(fault, "WRONG_TYPE")
    return value


def _agreed(
    table: Table, role: str, place: Place, rows: list[int], values: Sequence[Effect | None]
) -> Effect | None:
    """What the rows of one location say. Some may be empty, and skills add up."""
    given = [(at, value) for at in rows if (value := values[at]) is not None]
    if role == "required_skills":
        needed = (skill for _, value in given if isinstance(value, tuple) for skill in value)
        return tuple(dict.fromkeys(needed)) or None
    for at, value in given:
        if value != given[0][1]:
            text = (
                f"location {quote(place[1])} has another {role} in row "
                f"{table.rows[given[0][0]][0]}; make them agree"
            )
            table.report(BadValueError(text, "CONFLICTING_VALUES"), at, role)
    return given[0][1] if given else None
