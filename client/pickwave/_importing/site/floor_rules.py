"""Reads the rules that give locations their skills and lines their classes and groups."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import translate

from pickwave._importing.site.formats import read_filter
from pickwave._importing.site.section import (
    Section,
    duration,
    expected,
    list_of,
    number,
    text,
    whole_number,
)
from pickwave._importing.site.selections import (
    Selection,
    aisle_selection,
    cell_selection,
    part_selection,
)
from pickwave._importing.site.warehouses import WarehouseSettings
from pickwave._importing.tables.vocabulary import FLOOR_ROLES
from pickwave._importing.units import KILOGRAMS, LARGEST_VALUE, scaled, unit_symbol
from pickwave._json.faults import quote, suggest

_CODE_PARTS = ("zone", "bay", "level")
_WEIGHT = re.compile(r"\s*(\d{1,12}(?:\.\d+)?)\s*([a-zA-Z]+)\s*")

Effect = tuple[str, ...] | float | str


@dataclass(frozen=True, eq=False)
class FloorRule:
    """It fits an order line that meets all its conditions."""

    section: str
    """Its path in the site file."""
    warehouse_ids: tuple[str, ...]
    aisles: Selection | None
    parts: dict[str, Selection]
    """By the name of a part of the location code."""
    code: re.Pattern[str] | None
    where: dict[str, Selection]
    """By a header of the locations file or of the export."""
    unit_weight_over_kg: float | None
    line_weight_over_kg: float | None
    effects: dict[str, Effect]
    """What it sets, by the role of a column that could say the same."""

    @property
    def weighs(self) -> bool:
        return self.unit_weight_over_kg is not None or self.line_weight_over_kg is not None


def read_floor_rules(
    root: Section, warehouses: Sequence[WarehouseSettings]
) -> tuple[FloorRule, ...]:
    return tuple(_read_rule(section, warehouses) for section in root.sections("floor_rules"))


def skills(value: object) -> tuple[str, ...]:
    return split_skills(",".join(list_of(text)(value)))


def split_skills(listed: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(str.strip, re.split(r"[,;|\n]", listed)))))


def _read_rule(section: Section, warehouses: Sequence[WarehouseSettings]) -> FloorRule:
    section.refuse("skills", "pickers have skills; here, write required_skills")
    section.refuse("weight_over", "say whose: unit_weight_over or line_weight_over")
    own = _read_warehouses(section, warehouses)
    if "aisle" in section.values and len(warehouses) > 1 and "warehouse" not in section.values:
        section.report("warehouse", "it is missing; say whose aisles are meant", "MISSING_VALUE")
    parts = {name: found for name in _CODE_PARTS if (found := section.get(name, part_selection))}
    for name in parts:
        if own and not any(each.grid and each.grid.has_part(name) for each in own):
            fault = (
                f"no location_pattern here has a {{{name}}}; add it to the pattern, or choose by "
                f'a column, as in where = {{ {name.title()} = "2" }}'
            )
            section.report(name, fault, "MISSING_VALUE")
    where = read_filter(section.section("where"))
    effects = {
        "required_skills": section.get("required_skills", skills) or None,
        "extra_pick_time": section.get("extra_pick_time", duration),
        "sequence_class": section.get("sequence_class", whole_number(-int(LARGEST_VALUE))),
        "batch_group": section.get("batch_group", text),
    }
    if all(section.values.get(key, []) == [] for key in FLOOR_ROLES):
        fault = f"it sets nothing; give it one of {', '.join(FLOOR_ROLES)}"
        section.report("", fault, "MISSING_VALUE")
    return FloorRule(
        section=section.path,
        warehouse_ids=tuple(each.id for each in own),
        aisles=section.get("aisle", aisle_selection),
        parts=parts,
        code=section.get("location", _code_pattern),
        where={header: cell_selection(cells) for header, cells in where.items()},
        unit_weight_over_kg=section.get("unit_weight_over", _weight),
        line_weight_over_kg=section.get("line_weight_over", _weight),
        effects={key: value for key, value in effects.items() if value is not None},
    )


def _read_warehouses(
    section: Section, warehouses: Sequence[WarehouseSettings]
) -> Sequence[WarehouseSettings]:
    if (names := section.get("warehouse", list_of(text))) is None:
        return warehouses
    known = [each.id for each in warehouses]
    for name in names:
        if known and name not in known:
            fault = f"there is no warehouse {quote(name)}; {suggest(name, known)}"
            section.report("warehouse", fault, "UNKNOWN_ID")
    return [each for each in warehouses if each.id in names]


def _code_pattern(value: object) -> re.Pattern[str]:
    """Only * and ? are wildcards. A bracket may be part of a code."""
    patterns = [translate(each.replace("[", "[[]")) for each in list_of(text)(value)]
    if not patterns:
        raise expected('a location code, in which * is any text, such as "FRZ-*"', value)
    return re.compile("|".join(patterns), re.IGNORECASE)


def _weight(value: object) -> float:
    """It needs its unit, since the export's may be another than the schema's."""
    found = _WEIGHT.fullmatch(value) if isinstance(value, str) else None
    if not found or unit_symbol(found[2]) not in KILOGRAMS:
        raise expected('a weight with its unit, such as "10 kg", "7.5 kg" or "25 lb"', value)
    return number()(scaled(float(found[1]), KILOGRAMS[unit_symbol(found[2])]))
