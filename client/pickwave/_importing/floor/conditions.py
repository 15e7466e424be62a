"""Finds the order lines that a floor rule fits."""

from collections.abc import Callable, Iterable
from functools import cache

from pickwave._importing.findings import BadValueError
from pickwave._importing.floor.lines import Lines
from pickwave._importing.layouts.aisles import chosen_aisles, nearest_aisle
from pickwave._importing.layouts.placing import Place
from pickwave._importing.site.floor_rules import FloorRule
from pickwave._importing.site.selections import Selection
from pickwave._importing.tables.headers import find_column, list_headers
from pickwave._importing.tables.table import Table
from pickwave._json.faults import quote

_LISTED_VALUES = 5
# A unit's weight is a line's divided by its quantity, so 10 kg may come out a trace over 10.
_ROUNDING_KG = 1e-6


class Conditions:
    def __init__(self, rule: FloorRule, lines: Lines, site_name: str) -> None:
        self._rule, self._lines, self._site_name = rule, lines, site_name
        self._findings = lines.export.findings
        self._unclear: dict[str, dict[str, None]] = {}
        """By setting, the values that its ranges can neither hold nor rule out."""
        self._similar: dict[str, dict[str, None]] = {}
        """By setting, the values that do not fit but may be a misspelling of one that does."""

    def fitting_lines(self) -> list[int]:
        rule, lines = self._rule, self._lines
        places = self._fitting_places()
        found = [at for at, place in enumerate(lines.places) if place in places]
        for header, selection in rule.where.items():
            found = self._with_cell(found, header, selection)
        if rule.line_weight_over_kg is not None:
            least_kg = rule.line_weight_over_kg + _ROUNDING_KG
            found = [at for at in found if lines.messages[at].weight_kg > least_kg]
        if rule.unit_weight_over_kg is not None:
            least_kg = rule.unit_weight_over_kg + _ROUNDING_KG
            weighed = ((at, lines.messages[at]) for at in found)
            found = [at for at, line in weighed if line.weight_kg > least_kg * (line.quantity or 1)]
        self._warn(self._unclear, "the range does not count", "list them beside the range")
        self._warn(self._similar, "it is spelt differently from", "list that spelling too")
        return found

    def _warn(self, doubtful: dict[str, dict[str, None]], cause: str, mend: str) -> None:
        for key, values in doubtful.items():
            names = list_headers(list(values)[:_LISTED_VALUES])
            self._findings.warn(
                f"{self._site_name}, {self._rule.section}.{key}: {cause} "
                f"{names}{', ...' * (len(values) > _LISTED_VALUES)}, so the rule is not applied "
                f"there; if it should be, {mend}"
            )

    def _fitting_places(self) -> set[Place]:
        rule = self._rule
        places = [place for place in self._lines.locations if place[0] in rule.warehouse_ids]
        if rule.aisles:
            places = list(self._in_aisles(places, rule.aisles))
        if rule.code:
            places = [place for place in places if rule.code.match(place[1])]
        for name, selection in rule.parts.items():
            fits = self._judge(name, selection, selection.has_part)
            places = [place for place in places if (part := self._part(place, name)) and fits(part)]
        return set(places)

    def _part(self, place: Place, name: str) -> str | None:
        grid = self._lines.builders[place[0]].settings.grid
        return grid.parts(place[1]).get(name) if grid else None

    def _in_aisles(self, places: list[Place], selection: Selection) -> Iterable[Place]:
        for warehouse in self._lines.problem.warehouses:
            if warehouse.id not in self._rule.warehouse_ids:
                continue
            grid, aisle_x = (
                self._lines.builders[warehouse.id].settings.grid,
                warehouse.aisles.aisle_x,
            )
            try:
                if not aisle_x:
                    raise BadValueError("the layout_file has no aisles; choose by location instead")
                chosen = chosen_aisles(selection, grid, aisle_x)
            except BadValueError as error:
                self._findings.report(error, self._site_name, column=f"{self._rule.section}.aisle")
                continue
            xs = {
                at: self._lines.locations[at].position.x for at in places if at[0] == warehouse.id
            }
            inside = {x for x in set(xs.values()) if nearest_aisle(aisle_x, x) in chosen}
            yield from (place for place, x in xs.items() if x in inside)

    def _with_cell(self, found: list[int], header: str, selection: Selection) -> list[int]:
        """A warehouse's locations file is asked first, and then the export."""
        lines, fits = self._lines, self._judge(f"where.{header}", selection, selection.has_cell)
        by_place: dict[Place, bool] = {}
        files, has_column = [], False
        for warehouse_id in self._rule.warehouse_ids:
            if listed := lines.builders[warehouse_id].locations_file:
                files.append(listed.table)
                if (cells := self._column(listed.table, header)) is not None:
                    has_column = True
                    for place, rows in lines.listed_rows(warehouse_id):
                        by_place[place] = any(map(fits, [cells[at] for at in rows] or [""]))
        is_needed = not has_column or any(lines.places[at] not in by_place for at in found)
        if not is_needed or (cells := self._column(lines.export, header)) is None:
            if not has_column:
                self._report_missing(header, [lines.export, *files])
            return [at for at in found if by_place.get(lines.places[at])]
        cells = lines.from_export(cells)
        return [
            at
            for at in found
            if (by_place[lines.places[at]] if lines.places[at] in by_place else fits(cells[at]))
        ]

    def _column(self, table: Table, header: str) -> list[str] | None:
        try:
            index = find_column(table.header, header, f"{self._rule.section}.where")
        except BadValueError as error:
            if error.reason != "MISSING_COLUMN":
                self._findings.report(error, table.name, [table.header_row])
            return None
        table.shown_columns.append(index)
        return table.intact_column(index)

    def _report_missing(self, header: str, tables: list[Table]) -> None:
        known = "; ".join(dict.fromkeys(f"{t.name} has {list_headers(t.header)}" for t in tables))
        error = BadValueError(f"no single column is {quote(header)}; {known}", "MISSING_COLUMN")
        self._findings.report(error, self._site_name, column=f"{self._rule.section}.where")

    def _judge(
        self, key: str, selection: Selection, test: Callable[[str], bool | None]
    ) -> Callable[[str], bool]:
        @cache
        def fits(value: str) -> bool:
            if (verdict := test(value)) is None:
                self._unclear.setdefault(key, {})[value] = None
            elif not verdict and selection.resembles(value):
                self._similar.setdefault(key, {})[value] = None
            return bool(verdict)

        return fits
