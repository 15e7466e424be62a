"""Sets what the columns and the floor rules say, and tells what each of them matched."""

from collections.abc import Collection, Sequence

from pickwave._importing.floor.batch_groups import add_batch_groups
from pickwave._importing.floor.columns import stated_values
from pickwave._importing.floor.conditions import Conditions
from pickwave._importing.floor.lines import Lines
from pickwave._importing.layouts.builder import WarehouseBuilder
from pickwave._importing.site.floor_rules import Effect, FloorRule
from pickwave._importing.site.selections import folded
from pickwave._importing.site.site import Site
from pickwave._importing.tables.headers import list_headers
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.vocabulary import FLOOR_ROLES
from pickwave._json.faults import quote, suggest
from pickwave._wording import count
from pickwave.v1.problem_pb2 import Problem

_LISTED_LOCATIONS = 5

_Values = dict[str, dict[int, Effect]]
"""By effect and line."""


def apply_floor_rules(
    problem: Problem,
    rows: list[list[int]],
    export: Table,
    site: Site,
    builders: Sequence[WarehouseBuilder],
) -> None:
    """`rows` has the row of each line of each order, and follows orders that are split."""
    tables = [export, *(each.locations_file.table for each in builders if each.locations_file)]
    stated = {role for role in FLOOR_ROLES if any(table.has(role) for table in tables)}
    stated.update(role for rule in site.floor_rules for role in rule.effects)
    if stated and problem.orders:
        lines = Lines(problem, rows, export, builders)
        values: _Values = {role: {} for role in FLOOR_ROLES}
        _take_columns(lines, values)
        for rule in site.floor_rules:
            _take_rule(rule, lines, values, site.name)
        _warn_of_unlisted(lines)
        _set_values(lines, values)
        if "batch_group" in stated:
            groups = [str(values["batch_group"].get(at, "")) for at in range(len(lines.places))]
            add_batch_groups(problem, rows, groups, export, site.export.mixed_orders)
    _match_skills(problem, export, site.name, is_stated="required_skills" in stated)


def _take_columns(lines: Lines, values: _Values) -> None:
    for role in FLOOR_ROLES:
        for name, found in stated_values(lines, role):
            taken = _take(values, role, found)
            lines.export.findings.floor_notes.append(f"{name}, {role}: {_extent(lines, taken)}")
            if not found:
                lines.export.findings.warn(f"{name} gives no line a {role}, so it has no effect")


def _take_rule(rule: FloorRule, lines: Lines, values: _Values, site_name: str) -> None:
    findings, fitting = lines.export.findings, Conditions(rule, lines, site_name).fitting_lines()
    place, extents = f"{site_name}, {rule.section}", {}
    if not fitting:
        findings.warn(f"{place}: it fits no order line, so it has no effect")
    for role, value in rule.effects.items():
        taken = _take(values, role, dict.fromkeys(fitting, value))
        extents[f"{role} = {_shown(role, value)}"] = _extent(lines, taken)
        if fitting and not taken:
            findings.warn(
                f"{place}: each line that it fits has its {role} from a column or an earlier "
                "rule; put the narrower rule first"
            )
    for extent in dict.fromkeys(extents.values()):
        settings = ", ".join(setting for setting in extents if extents[setting] == extent)
        findings.floor_notes.append(f"{rule.section}, {settings}: {extent}")


def _take(values: _Values, role: str, found: dict[int, Effect]) -> list[int]:
    """The lines that take a value. Skills add up, and otherwise the first value stays."""
    known, taken = values[role], []
    for at, value in found.items():
        if at not in known:
            known[at] = value
        elif isinstance(earlier := known[at], tuple) and isinstance(value, tuple):
            known[at] = earlier + value
        else:
            continue
        taken.append(at)
    return taken


def _shown(role: str, value: Effect) -> str:
    if isinstance(value, tuple | str):
        return " + ".join(map(quote, value)) if isinstance(value, tuple) else quote(value)
    return f"{value:.12g}{' s' * (role == 'extra_pick_time')}"


def _extent(lines: Lines, taken: Collection[int]) -> str:
    places = {lines.places[at] for at in taken}
    return (
        f"{count(len(taken), 'line')} at {count(len(places), 'location')}" if taken else "no line"
    )


def _set_values(lines: Lines, values: _Values) -> None:
    """A location needs all that any of its lines needs."""
    for at, number in values["sequence_class"].items():
        assert not isinstance(number, tuple)
        lines.messages[at].sequence_class = int(number)
    for at, needed in values["required_skills"].items():
        assert isinstance(needed, tuple)
        if location := lines.locations.get(lines.places[at]):
            location.required_skills[:] = dict.fromkeys([*location.required_skills, *needed])
    for at, extra_s in values["extra_pick_time"].items():
        assert not isinstance(extra_s, tuple)
        nanoseconds = round(float(extra_s) * 1e9)
        location = lines.locations.get(lines.places[at])
        if location and nanoseconds > location.extra_pick_time.ToNanoseconds():
            location.extra_pick_time.FromNanoseconds(nanoseconds)


def _warn_of_unlisted(lines: Lines) -> None:
    for warehouse_id, builder in lines.builders.items():
        if not (listed := builder.locations_file):
            continue
        is_asked = listed.table.shown_columns or any(map(listed.table.has, FLOOR_ROLES))
        codes = [place[1] for place, rows in lines.listed_rows(warehouse_id) if not rows]
        if is_asked and codes:
            lines.export.findings.warn(
                f"{listed.table.name} lacks {count(len(codes), 'location')} of warehouse "
                f"{quote(warehouse_id)} ({list_headers(codes[:_LISTED_LOCATIONS])}"
                f"{', ...' * (len(codes) > _LISTED_LOCATIONS)}), so their cells count as empty"
            )


def _match_skills(problem: Problem, export: Table, site_name: str, *, is_stated: bool) -> None:
    """A skill is the same in any case, and is spelt as the first picker who has it spells it."""
    spellings: dict[str, str] = {}

    def spelt(skills: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(spellings.setdefault(folded(each), each) for each in skills))

    for picker in problem.pickers:
        picker.skills[:] = spelt(picker.skills)
    known, is_needed = list(spellings.values()), False
    for warehouse in problem.warehouses:
        needed: dict[str, None] = {}
        for location in warehouse.locations:
            if location.required_skills:
                location.required_skills[:] = spelt(location.required_skills)
                needed |= dict.fromkeys(location.required_skills)
        held = {
            s for each in problem.pickers if each.warehouse_id == warehouse.id for s in each.skills
        }
        for skill in (skill for skill in needed if skill not in held):
            hint = suggest(skill, known) if known and skill not in known else ""
            export.findings.warn(
                f"{site_name}: no picker in {quote(warehouse.id)} has the skill {quote(skill)}, so "
                "orders that need it cannot be planned; "
                + (hint if hint.endswith("?") else "add it to the skills of a [[pickers]] section")
            )
        is_needed = is_needed or bool(needed)
    if known and not (is_needed or is_stated):
        export.findings.warn(
            f"{site_name}: no location needs a skill, so those of the pickers have no effect; add "
            "[[floor_rules]] with required_skills"
        )
