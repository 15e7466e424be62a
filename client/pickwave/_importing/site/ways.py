"""Reads a warehouse's one-way aisles and its drop-off point."""

from dataclasses import dataclass, field

from pickwave._importing.site.section import Parse, Section, boolean, text
from pickwave._importing.site.selections import Selection, aisle_selection
from pickwave._importing.tables.positions import Position


@dataclass(frozen=True)
class Ways:
    directions: dict[str, Selection] = field(default_factory=dict)
    """The aisles that go "up", "down" and "both" ways."""
    drop_off: Position | str | None = None
    """Text is the id of a graph's node."""
    ends_at_drop_off: bool | None = None


def read_ways(section: Section, point: Parse[Position]) -> Ways:
    def drop_off(value: object) -> Position | str:
        may_be_node = "layout_file" in section.values and not isinstance(value, list | dict)
        return text(value) if may_be_node else point(value)

    section.refuse("drop_off_node_id", "give the node as drop_off")
    directions = {}
    if isinstance(section.values.get("aisle_directions", {}), dict):
        listed = section.section("aisle_directions")
        for way in ("up", "down", "both"):
            if aisles := listed.get(way, aisle_selection):
                directions[way] = aisles
    else:
        section.refuse("aisle_directions", 'name the aisles, as in { up = "odd", down = "even" }')
    return Ways(
        directions, section.get("drop_off", drop_off), section.get("ends_at_drop_off", boolean)
    )
