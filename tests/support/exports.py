"""Small exports and site files, imported from memory."""

import io

import pytest

import pickwave
from tests.support.command import ROOT

ORDERS = ROOT / "examples" / "wms" / "orders.csv"
SITE = ROOT / "examples" / "wms" / "site.toml"
GRID = """
location_pattern = "{aisle}-{bay}"
aisle_pitch = 3
bay_width = 2
bays_per_aisle = 8
"""
AISLES = "aisle_x = [0, 3]\ncross_aisle_y = [0, 20]"


def site_text(top="", warehouse=GRID):
    """`top` may end with sections of its own."""
    return f"""time_zone = "Europe/Paris"
start_time = "2026-03-16 06:00"
{top}
[[warehouses]]
id = "W"
{warehouse}
[[pickers]]
warehouse = "W"
"""


def named(content, name):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def imported(export, site=None, **options):
    site = named(site or site_text(), "site.toml")
    return pickwave.import_orders(named(export, "orders"), site=site, **options)


def faults(export, site=None, **options):
    with pytest.raises(pickwave.InvalidInputError) as caught:
        imported(export, site, **options)
    return [f"{each.field}: {each.description}" for each in caught.value.violations]


def one_column(header, *cells, delimiter=";"):
    """An export with an order of one line for each cell."""
    rows = [("Order", "Bin", header), *((f"O{n}", "A-1", cell) for n, cell in enumerate(cells))]
    return "\n".join(delimiter.join(row) for row in rows)


def lines_of(result):
    return [line for order in result.problem.orders for line in order.lines]


def positions_of(result, warehouse=0):
    locations = result.problem.warehouses[warehouse].locations
    return {each.id: (each.position.x, each.position.y) for each in locations}
