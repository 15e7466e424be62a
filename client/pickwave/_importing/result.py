"""An imported problem, which remembers the rows that it came from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from pickwave._importing.findings import name_rows
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.replanning_pb2 import Replanning
from pickwave.v1.violation_pb2 import Violation

_ORDER = re.compile(r"problem\.orders\[(\d+)\](?:\.lines\[(\d+)\])?")
_LOCATION = re.compile(r"problem\.warehouses\[(\d+)\]\.locations\[(\d+)\]")


@dataclass(frozen=True)
class ImportResult:
    """What `import_orders` gives."""

    problem: Problem = field(repr=False)
    warnings: tuple[str, ...]
    """Each row that is left out, and each guess that may be wrong."""
    _source: str = field(repr=False)
    _rows: Sequence[Sequence[int]] = field(repr=False)
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By role, the header of the column that played it, or those of the columns joined."""
    unread_columns: tuple[str, ...] = ()
    """The headers of the columns that played no role."""
    options: SolveOptions = field(default_factory=SolveOptions, repr=False)
    """The site file's, to pass to a solve as `options=`."""
    shifts: tuple[str, ...] = ()
    """In words: the shifts that are planned, who is off duty, and what a clock change does."""
    cut_offs: tuple[str, ...] = ()
    """In words: the cut-offs of the site file that became due times."""
    replanning: Replanning = field(default_factory=Replanning, repr=False)
    """The site file's settings for re-plans, which `prepare_replan` applies."""
    floor_rules: tuple[str, ...] = ()
    """In words: one-way aisles, drop-off points, and the lines that each floor rule matched."""

    @property
    def start_time(self) -> datetime | None:
        """In the site's zone. None if the wave starts when the solve does."""
        if not self.problem.HasField("start_time"):
            return None
        zone = ZoneInfo(self.problem.time_zone) if self.problem.time_zone else UTC
        return self.problem.start_time.ToDatetime(zone)

    def rows_of(self, violation: Violation, /) -> list[int]:
        """The export's rows that a violation of the unchanged `problem` is about, if any."""
        try:
            if at := _ORDER.match(violation.field):
                rows = self._rows[int(at[1])]
                return [rows[int(at[2])]] if at[2] else list(rows)
            if at := _LOCATION.match(violation.field):
                warehouse = self.problem.warehouses[int(at[1])]
                place = (warehouse.id, warehouse.locations[int(at[2])].id)
                return sorted(
                    row
                    for order, rows in zip(self.problem.orders, self._rows, strict=False)
                    for line, row in zip(order.lines, rows, strict=False)
                    if (line.warehouse_id, line.location_id) == place
                )
        except IndexError:
            pass
        return []


def with_rows(violation: Violation, result: ImportResult) -> Violation:
    """The violation, with the export's rows in place of its path where it has any."""
    if not (rows := result.rows_of(violation)):
        return violation
    place = f"{result._source}, {name_rows(rows)}"
    return Violation(field=place, description=violation.description, reason=violation.reason)
