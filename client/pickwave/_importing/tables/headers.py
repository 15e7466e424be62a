"""Tells which column plays which role."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from pickwave._importing.findings import BadValueError
from pickwave._importing.tables.cells import column_letters
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.system_headers import (
    BINS,
    LINE_PREFIX,
    NAME_SUFFIX,
    PLACE_TIERS,
    READ_TIERS,
    WAREHOUSES_AS_BINS,
    Tiers,
)
from pickwave._importing.tables.vocabulary import TIERS, UNITS
from pickwave._importing.units import unit_symbol
from pickwave._json.faults import quote

TIME_ROLES = ("release_time", "due_time")
_LONGEST_HEADER = 200
_LISTED_HEADERS = 40
_REMARK = re.compile(r"[(\[][^()\[\]]*[)\]]")
_BASE_UNIT = re.compile(r"base|basis|stock(qty|quantity|uom|unit)|buom|^(bun|bme|meins|vsolm)$")
_LAST_WORD = re.compile(r"(.+?)(?:[\W_]+|(?<=[a-z])(?=[A-Z]))([^\W_]+)\W*")


@dataclass
class HeaderMatch:
    columns: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """By role, the indices of the columns whose cells are joined."""
    rivals: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """By role, the columns that fit it equally well."""
    faults: list[BadValueError] = field(default_factory=list)
    inferred: set[str] = field(default_factory=set)
    """The roles matched by one system's headers alone. Their cells are checked before use."""
    bin_column: int | None = None
    """A column of bins, beside a location column that may hold only stock areas."""

    def has(self, role: str) -> bool:
        return role in self.columns or role in self.rivals


