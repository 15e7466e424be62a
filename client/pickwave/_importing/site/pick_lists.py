"""Reads which columns of the export the pick lists show."""

from pickwave._importing.findings import BadValueError
from pickwave._importing.site.section import Section, list_of, text

_MOST_COLUMNS = 20


def read_pick_list_columns(root: Section) -> dict[str, str]:
    """The export's headers, by their names on the pick lists."""
    return root.section("pick_lists").get("columns", _columns) or {}


def _columns(value: object) -> dict[str, str]:
    if isinstance(value, dict):
        columns = {text(name): text(header) for name, header in value.items()}
    else:
        columns = {header: header for header in list_of(text)(value)}
    if len(columns) > _MOST_COLUMNS:
        fault = f"it names {len(columns)} columns; keep at most {_MOST_COLUMNS}"
        raise BadValueError(fault, "OUT_OF_RANGE")
    return columns
