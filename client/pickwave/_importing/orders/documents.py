"""Repeats a document's own fields on its lines, where one document holds several orders."""

from pickwave._importing.tables.headers import header_remark
from pickwave._importing.tables.system_headers import LINE_PREFIX
from pickwave._importing.tables.table import Table

# Sums, which would count twice, and what only a line has.
_UNREPEATED_ROLES = (
    *("weight", "volume", "order_weight", "order_volume", "totes"),
    *("line", "sku", "quantity", "unit_weight", "unit_volume"),
)


def repeat_document_fields(table: Table) -> None:
    """ERPNext's pick list states its status once, and a "Sales Order (Item Locations)" per line."""
    group = _line_group(table.headers("order")[0])
    if not group or group != _line_group(table.headers("location")[0]):
        return
    width = list(map(_line_group, table.header)).index(group)
    own = table.indices(*_UNREPEATED_ROLES)
    above: list[str] = []
    for _, cells in table.rows:
        if any(cells[:width]):
            above = ["" if at in own else cell for at, cell in enumerate(cells[:width])]
        elif above:
            cells[:width] = above


def _line_group(header: str) -> str:
    prefix = LINE_PREFIX.match(header)
    return prefix[0] if prefix else header_remark(header)