@lru_cache(maxsize=4096)
def spelling(header: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    plain = unicodedata.normalize("NFKD", header[:_LONGEST_HEADER].replace("#", "no").casefold())
    return "".join(filter(str.isalnum, plain))


def header_unit(header: str, role: str) -> str | None:
    match = _LAST_WORD.fullmatch(header[:_LONGEST_HEADER])
    symbol = unit_symbol(match[2]) if match else None
    return symbol if symbol in UNITS.get(role, ()) else None


def header_remark(header: str) -> str:
    """What stands in brackets, such as a unit."""
    return " ".join(remark[1:-1] for remark in _REMARK.findall(header[:_LONGEST_HEADER]))


def without_remarks(header: str) -> str:
    return _REMARK.sub("", header[:_LONGEST_HEADER])


def is_in_base_unit(header: str) -> bool:
    """Such as "Qty. (Base)" or "Stock Qty": packs are already counted as pieces."""
    return bool(_BASE_UNIT.search(spelling(header)))


def match_header(header: Sequence[str], roles: Sequence[str], form: TableFormat) -> HeaderMatch:
    match = HeaderMatch()
    for role in roles:
        if names := form.columns.get(role):
            setting = f"{form.columns_section}.{role}"
            try:
                match.columns[role] = tuple(find_column(header, name, setting) for name in names)
            except BadValueError as error:
                match.faults.append(error)
    taken = {index for indices in match.columns.values() for index in indices}
    free = {index: name for index, name in enumerate(header) if name and index not in taken}
    for role in roles:
        if role not in form.columns:
            _recognise(role, free, match)
    _infer([role for role in READ_TIERS if role in roles and role not in form.columns], free, match)
    if "location" in roles:
        _find_bins(header, free, match, form, is_export="order" in roles)
    return match


def fitting_columns(names: Mapping[int, str], role: str, tiers: Tiers) -> list[int]:
    """The columns whose headers are in the tiers, best first, under any system's prefixes."""
    stems = {index: _system_stem(name, role) for index, name in names.items()}
    shortest_first = sorted(names, key=lambda index: len(names[index]))
    return list(dict.fromkeys(at for tier in tiers for at in shortest_first if stems[at] in tier))


def find_column(header: Sequence[str], name: str, setting: str) -> int:
    """The column that a setting names."""
    found = [index for index, cell in enumerate(header) if cell == name]
    if not found and spelling(name):
        found = [index for index, cell in enumerate(header) if spelling(cell) == spelling(name)]
    if not found:
        text = f"{setting} names {quote(name)}, but the headers are {list_headers(header)}"
        raise BadValueError(text, "MISSING_COLUMN")
    if len(found) > 1:
        letters = " and ".join(map(column_letters, found))
        text = f"{setting} names {quote(name)}, which heads columns {letters}; rename all but one"
        raise BadValueError(text, "AMBIGUOUS_COLUMN")
    return found[0]


def list_headers(header: Sequence[str]) -> str:
    names = list(filter(None, header))
    more = ", ..." if len(names) > _LISTED_HEADERS else ""
    return ", ".join(map(quote, names[:_LISTED_HEADERS])) + more


def _recognise(role: str, free: dict[int, str], match: HeaderMatch) -> None:
    stems = {index: _stem(name, role) for index, name in free.items()}
    for tier in TIERS[role]:
        if found := tuple(index for index, stem in stems.items() if stem in tier):
            if role == "quantity":
                # The pick list's unit column belongs to the quantity as ordered.
                found = tuple(at for at in found if not is_in_base_unit(free[at])) or found
            by_ending = {stems[index][-4:]: index for index in found}
            if role in TIME_ROLES and len(found) == 2 and set(by_ending) == {"date", "time"}:
                match.columns[role] = (by_ending["date"], by_ending["time"])
            elif len(found) == 2 and {stems[index] for index in found} == {"item", "material"}:
                # SAP's "Item" is the line's number.
                match.columns[role] = tuple(at for at in found if stems[at] == "material")
            else:
                (match.columns if len(found) == 1 else match.rivals)[role] = found
            return


def _unclaimed(free: dict[int, str], match: HeaderMatch) -> dict[int, str]:
    claimed = {at for each in (*match.columns.values(), *match.rivals.values()) for at in each}
    return {index: name for index, name in free.items() if index not in claimed}


def _infer(roles: Sequence[str], free: dict[int, str], match: HeaderMatch) -> None:
    for role in roles:
        if match.has(role):
            continue
        names = _unclaimed(free, match)
        if not (found := fitting_columns(names, role, READ_TIERS[role])):
            continue
        if list(names.values()).count(names[found[0]]) > 1:
            continue  # Nothing tells them apart.
        match.inferred.add(role)
        stems = {_system_stem(names[index], role)[-4:]: index for index in found[:2]}
        if role in TIME_ROLES and set(stems) == {"date", "time"}:
            match.columns[role] = (stems["date"], stems["time"])
        else:
            match.columns[role] = (found[0],)


def _find_bins(
    header: Sequence[str],
    free: dict[int, str],
    match: HeaderMatch,
    form: TableFormat,
    *,
    is_export: bool,
) -> None:
    names = _unclaimed(free, match)
    places = match.columns.get("location") or match.rivals.get("location")
    if not places and is_export and "location" not in form.columns:
        if found := fitting_columns(free, "location", WAREHOUSES_AS_BINS):
            match.columns["location"] = (found[0],)
            match.inferred.add("location")
            if "warehouse" not in form.columns:
                match.columns.pop("warehouse", None)
            match.rivals.pop("warehouse", None)
    elif places and any(_stem(header[places[0]], "location") in tier for tier in PLACE_TIERS):
        # Odoo gives the transfer's location, and under a prefix that of each line.
        of_lines = {index: name for index, name in names.items() if LINE_PREFIX.match(name)}
        found = fitting_columns(names, "location", BINS)
        found += fitting_columns(of_lines, "location", READ_TIERS["location"])
        if found and "location" in match.rivals:
            del match.rivals["location"]
            match.columns["location"] = (found[0],)
        elif found:
            match.bin_column = found[0]


@lru_cache(maxsize=4096)
def _system_stem(header: str, role: str) -> str:
    # A line's "Name" or "ID" is not the order's.
    if role != "order" and (prefix := LINE_PREFIX.match(header)):
        header = header[prefix.end() :]
    return _stem(NAME_SUFFIX.sub("", header[:_LONGEST_HEADER]), role)


@lru_cache(maxsize=4096)
def _stem(header: str, role: str) -> str:
    header = without_remarks(header)
    if role in UNITS and header_unit(header, role) and (match := _LAST_WORD.fullmatch(header)):
        header = match[1]
    return spelling(header)
