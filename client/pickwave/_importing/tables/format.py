"""What the site file may say about a table, where the table does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

LARGEST_FILE_MB = 100
MOST_ROWS = 1_000_000


@dataclass(frozen=True)
class TableFormat:
    section: str = "export"
    """Where the site file holds these settings, for messages."""
    columns_section: str = "columns"
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By role, the headers whose cells are joined. With none, the role is not read."""
    encoding: str | None = None
    sheet: str | None = None
    guesses_sheet: bool = False
    """Whether to take the first of several sheets that fit, and name it in `sheet`."""
    decimal_mark: str | None = None
    date_order: str | None = None
    known_words: tuple[str, ...] = ()
    """Ids and headers that the site file names. They tell code pages apart."""
