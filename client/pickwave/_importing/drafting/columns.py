"""Chooses a column for each role, and says which others might be meant."""

import re
from copy import deepcopy
from dataclasses import replace
from datetime import UTC

from pickwave._importing.columns.inferred import holds_warehouses, why_unreadable
from pickwave._importing.columns.loads import settle_load_column
from pickwave._importing.columns.units import find_unit_columns
from pickwave._importing.drafting.code_patterns import cover
from pickwave._importing.drafting.floor_rules import column_offers
from pickwave._importing.drafting.lines import Value, comment, guess, setting, todo
from pickwave._importing.orders.omissions import second_columns
from pickwave._importing.tables.headers import fitting_columns, list_headers, spelling
from pickwave._importing.tables.system_headers import BINS, CODE_PARTS, DRAFT_TIERS, READ_TIERS
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.vocabulary import EXPORT_ROLES, TIERS
from pickwave._json.faults import quote

_MOST_LISTED = 50
_LONGEST_CODE_PART = 3
_NOTHING = re.compile(r"(0+([.,]0+)?)?")
# ERPNext ends a warehouse's name with its company's initials.
_COMPANY_SUFFIX = re.compile(r".+ - \w{1,10}")


def distinct(table: Table, role: str) -> list[str]:
    """Spellings that differ only in case count as one."""
    first: dict[str, str] = {}
    for cell in filter(None, table.cells(role)):
        first.setdefault(cell.casefold(), str(cell))
    return list(first.values())


def has_priority_words(table: Table) -> bool:
    return any(letter.isalpha() for word in distinct(table, "priority") for letter in word)


def choose_columns(table: Table) -> list[str]:
    """The lines of [columns]. The table's columns are settled as they say."""
    # By role, the reason for a column that is a guess.
    reasons = dict.fromkeys(table.match.inferred, "")
    for role, rivals in table.match.rivals.items():
        table.match.columns[role] = (min(rivals, key=lambda at: len(table.header[at])),)
        reasons[role] = ""
    table.match.rivals.clear()
    if "location" not in table.form.columns:
        _choose_location(table, reasons)
    for role in EXPORT_ROLES:
        if role not in table.form.columns:
            _choose_filled(table, role, reasons)
    _choose_load_roles(table, reasons)
    lines = [line for role in EXPORT_ROLES if (line := _line(table, role, reasons))]
    lines += column_offers(table)
    if unread := list_headers(list(table.unread().values())):
        lines.append(comment(f"Not read: {unread}"))
    return lines


def _candidates(table: Table, role: str) -> list[int]:
    """The unread columns that could play the role, best first."""
    tiers = (*TIERS[role], *READ_TIERS.get(role, ()), *DRAFT_TIERS.get(role, ()))
    return fitting_columns(table.unread(), role, tiers)


def _choose_location(table: Table, reasons: dict[str, str]) -> None:
    columns, codes = table.match.columns, distinct(table, "location")
    if holds_warehouses(table):
        if codes and (all(map(_COMPANY_SUFFIX.fullmatch, codes)) or _look_like_bins(codes)):
            reasons["location"] = "no other column is known as one, so each is taken as a bin"
        else:
            columns.setdefault("warehouse", columns.pop("location"))
            codes = []
    bins = table.match.bin_column
    if bins is not None and len(table.distinct(bins)) >= len(codes):
        columns["location"] = (bins,)
        reasons["location"] = ""
    elif all(len(code) <= _LONGEST_CODE_PART for code in codes) and not cover(codes):
        names = table.unread()
        parts = [fitting_columns(names, "location", (tier,))[:1] for tier in CODE_PARTS]
        joined = (*(at for part in parts for at in part), *columns.get("location", ()))
        if parts[0] and len(joined) > 1:
            columns["location"] = joined
            reasons["location"] = "the parts of one code"


def _look_like_bins(codes: list[str]) -> bool:
    """Unlike "WH1" and "WH2", bins differ in both their aisle and their bay."""
    readings = cover(codes).values()
    return len({each.aisle for each in readings}) > 1 and len({each.bay for each in readings}) > 1


