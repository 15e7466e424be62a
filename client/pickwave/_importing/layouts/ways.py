"""Gives a warehouse the one-way aisles and the drop-off point of the site file."""

from collections import Counter

from pickwave._importing.findings import BadValueError, Findings
from pickwave._importing.layouts.aisles import chosen_aisles
from pickwave._importing.site.warehouses import WarehouseSettings
from pickwave._json.faults import quote, suggest
from pickwave._wording import count
from pickwave.v1.warehouse_pb2 import (
    AISLE_DIRECTION_BOTH,
    AISLE_DIRECTION_DOWN,
    AISLE_DIRECTION_UP,
    Point,
    Warehouse,
)

# A later one wins, so that "both" states the exceptions.
_DIRECTIONS = {"up": AISLE_DIRECTION_UP, "down": AISLE_DIRECTION_DOWN, "both": AISLE_DIRECTION_BOTH}


def add_ways(
    warehouse: Warehouse, settings: WarehouseSettings, site_name: str, findings: Findings
) -> None:
    notes = []
    for key, add in (
        ("aisle_directions", _add_directions),
        ("drop_off", _add_drop_off),
        ("ends_at_drop_off", _end_at_drop_off),
    ):
        try:
            notes.append(add(warehouse, settings, findings))
        except BadValueError as error:
            findings.report(error, site_name, column=f"{settings.section}.{key}")
    if any(notes):
        findings.floor_notes.append(f"{warehouse.id}: {'; '.join(filter(None, notes))}")


def _add_directions(warehouse: Warehouse, settings: WarehouseSettings, findings: Findings) -> str:
    if not (listed := settings.ways.directions):
        return ""
    if not warehouse.HasField("aisles"):
        fault = "the layout_file has no aisles; mark a graph's edges as one_way in that file"
        raise BadValueError(fault, "CONFLICTING_FIELDS")
    aisle_x, setting = warehouse.aisles.aisle_x, f"{settings.section}.aisle_directions"
    chosen = {way: chosen_aisles(each, settings.grid, aisle_x) for way, each in listed.items()}
    up, down, both = (chosen.get(way, set()) for way in _DIRECTIONS)
    if twice := (up & down) - both:
        fault = f"the aisle at x = {aisle_x[min(twice)]:g} m goes both up and down; name it once"
        raise BadValueError(fault, "CONFLICTING_VALUES")
    for way in (way for way, aisles in chosen.items() if not aisles):
        findings.warn(f"{setting}.{way} fits no aisle, so it has no effect")
    if settings.grid and not settings.grid.aisle_count:
        findings.warn(
            f"warehouse {quote(warehouse.id)} is taken to end with the last aisle that the export "
            f"names, but the way back may lead through another; set {settings.section}.aisle_count"
        )
    way_of = {at: way for way in _DIRECTIONS for at in chosen.get(way, ())}
    ways = [way_of.get(at, "both") for at in range(len(aisle_x))]
    warehouse.aisles.aisle_directions[:] = [_DIRECTIONS[way] for way in ways]
    sizes = Counter(ways)
    return f"{count(sizes['up'], 'aisle')} up, {sizes['down']:,} down, {sizes['both']:,} both ways"


def _add_drop_off(warehouse: Warehouse, settings: WarehouseSettings, _: Findings) -> str:
    match settings.ways.drop_off, warehouse.WhichOneof("layout"):
        case None, _:
            return ""
        case (x, y), "aisles":
            warehouse.aisles.drop_off.CopyFrom(Point(x=x, y=y))
            return f"tours end at x = {x:g} m, y = {y:g} m"
        case str(node), "graph":
            if node not in (known := [each.id for each in warehouse.graph.nodes]):
                fault = f"the layout_file has no node {quote(node)}; {suggest(node, known)}"
                raise BadValueError(fault, "UNKNOWN_ID")
            warehouse.graph.drop_off_node_id = node
            return f"tours end at node {quote(node)}"
    raise BadValueError(
        "it does not suit the layout_file; give aisles [x, y], a graph the id of a node, and a "
        "matrix ends_at_drop_off = true",
        "CONFLICTING_FIELDS",
    )


def _end_at_drop_off(warehouse: Warehouse, settings: WarehouseSettings, _: Findings) -> str:
    if (ends := settings.ways.ends_at_drop_off) is None:
        return ""
    if not warehouse.HasField("matrix"):
        fault = "it is for a layout_file with a matrix; give the place as drop_off"
        raise BadValueError(fault, "CONFLICTING_FIELDS")
    warehouse.matrix.ends_at_drop_off = ends
    return "tours end at the drop-off point of the matrix" if ends else ""
