"""Builds one warehouse, adding each location that the export names."""

from bisect import bisect_left
from copy import copy
from typing import Self

from pickwave._importing.files.text import read_document
from pickwave._importing.findings import BadValueError, Findings
from pickwave._importing.layouts.locations_file import LocationsFile, read_locations
from pickwave._importing.layouts.ways import add_ways
from pickwave._importing.site.grid import Slot
from pickwave._importing.site.site import Site
from pickwave._importing.site.warehouses import WarehouseSettings
from pickwave._importing.tables.format import LARGEST_FILE_MB
from pickwave._importing.tables.positions import Position
from pickwave._importing.tables.vocabulary import FLOOR_ROLES
from pickwave._json.decoding import decode
from pickwave._json.faults import quote
from pickwave.v1.warehouse_pb2 import AisleLayout, Location, Point, Warehouse

# No rack is this deep, so a unit or an axis is likely to be wrong.
_FURTHEST_FROM_AISLE_M = 6.0


class WarehouseBuilder:
    def __init__(self, settings: WarehouseSettings, site: Site, findings: Findings) -> None:
        self.id = settings.id
        self.settings = settings
        self._site_name, self._findings = site.name, findings
        self.locations_file = _read_locations_file(settings, site, findings)
        self._whole: Warehouse | None = None
        self._listed: dict[str, Position] = {}
        self._placed: dict[str, Position] = {}
        self._slots: list[Slot] = []
        if settings.layout_file:
            document = read_document(settings.layout_file, limit_mb=LARGEST_FILE_MB)
            self._whole = decode(document.content, Warehouse, source=document.name)
            self._listed = {location.id: (0.0, 0.0) for location in self._whole.locations}
        elif self.locations_file:
            self._listed = self.locations_file.positions
        self._by_lower_case = {code.casefold(): code for code in self._listed}

    def without_placed(self) -> Self:
        """A copy in which nothing is placed yet, for a trial."""
        other = copy(self)
        other._placed, other._slots = {}, []
        return other

    @property
    def takes_coordinates(self) -> bool:
        """Whether the export's own coordinates count here."""
        return not (self.settings.grid or self._whole is not None)

    def knows(self, code: str) -> bool:
        """Whether the site places this code here, without help from the export."""
        if code.casefold() in self._by_lower_case:
            return True
        try:
            return bool(self.settings.grid and self.settings.grid.slot(code))
        except BadValueError:
            return False

    def place(self, code: str, given: Position | None) -> str:
        """Add a location, and return its id. `given` is its position in the export."""
        listed = code if code in self._listed else self._by_lower_case.get(code.casefold())
        if listed and self._whole is not None:
            return listed
        try:
            position = self._listed[listed] if listed else self._position(code, given)
            self._check_within_aisles(position)
        except BadValueError as error:
            where = f"location {quote(code)} in warehouse {quote(self.id)}"
            raise BadValueError(f"{where} {error.text}", error.reason) from None
        self._placed[code] = position
        return code

    def warehouse(self) -> Warehouse:
        warehouse = self._with_aisles() if self._whole is None else self._whole
        warehouse.id = self.id
        add_ways(warehouse, self.settings, self._site_name, self._findings)
        return warehouse

    def _with_aisles(self) -> Warehouse:
        settings = self.settings
        aisle_x, cross_aisle_y = list(settings.aisle_x), list(settings.cross_aisle_y)
        if grid := settings.grid:
            aisle_x, cross_aisle_y = grid.centre_lines(self._slots)
            if self._slots and not grid.bays_per_aisle:
                self._findings.warn(
                    f"the aisles of warehouse {quote(self.id)} are taken to end after the last bay "
                    f"that the export names; set {settings.section}.bays_per_aisle"
                )
        self._warn_of_far_locations(sorted(aisle_x))
        dock = Point(x=settings.dock[0], y=settings.dock[1])
        return Warehouse(
            locations=[
                Location(id=code, position=Point(x=x, y=y)) for code, (x, y) in self._placed.items()
            ],
            aisles=AisleLayout(dock=dock, aisle_x=aisle_x, cross_aisle_y=cross_aisle_y),
        )

    def _position(self, code: str, given: Position | None) -> Position:
        if grid := self.settings.grid:
            self._slots.append(grid.slot(code))
            return grid.position(self._slots[-1])
        if given and self.takes_coordinates:
            return given
        if file := self.settings.layout_file or self.settings.locations_file:
            hint = ""
            if code.isdigit() and any(code.zfill(width) in self._listed for width in range(20)):
                hint = "; the export has lost its leading zeros"
            raise BadValueError(f"is not placed by {file}{hint}", "UNKNOWN_ID")
        raise BadValueError("has no coordinates; give them in its row", "MISSING_VALUE")

    def _check_within_aisles(self, position: Position) -> None:
        ends = self.settings.cross_aisle_y
        if ends and not min(ends) <= position[1] <= max(ends):
            raise BadValueError(
                f"is at y = {position[1]:g} m, outside the aisles, which run from {min(ends):g} "
                f"to {max(ends):g} m; check {self.settings.section}.cross_aisle_y and length_unit",
                "UNREACHABLE_LOCATION",
            )

    def _warn_of_far_locations(self, aisle_x: list[float]) -> None:
        for code, (x, _) in self._placed.items():
            after = bisect_left(aisle_x, x)
            away = min(abs(x - centre) for centre in aisle_x[max(after - 1, 0) : after + 1])
            if away > _FURTHEST_FROM_AISLE_M:
                self._findings.warn(
                    f"location {quote(code)} is {away:g} m from the nearest aisle of warehouse "
                    f"{quote(self.id)}; check {self.settings.section}.aisle_x and length_unit"
                )
                return


def _read_locations_file(
    settings: WarehouseSettings, site: Site, findings: Findings
) -> LocationsFile | None:
    if not (settings.locations_file and (form := settings.locations_form)):
        return None
    serves_rules = any(map(form.columns.get, FLOOR_ROLES)) or any(
        rule.where and settings.id in rule.warehouse_ids for rule in site.floor_rules
    )
    if settings.layout_file and not serves_rules:
        fault = "layout_file holds the whole layout, and no floor rule reads this file; remove it"
        error = BadValueError(fault, "CONFLICTING_FIELDS")
        findings.report(error, site.name, column=f"{settings.section}.locations_file")
        findings.raise_faults()
    listed = read_locations(
        settings.locations_file,
        form,
        site.length_unit,
        settings.id,
        findings,
        needs_positions=not serves_rules,
    )
    if settings.grid and not listed.positions:
        note = f"{settings.id}: {settings.locations_file.name} has no coordinates"
        findings.floor_notes += [f"{note}, so the pattern places all locations"] * serves_rules
    return listed