def _choose_filled(table: Table, role: str, reasons: dict[str, str]) -> None:
    """Give a role without a column, or with one that holds nothing, the next best."""

    def is_filled(index: int) -> bool:
        return not all(map(_NOTHING.fullmatch, table.distinct(index)))

    chosen = table.match.columns.get(role, ())
    if any(map(is_filled, chosen)) or not (chosen or role in DRAFT_TIERS):
        return
    if (index := next(filter(is_filled, _candidates(table, role)), None)) is not None:
        cause = f"{list_headers(table.headers(role))} is empty or 0 throughout"
        reasons[role] = cause if chosen else ""
        table.match.columns[role] = (index,)


def _choose_load_roles(table: Table, reasons: dict[str, str]) -> None:
    """Naming a column as a line's weight would overrule cells that show it to be the order's."""
    trial = replace(table, match=deepcopy(table.match))
    find_unit_columns(trial)
    for load, unit in (("weight", "kg"), ("volume", "m3")):
        settle_load_column(trial, load, unit)
        if not trial.has(f"order_{load}"):
            table.match.columns.pop(f"order_{load}", None)
        for role, whose in ((f"order_{load}", "order"), (f"unit_{load}", "item")):
            if trial.has(role) and not table.has(role):
                table.match.columns[role] = table.match.columns.pop(load)
                reasons[role] = f"each {whose} has one value"


def _line(table: Table, role: str, reasons: dict[str, str]) -> str:
    headers = table.headers(role)
    value: Value = list(headers) if len(headers) > 1 else headers[0] if headers else False
    if role in table.form.columns:
        return setting(role, value)
    if not headers:
        if role in ("order", "location"):
            names = list_headers(list(table.unread().values()))
            return todo(f"run init again with --column {role}=HEADER, naming one of {names}")
        return ""
    if role.endswith("_unit") and table.header.count(headers[0]) > 1:
        return ""  # The import tells these apart by their places.
    if cause := _why_unusable(table, role, is_guess=role in reasons):
        del table.match.columns[role]
        return guess(role, False, f"{list_headers(headers)} {cause}")
    notes = [reasons.get(role, "")]
    if role == "priority" and not has_priority_words(table):
        notes.append("higher is more urgent")
    if role == "location" and fitting_columns(dict(enumerate(headers)), role, TIERS[role][-1:]):
        notes.append("in some systems this is a stock area, not a bin")
    if rivals := [table.header[index] for index in _candidates(table, role)]:
        notes.append(f"or {list_headers(rivals)}")
    # Naming the column silences the import's warning of these.
    unread = {index: spelling(name) for index, name in table.unread().items()}
    seconds = (table.header[index] for index in second_columns(table, role, unread))
    if others := [name for name in seconds if name not in rivals]:
        notes.append(f"read without {list_headers(others)}")
    if role in reasons or any(notes):
        return guess(role, value, "; ".join(filter(None, notes)))
    return setting(role, value)


def _why_unusable(table: Table, role: str, *, is_guess: bool) -> str:
    if role in ("destination", "warehouse") and len(distinct(table, role)) > _MOST_LISTED:
        return f"has over {_MOST_LISTED} values"
    if role == "line":
        pairs = [pair for pair in zip(*map(table.cells, ("order", "line")), strict=True) if pair[1]]
        return "repeats within an order" if len(set(pairs)) < len(pairs) else ""
    if role == "due_time" and is_guess:
        cause = why_unreadable(table, role, UTC, None)
        # A date with two readings needs only a date_order.
        return f"is not usable, since {cause}" if cause and " may be " not in cause else ""
    return ""


def column_doubts(table: Table) -> list[str]:
    """Signs that the location column gives one name to different bins."""
    if not table.has("location"):
        return []
    chosen = list_headers(table.headers("location"))
    places = list(zip(table.cells("warehouse"), table.cells("location"), strict=True))
    # One of SAP's bins may hold stock of several areas, and a "Row" may be the row's number.
    is_bin = fitting_columns(dict(enumerate(table.headers("location"))), "location", BINS)
    others = [] if is_bin else _candidates(table, "location")
    parts = (CODE_PARTS[0] - {"row"}, CODE_PARTS[1])
    others += fitting_columns(table.unread(), "location", parts)
    for index in others:
        first: dict[tuple[str, str], str] = {}
        for place, (_, cells) in zip(places, table.rows, strict=True):
            if place[1] and cells[index] and first.setdefault(place, cells[index]) != cells[index]:
                return [
                    f"{quote(place[1])} in {chosen} is one place, but {quote(table.header[index])} "
                    f"has both {quote(first[place])} and {quote(cells[index])} for it; if they are "
                    "apart, make that column the location, a part of it, or the warehouse"
                ]
    return []
