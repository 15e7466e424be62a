"""Reads the warehouses of the site file."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from pickwave._importing.site.formats import read_table_format
from pickwave._importing.site.grid import (
    BAY_NUMBERINGS,
    MOST_AISLES,
    MOST_BAYS,
    CodePattern,
    Grid,
    aisle_key,
    ordinal,
)
from pickwave._importing.site.section import (
    Parse,
    Section,
    expected,
    length,
    list_of,
    one_of,
    text,
    whole_number,
)
from pickwave._importing.site.ways import Ways, read_ways
from pickwave._importing.tables.format import TableFormat
from pickwave._importing.tables.positions import Position
from pickwave._importing.tables.vocabulary import LOCATIONS_ROLES
from pickwave._json.faults import quote

_SHORTEST_M = 0.001
_GRID_KEYS = (
    *("aisle_pitch", "aisle_count", "aisles", "first_aisle", "racks_per_aisle", "bay_width"),
    *("first_bay", "bay_numbering", "bays_per_aisle", "bays_per_block", "cross_aisle_width"),
)
_LAYOUT_KEYS = ("location_pattern", "aisle_x", "cross_aisle_y", "dock")


@dataclass(frozen=True)
class WarehouseSettings:
    id: str
    section: str
    """Where the site file holds it, for messages."""
    dock: Position = (0.0, 0.0)
    grid: Grid | None = None
    aisle_x: tuple[float, ...] = ()
    cross_aisle_y: tuple[float, ...] = ()
    locations_file: Path | None = None
    locations_form: TableFormat | None = None
    layout_file: Path | None = None
    ways: Ways = field(default_factory=Ways)


def read_warehouse(section: Section, unit: str, folder: Path) -> WarehouseSettings:
    name = section.need("id", text, "the warehouse a name") or ""
    locations_file = section.get("locations_file", text)
    form = section.section("locations_format")
    settings = WarehouseSettings(
        id=name,
        section=section.path,
        locations_file=folder / locations_file if locations_file else None,
        locations_form=read_table_format(form, form.section("columns"), LOCATIONS_ROLES),
        ways=read_ways(section, _point(unit)),
    )
    if layout_file := section.get("layout_file", text):
        _refuse(section, (*_LAYOUT_KEYS, *_GRID_KEYS), "layout_file holds the whole layout")
        return replace(settings, layout_file=folder / layout_file)
    lengths = list_of(length(unit))
    aisle_x = tuple(section.get("aisle_x", lengths) or ())
    grid, cross_aisle_y = None, None
    patterns = section.get("location_pattern", list_of(lambda value: CodePattern(text(value))))
    if "location_pattern" in section.values:
        grid = _read_grid(section, unit, tuple(patterns or ()), aisle_x)
        _refuse(
            section, ("cross_aisle_y",), "with location_pattern, the bays place the cross aisles"
        )
    else:
        _refuse(section, _GRID_KEYS, "it needs a location_pattern")
        mend = "or describe the location codes with location_pattern"
        if section.values.get("aisle_x", []) == []:
            meaning = f"each aisle's centre line, {mend}"
            section.report("aisle_x", f"it is missing; give {meaning}", "MISSING_VALUE")
        cross_aisle_y = section.need("cross_aisle_y", lengths, f"both ends of the aisles, {mend}")
        if cross_aisle_y is not None and len(set(cross_aisle_y)) < 2:
            section.report("cross_aisle_y", "give at least both ends of the aisles")
    return replace(
        settings,
        dock=section.get("dock", _point(unit)) or (0.0, 0.0),
        grid=grid,
        aisle_x=aisle_x,
        cross_aisle_y=tuple(cross_aisle_y or ()),
    )


def _read_grid(
    section: Section, unit: str, patterns: tuple[CodePattern, ...], aisle_x: tuple[float, ...]
) -> Grid:
    size = length(unit, _SHORTEST_M)
    if section.values["location_pattern"] == []:
        section.report("location_pattern", "the list is empty", "MISSING_VALUE")
    pitch = None
    if aisle_x:
        _refuse(section, ("aisle_pitch", "aisle_count"), "aisle_x places every aisle")
    else:
        pitch = section.need(
            "aisle_pitch", size, "the distance from one aisle's middle to the next"
        )
    names = section.get("aisles", list_of(list_of(text))) or []
    if names:
        _refuse(section, ("first_aisle", "racks_per_aisle", "aisle_count"), "aisles lists them all")
    keys = {aisle_key(name): index for index, racks in enumerate(names) for name in racks}
    if len(keys) < sum(map(len, names)):
        section.report("aisles", "an aisle is listed twice", "DUPLICATE_ID")
    if names and aisle_x and len(names) != len(aisle_x):
        section.report("aisle_x", f"it has {len(aisle_x)} values for {len(names)} aisles")
    numbering = section.get("bay_numbering", one_of(BAY_NUMBERINGS)) or "sequential"
    bays = whole_number(1, MOST_BAYS)
    if numbering in ("u-shaped", "serpentine"):
        section.need("bays_per_aisle", bays, f"it, since {numbering} numbers turn at the far end")
    per_block = section.get("bays_per_block", bays)
    if per_block and per_block % 2 and numbering in ("alternating", "u-shaped"):
        section.report("bays_per_block", "it counts the bays of both sides, so it must be even")
    first_aisle, first_bay = (section.get(key, _counted) for key in ("first_aisle", "first_bay"))
    aisle_count = section.get("aisle_count", whole_number(1, MOST_AISLES))
    return Grid(
        patterns=patterns,
        aisle_pitch=pitch or 0.0,
        aisle_x=aisle_x,
        aisle_names=keys,
        first_aisle=1 if first_aisle is None else first_aisle,
        racks_per_aisle=section.get("racks_per_aisle", whole_number(1, 2)) or 1,
        aisle_count=len(aisle_x) or len(names) or aisle_count,
        bay_width=section.need("bay_width", size, "a bay's length along the aisle") or 0.0,
        first_bay=1 if first_bay is None else first_bay,
        bay_numbering=numbering,
        bays_per_aisle=section.get("bays_per_aisle", bays),
        bays_per_block=per_block,
        cross_aisle_width=section.get("cross_aisle_width", length(unit, 0.0)) or 0.0,
    )


def _refuse(section: Section, keys: tuple[str, ...], cause: str) -> None:
    for key in keys:
        if section.get(key, lambda _: True):
            section.report(key, f"{quote(key)} has no use here: {cause}", "CONFLICTING_FIELDS")


def _counted(value: object) -> int:
    if (counted := ordinal(text(value))) is None:
        raise expected('a number or letters, such as 0 or "AA"', value)
    return counted


def _point(unit: str) -> Parse[Position]:
    def parse(value: object) -> Position:
        if isinstance(value, dict) and set(value) == {"x", "y"}:
            value = [value["x"], value["y"]]
        if not isinstance(value, list) or len(value) != 2:
            raise expected("[x, y]", value)
        return length(unit)(value[0]), length(unit)(value[1])

    return parse
