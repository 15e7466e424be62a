"""Tells which column plays which role."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from pickwave._importing.findings import BadValueError
from pickwave._importing.tables.cells import column_letters
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.vocabulary import TIERS, UNITS
from pickwave._importing.units import unit_symbol
from pickwave._json.faults import quote

TIME_ROLES = ("release_time", "due_time")
_LONGEST_HEADER = 200
_LISTED_HEADERS = 40
_REMARK = re.compile(r"[(\[][^()\[\]]*[)\]]")
_LAST_WORD = re.compile(r"(.+?)(?:[\W_]+|(?<=[a-z])(?=[A-Z]))([^\W_]+)\W*")


@dataclass
class HeaderMatch:
    columns: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """By role, the indices of the columns whose cells are joined."""
    rivals: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """By role, the columns that fit it equally well."""
    faults: list[BadValueError] = field(default_factory=list)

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
    return match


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
            by_ending = {stems[index][-4:]: index for index in found}
            if role in TIME_ROLES and len(found) == 2 and set(by_ending) == {"date", "time"}:
                match.columns[role] = (by_ending["date"], by_ending["time"])
            else:
                (match.columns if len(found) == 1 else match.rivals)[role] = found
            return


@lru_cache(maxsize=4096)
def _stem(header: str, role: str) -> str:
    header = _REMARK.sub("", header[:_LONGEST_HEADER])
    if role in UNITS and header_unit(header, role) and (match := _LAST_WORD.fullmatch(header)):
        header = match[1]
    return spelling(header)
