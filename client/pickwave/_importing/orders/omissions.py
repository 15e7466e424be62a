"""Warns of columns that go unread and could change the plan."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC
from itertools import islice

from pickwave._importing.findings import BadValueError, name_rows
from pickwave._importing.orders.loads import load_roles
from pickwave._importing.site.site import Site
from pickwave._importing.tables.bare_clocks import bare_clocks
from pickwave._importing.tables.headers import list_headers, spelling
from pickwave._importing.tables.numbers import possible_values
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.times import TimeReader
from pickwave._json.faults import quote

_SAMPLED_ROWS = 1000
_SAMPLED_CELLS = 20
_EFFECTS = {
    "quantity": "each line counts as one unit",
    "weight": "capacity.weight_kg has no effect",
    "volume": "capacity.volume_m3 has no effect",
    "sku": "the pick lists name no items",
    "due_time": "no order is ever late",
    "release_time": "every order can be picked from the start",
    "priority": "all orders are equally urgent",
    "totes": "each order takes one tote",
    "warehouse": "a location alone decides its warehouse",
    "destination": "a batch may mix orders that go different ways",
}
# Parts of headers, spelt as `spelling` gives them.
_HINTS = {
    "sku": r"sku|item|product|produ[ik]t|mat(erial|nr)|arti[ck]|^part(?!n)|goods|ean|barcode|^no$",
    "release_time": r"releas|ready|availab|earliest|notbefore|pickfrom|pickafter|freigabe",
    "priority": r"prio|urgen|rush|express|expedit|servicelevel",
    "totes": r"tote|carton|crate",
    "warehouse": r"warehouse|whse|plant|werk|^site|depot|facility|locationcode",
    "destination": r"^dest|route|^tour|^dock|^hub",
}
_RECORD_TIME = re.compile(
    r"creat|print|modif|updat|chang|paid|cancel|^order(ed)?(date|at|on|time)|posting|expir|"
    r"bestbefore|erstell|document|invoice|export"
)
_DEADLINE = re.compile(r"due|deadline|cutoff|depart|dispatch|deliver|ship|loading|issue|time$|uhr")
_CLOCK_HEADER = re.compile(r"due|deadline|cutoff|depart|time$|uhr")
_HOUR = re.compile(r":|\d ?(h|[ap]\.?m)", re.IGNORECASE)
_DAY = re.compile(r"\d{4}|\d[-./]\w+[-./]\d")
_OPEN_QUANTITY = re.compile(
    r"(open|outstanding|remaining|pending|unfulfilled|fulfillable|balance)(qty|quantity)|"
    r"(qty|quantity)(open|outstanding|remaining|pending|toship|tohandle|todeliver|picked|shipped)|"
    r"(picked|shipped|delivered)(qty|quantity)"
)
_STATUS = re.compile(r"status|state$|^cancel|void|hold|block|^deleted|^actiontype$")
_NOT_TO_PICK = re.compile(
    r"cancel+ed|cancel|void(ed)?|(on )?hold|blocked|closed|done|completed?|shipped|delivered|picked"
    r"|fulfilled|refunded|draft|deleted|storniert|annulée?"
    r"|(fully|completely) (picked|shipped|delivered|processed)|rejected|restocked|erledigt"
    r"|place"  # Business Central lists each pick a second time, where it is put down.
)
# ERPNext's code for cancelled, and SAP's for completed.
_CODES = {"docstatus": "2"} | dict.fromkeys(
    ("pickingstatus", "overallpickingstatus", "goodsmovementstatus", "kosta", "kostk", "wbstk"), "C"
)
_FLAG = re.compile(r"^(is)?(cancel|void|(on)?hold|block|deleted)")
_NO = ("no", "n", "false", "0", "-", "nein", "non")


def warn_of_omissions(table: Table, site: Site) -> None:
    if not table.rows:
        table.findings.warn(f"{table.name} has no order lines")
        return
    filters = set(map(spelling, site.export.keep_rows | site.export.drop_rows))
    chosen = {spelling(header) for each in site.cut_offs for header in each.where}
    chosen |= {spelling(header) for rule in site.floor_rules for header in rule.where}
    headers = {index: spelling(table.header[index]) for index in table.unread()}
    unread = {index: header for index, header in headers.items() if header not in chosen}
    unfiltered = {index: header for index, header in headers.items() if header not in filters}
    needed = [load for load in ("weight", "volume") if site.limits(load)]
    for role in ("quantity", *needed):
        if not load_roles(table, role):
            _warn_of_missing(table, role, unread, _EFFECTS[role])
    for role, indices in _likely_columns(table, site, unread).items():
        if indices and not table.has(role):
            is_covered = role == "due_time" and site.cut_offs
            effect = "each order takes its next cut-off" if is_covered else _EFFECTS[role]
            _warn_of_missing(table, role, indices, effect)
    for role in ("due_time", "quantity"):
        _warn_of_second_column(table, role, second_columns(table, role, unread))
    _warn_of_statuses(table, unfiltered)


def _names(table: Table, indices: Iterable[int]) -> str:
    return list_headers([table.header[index] for index in indices])


def _warn_of_missing(table: Table, role: str, indices: Iterable[int], effect: str) -> None:
    if role in table.form.columns:
        return
    mend = f"confirm with columns.{role} = false"
    if names := _names(table, indices):
        mend = f"if it is one of {names}, name it with columns.{role}, or else set that to false"
    table.findings.warn(f"{table.name} has no {role} column, so {effect}; {mend}")


def _likely_columns(table: Table, site: Site, unread: dict[int, str]) -> dict[str, list[int]]:
    """By role, the unread columns whose headers or cells suggest it."""
    hinted = {
        role: [index for index, header in unread.items() if re.search(hint, header)]
        for role, hint in _HINTS.items()
    }
    times = [index for index in unread if _mostly(table, index, _is_a_time)]
    times += [
        index
        for index, header in unread.items()
        if _CLOCK_HEADER.search(header) and index not in times and _has_bare_clocks(table, index)
    ]
    likely = {
        "sku": [index for index in hinted["sku"] if table.distinct(index)],
        "due_time": [
            index
            for index in times
            if not _RECORD_TIME.search(unread[index]) and index not in hinted["release_time"]
        ],
        "release_time": [index for index in hinted["release_time"] if index in times],
        "totes": [index for index in hinted["totes"] if _mostly(table, index, possible_values)],
    }
    if not likely["sku"] and not table.has("sku"):
        others = (index for index in unread if index not in times)
        likely["sku"] = [index for index in others if _may_be_items(table, index)]
    for role in ("priority", "warehouse", "destination"):
        likely[role] = [index for index in hinted[role] if _varies(table, index)]
    if not site.resources.destinations:
        likely["destination"] = []
    return likely


def _mostly(table: Table, index: int, test: Callable[[str], object]) -> bool:
    filled = filter(None, (cells[index] for _, cells in table.rows))
    sample = list(dict.fromkeys(islice(filled, _SAMPLED_ROWS)))[:_SAMPLED_CELLS]
    return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)


def _is_a_time(cell: str) -> bool:
    # A plain number is far more often an id or a price than a spreadsheet's day.
    if not re.search(r"\d", cell) or re.fullmatch(r"(?!20\d{6}(\d{6})?$)\d+([.,]\d+)?", cell):
        return False
    if re.fullmatch(r"\d\d?-\d\d?-\d\d?", cell):
        return False  # As likely a location.
    try:
        TimeReader([cell], zone=UTC, start=None, date_order=None).read(cell)
    except BadValueError as error:
        return error.reason == "AMBIGUOUS_VALUE"
    return True


def _has_bare_clocks(table: Table, index: int) -> bool:
    return bool(bare_clocks(table.header[index], table.column(index)))


def _varies(table: Table, index: int) -> bool:
    return len(set(table.column(index))) > 1


def _may_be_items(table: Table, index: int) -> bool:
    """Codes that differ from location to location, and never within one."""
    pairs = set(zip(table.cells("location"), table.column(index), strict=True))
    places, codes = {place for place, _ in pairs}, {code for _, code in pairs}
    is_one_to_one = len(codes) > 1 and len(pairs) <= 1.2 * min(len(places), len(codes))
    is_text = not _mostly(table, index, lambda cell: len(cell) < 4 and possible_values(cell))
    return (
        is_one_to_one
        and "" not in codes
        and is_text
        and not _STATUS.search(spelling(table.header[index]))
    )


def second_columns(table: Table, role: str, unread: dict[int, str]) -> list[int]:
    """The columns that may complete or correct that of a role. `unread` has their spellings."""
    if role == "due_time":
        return _rest_of_due_time(table, unread)
    return _other_quantities(table, unread) if role == "quantity" else []


def _rest_of_due_time(table: Table, unread: dict[int, str]) -> list[int]:
    """Deadlines with an hour where the due column has none, or with a day where it has none."""
    dues = set(table.cells("due_time"))
    lacking = [part for part in (_HOUR, _DAY) if not any(map(part.search, dues))]
    if not any(dues) or not lacking:
        return []
    return [
        index
        for index, header in unread.items()
        if _DEADLINE.search(header) and not _RECORD_TIME.search(header)
        if _mostly(table, index, lambda cell: lacking[0].search(cell) and _is_a_time(cell))
        or (lacking[0] is _HOUR and _has_bare_clocks(table, index))
    ]


def _other_quantities(table: Table, unread: dict[int, str]) -> list[int]:
    """What is still to pick, or already picked, beside what was ordered."""
    if not table.has("quantity") or _OPEN_QUANTITY.search(spelling(table.headers("quantity")[0])):
        return []
    found = []
    for index in (index for index, header in unread.items() if _OPEN_QUANTITY.search(header)):
        cells = table.column(index)
        if cells != table.cells("quantity") and any(any(possible_values(c)) for c in set(cells)):
            found.append(index)
    return found


def _warn_of_second_column(table: Table, role: str, indices: list[int]) -> None:
    if indices and role not in table.form.columns:
        table.findings.warn(
            f"{table.name}: the {role} is read from {table.label(role)}, without "
            f"{_names(table, indices)}; confirm or correct it with columns.{role}"
        )


def _warn_of_statuses(table: Table, unfiltered: dict[int, str]) -> None:
    for index, header in unfiltered.items():
        if not (_STATUS.search(header) or header in _CODES):
            continue
        is_flag = _FLAG.match(header)
        words = [
            cell
            for cell in table.distinct(index)
            if (cell.casefold() not in _NO if is_flag else _NOT_TO_PICK.fullmatch(cell.casefold()))
        ]
        words += [code for code in _CODES.get(header, "") if code in table.distinct(index)]
        marked = set(words)
        if rows := [number for number, cells in table.rows if cells[index] in marked]:
            name = quote(table.header[index])
            table.findings.warn(
                f"{table.name}, {name_rows(rows)}: {name} is {list_headers(words[:5])}, and the "
                f"lines are planned all the same; choose with export.keep_rows or export.drop_rows"
            )
