"""A problem's order lines in one list, with their rows in the export and the locations files."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from pickwave._importing.layouts.builder import WarehouseBuilder
from pickwave._importing.layouts.placing import Place
from pickwave._importing.tables.table import Table
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.warehouse_pb2 import Location

T = TypeVar("T")


class Lines:
    """A line is known by its index in `messages`."""

    def __init__(
        self,
        problem: Problem,
        rows: Sequence[Sequence[int]],
        export: Table,
        builders: Sequence[WarehouseBuilder],
    ) -> None:
        """`rows` has the row of each line of each order."""
        self.problem, self.export = problem, export
        self.builders = {builder.id: builder for builder in builders}
        self.messages = [line for order in problem.orders for line in order.lines]
        self.places = [(line.warehouse_id, line.location_id) for line in self.messages]
        index_of = {row[0]: at for at, row in enumerate(export.rows)}
        self.export_rows = [index_of[number] for numbers in rows for number in numbers]
        """For each line, an index into the export's rows."""
        used = set(self.places)
        self.locations: dict[Place, Location] = {
            place: location
            for warehouse in problem.warehouses
            for location in warehouse.locations
            if (place := (warehouse.id, location.id)) in used
        }
        """Those of the lines. A line that could not be placed has none."""

    def from_export(self, values: Sequence[T]) -> list[T]:
        """For each line, given one for each row."""
        return [values[at] for at in self.export_rows]

    def listed_rows(self, warehouse_id: str) -> Iterator[tuple[Place, list[int]]]:
        """Each location of a warehouse, with its indices into the rows of the locations file."""
        listed = self.builders[warehouse_id].locations_file
        for place in self.locations if listed else ():
            if listed and place[0] == warehouse_id:
                yield place, listed.rows_of.get(place[1].casefold(), [])
