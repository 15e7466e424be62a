"""Finds the unread columns that may state a floor rule. None of them is read unasked."""

import re

from pickwave._importing.tables.headers import spelling
from pickwave._importing.tables.table import Table

# As `spelling` gives them. A "Pick Sequence" is left out, since it is usually the walking order.
_PLAIN = {
    "required_skills": r"(required|needed)?(skill|qualification)s?(required|needed)?",
    "extra_pick_time": r"(extra|additional|reach)(pick|picking)?time(s|sec|seconds|min|minutes)?",
    "sequence_class": r"(sequence|stack|stacking|crush)(class|group)",
    "batch_group": r"(batch|batching|segregation)group",
}
_LIKELY = {
    "required_skills": r"skill|qualifi[ck]ation|certificat|equipment",
    "extra_pick_time": r"(extra|additional|reach)(pick|picking)?(time|sec)",
    "sequence_class": r"(sequence|weight)class|stack(ing|ab|class)|crush|fragil",
    "batch_group": r"batchgroup|segregat|haz(ard|mat)|dangerous|gefahrgut|temp(erature|zone|class)",
}


def likely_floor_columns(table: Table, *, only_plain: bool = False) -> dict[str, int]:
    """By role, the index of the best column that holds anything."""
    headers = {at: spelling(name) for at, name in table.unread().items()}
    found = {}
    for role, plain in _PLAIN.items():
        if role in table.form.columns:
            continue
        fitting = [at for at, header in headers.items() if re.fullmatch(plain, header)]
        if not only_plain:
            fitting += [at for at, header in headers.items() if re.search(_LIKELY[role], header)]
        if filled := [at for at in fitting if at not in table.shown_columns and table.distinct(at)]:
            found[role] = filled[0]
    return found


def warn_of_unread_floor_columns(table: Table) -> None:
    for role, index in likely_floor_columns(table, only_plain=True).items():
        setting = f"{table.form.columns_section}.{role}"
        table.findings.warn(
            f"{table.name}, {table.column_label(index)}: it is not read; to use it as the {role}, "
            f"name it with {setting}, or else set that to false"
        )
