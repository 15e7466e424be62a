"""Imports an export of order lines."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial

from pickwave._garbage_collection import without_garbage_collection
from pickwave._importing.columns.inferred import review_inferred, review_location, review_order_load
from pickwave._importing.columns.loads import settle_load_column
from pickwave._importing.columns.units import find_unit_columns
from pickwave._importing.files.text import Source
from pickwave._importing.findings import BadValueError, Findings
from pickwave._importing.floor.rules import apply_floor_rules
from pickwave._importing.layouts.builder import WarehouseBuilder
from pickwave._importing.layouts.placing import place_lines
from pickwave._importing.layouts.planned_locations import place_planned_locations
from pickwave._importing.orders.attributes import add_attributes
from pickwave._importing.orders.documents import repeat_document_fields
from pickwave._importing.orders.filters import select_rows
from pickwave._importing.orders.grouping import add_orders
from pickwave._importing.orders.omissions import warn_of_omissions
from pickwave._importing.result import ImportResult
from pickwave._importing.site.site import Site, read_site
from pickwave._importing.tables.floor_headers import warn_of_unread_floor_columns
from pickwave._importing.tables.hidden import warn_of_hidden_cells
from pickwave._importing.tables.numbers import Numbers
from pickwave._importing.tables.reading import TableKind, read_table
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.vocabulary import EXPORT_ROLES
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.problem_pb2 import Problem

EXPORT = TableKind(EXPORT_ROLES, needs=(("order",), ("location",)))
_REFINING_ROLES = ("quantity_unit", "weight_unit", "volume_unit", "order_weight", "order_volume")


@without_garbage_collection()
def run_import(
    source: Source,
    site_file: Source,
    start_time: datetime | str | None,
    skip_invalid_orders: bool,
    previous_plan: Plan | None = None,
) -> ImportResult:
    findings = Findings(skip_invalid_orders)
    site = read_site(site_file, start_time, findings)
    builders = [WarehouseBuilder(settings, site, findings) for settings in site.warehouses]
    check_top = partial(_refuse_if_mostly_faulty, site, builders, skip_invalid_orders)
    table = read_table(source, EXPORT, site.export.form, findings, check_top)
    problem, rows = _read_orders(table, site, builders)
    findings.raise_faults()
    place_planned_locations(previous_plan or Plan(), builders)
    problem.warehouses.extend(builder.warehouse() for builder in builders)
    apply_floor_rules(problem, rows, table, site, builders)
    findings.raise_faults()
    for each in (*(one.locations_file.table for one in builders if one.locations_file), table):
        each.warn_of_guessed_encoding()
        warn_of_unread_floor_columns(each)
    warn_of_hidden_cells(table)
    warn_of_omissions(table, site)
    _warn_of_priority_direction(table, site)
    return ImportResult(
        problem,
        tuple(findings.warnings),
        table.name,
        rows,
        columns={
            role: tuple(map(str, table.headers(role))) for role in EXPORT_ROLES if table.has(role)
        },
        unread_columns=tuple(
            str(table.header[index]) for index in table.unread() if index not in table.shown_columns
        ),
        options=site.options,
        replanning=site.replanning,
        shifts=site.shift_notes,
        cut_offs=tuple(findings.cut_off_notes),
        floor_rules=tuple(findings.floor_notes),
    )


def _read_orders(
    table: Table, site: Site, builders: Sequence[WarehouseBuilder]
) -> tuple[Problem, list[list[int]]]:
    """A problem without warehouses, and the row of each line of each order."""
    problem = Problem()
    problem.CopyFrom(site.resources)
    review_location(table, site, builders)
    _settle_columns(table, site)
    repeat_document_fields(table)
    select_rows(table, site)
    review_inferred(table, site)
    if not problem.destinations and table.has("destination"):
        for name in dict.fromkeys(filter(None, table.ids("destination"))):
            problem.destinations.add(id=name)
    find_unit_columns(table)
    for load in ("weight", "volume"):
        review_order_load(table, site, load)
        settle_load_column(table, load, site.export.load_unit(load))

    numbers = Numbers(table)
    rows = add_orders(problem, table, numbers, site, place_lines(table, numbers, site, builders))
    add_attributes(problem, table, site, rows)
    return problem, rows


def _refuse_if_mostly_faulty(
    site: Site, builders: Sequence[WarehouseBuilder], skip_invalid_orders: bool, top: Table
) -> None:
    """Ambiguous values and filtered exports are not judged, since later rows may settle them."""
    if site.export.keep_rows or site.export.drop_rows:
        return
    # An empty cell may be part of a merged one, which XLSX tells only after the last row.
    read = top.indices(*top.match.columns)
    filled = [index for index in read if top.distinct(index)]
    count = len(top.rows)
    top.rows = [row for row in top.rows if all(row[1][index] for index in filled)]
    if 2 * len(top.rows) <= count:
        return
    top.findings.skip_invalid_orders = skip_invalid_orders
    _read_orders(top, site, [builder.without_placed() for builder in builders])
    if 2 * len(top.findings.refused_rows(ignoring="AMBIGUOUS_VALUE")) > count:
        text = f"most rows up to row {top.rows[-1][0]} are faulty, so the rest is not checked"
        top.findings.report(BadValueError(text), top.name)
        top.findings.raise_faults()


def _settle_columns(table: Table, site: Site) -> None:
    """Drops the roles that the site has no use for, then requires one column for each other."""
    unused = []
    if all(each.grid or each.layout_file for each in site.warehouses):
        unused += ["x", "y", "coordinates"]
    if not site.resources.destinations and "destination" not in table.form.columns:
        if table.match.has("destination"):
            table.findings.warn(
                f"{table.name} names destinations and the site file has none, so a batch may mix "
                "them; add [[destinations]], or set columns.destination to the column or to false"
            )
        unused.append("destination")
    # These only refine a weight or a quantity, so a choice among several is not demanded.
    unused += [role for role in table.match.rivals if role in _REFINING_ROLES]
    for role in unused:
        table.match.columns.pop(role, None)
        table.match.rivals.pop(role, None)
    several = len(site.resources.destinations) > 1
    table.settle_columns(("order", "location", *(["destination"] if several else [])))


def _warn_of_priority_direction(table: Table, site: Site) -> None:
    """Many systems rank the most urgent order 1, which as a weight means the opposite."""
    is_confirmed = site.priorities or "priority" in table.form.columns
    if not is_confirmed and len(set(table.cells("priority")) - {""}) > 1:
        table.findings.warn(
            f"{table.name}, {table.label('priority')}: a higher number counts as more urgent; "
            "confirm with columns.priority, or give each its weight under [priorities]"
        )
