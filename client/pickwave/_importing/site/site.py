"""The site file as a whole."""

import re
import tomllib
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain
from os import PathLike
from pathlib import Path
from zoneinfo import ZoneInfo, available_timezones

from pickwave._importing.files.text import Document, Source, decode_text, read_document
from pickwave._importing.findings import BadValueError, Findings
from pickwave._importing.site.cut_offs import CutOff, read_cut_offs
from pickwave._importing.site.floor_rules import FloorRule, read_floor_rules
from pickwave._importing.site.formats import ExportSettings, read_export_settings
from pickwave._importing.site.options import read_options
from pickwave._importing.site.pick_lists import read_pick_list_columns
from pickwave._importing.site.replanning import read_replanning
from pickwave._importing.site.resources import read_picker_groups, read_resources
from pickwave._importing.site.section import (
    Section,
    number,
    one_of,
    report_repeats,
    text,
    whole_number,
)
from pickwave._importing.site.staffing import Staffing
from pickwave._importing.site.times import SiteTimes
from pickwave._importing.site.wall_clock import has_days_around
from pickwave._importing.site.warehouses import WarehouseSettings, read_warehouse
from pickwave._importing.units import METRES
from pickwave._json.faults import quote, suggest
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.replanning_pb2 import Replanning

FORMAT_VERSION = 1
LARGEST_SITE_MB = 1
_SYNTAX_HINTS = (
    (r"[“”‘’„]", 'use straight quotation marks, as in "text"'),  # noqa: RUF001
    (r"=\s*-?\d+,\d", "write decimals with a point, as in 1.5"),
    (r'"[^"]*\\', "write a path with / in place of \\"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r"=\s*([^\s\"'\[{\d]|0\d|\d[\d.]*\s*[-:/a-zA-Z])", "put text, times and units in quotes"),
)


@dataclass(frozen=True)
class Site:
    name: str
    zone: ZoneInfo | None
    start: datetime | None
    has_dated_start: bool
    """Whether the start is the site file's own, and names its day."""
    length_unit: str
    export: ExportSettings
    priorities: dict[str, float]
    """By the export's word for it, in lower case."""
    warehouses: tuple[WarehouseSettings, ...]
    resources: Problem
    """All of the problem but its warehouses and its orders."""
    pick_list_columns: dict[str, str]
    """The export's headers, by their names on the pick lists."""
    cut_offs: tuple[CutOff, ...]
    options: SolveOptions
    replanning: Replanning
    shift_notes: tuple[str, ...]
    """Who works when, for a summary."""
    floor_rules: tuple[FloorRule, ...]

    def limits(self, load: str) -> bool:
        """Whether a capacity or a floor rule depends on the "weight" or the "volume"."""
        if load == "weight" and any(rule.weighs for rule in self.floor_rules):
            return True
        name = {"weight": "weight_kg", "volume": "volume_m3"}[load]
        capacities = [picker.capacity for picker in self.resources.pickers]
        capacities += [truck.capacity for truck in self.resources.trucks]
        fields = (field for capacity in capacities for field, _ in capacity.ListFields())
        return any(field.name == name for field in fields)


def read_site(source: Source, start_time: datetime | str | None, findings: Findings) -> Site:
    document = read_document(source, limit_mb=LARGEST_SITE_MB)
    root = Section(parse_site(document, findings), document.name, findings)
    version = root.get("format_version", whole_number()) or FORMAT_VERSION
    if version > FORMAT_VERSION:
        fault = f"its format_version is {version} and this Pickwave reads {FORMAT_VERSION}; upgrade"
        raise document.fault("UNSUPPORTED_VERSION", fault)
    # A faulty zone is reported once, and not again for each time.
    zone = root.get("time_zone", _zone) or (ZoneInfo("UTC") if "time_zone" in root.values else None)
    unit = root.get("length_unit", one_of(METRES)) or "m"
    export = read_export_settings(root)
    times = SiteTimes(root, zone, export.form.date_order, start_time)

    folder = Path(source).parent if isinstance(source, str | PathLike) else Path()
    warehouses = [read_warehouse(each, unit, folder) for each in root.sections("warehouses")]
    if root.values.get("warehouses", []) == []:
        root.report("warehouses", "there are none; add a [[warehouses]] section", "MISSING_VALUE")
    warehouse_ids = [warehouse.id for warehouse in warehouses]
    report_repeats(root, "warehouses", warehouse_ids)
    floor_rules = read_floor_rules(root, warehouses)
    groups = read_picker_groups(root, warehouse_ids, times.available_time)
    staffing = Staffing(root, groups, times)
    start = times.start
    resources = read_resources(root, staffing, times.available_time)
    resources.time_zone = zone.key if zone else ""
    if start:
        resources.start_time.FromDatetime(start)
    words = root.section("priorities")
    priorities = {word.casefold(): words.get(word, number()) or 0.0 for word in words.values}
    shown = read_pick_list_columns(root)
    cut_offs, options = read_cut_offs(root), read_options(root)
    replanning = read_replanning(root)
    if zone is None and (cut_offs or any(group.shift for group in groups)):
        fault = 'shifts and cut-offs need it; add one at the top, such as "Europe/Paris"'
        root.report("time_zone", fault, "MISSING_VALUE")
    elif cut_offs and start and not has_days_around(start):
        root.report("start_time", "its year is out of range; correct it", "OUT_OF_RANGE")
    root.report_unknown_keys()
    findings.raise_faults()

    destination_ids = (destination.id for destination in resources.destinations)
    known = chain(warehouse_ids, destination_ids, words.values, *export.form.columns.values())
    carriers = (word for each in cut_offs for word in chain(each.where, *each.where.values()))
    conditions = [pair for rule in floor_rules for pair in rule.where.items()]
    chosen = (word for header, cells in conditions for word in (header, *cells.names))
    known_words = (*known, *shown.values(), *carriers, *chosen)
    export = replace(export, form=replace(export.form, known_words=known_words))
    return Site(
        document.name,
        zone,
        start,
        times.has_dated_start,
        unit,
        export,
        priorities,
        tuple(warehouses),
        resources,
        shown,
        cut_offs,
        options,
        replanning,
        tuple(staffing.notes),
        floor_rules,
    )


def named_files(path: Path) -> list[Path]:
    """The locations and layout files that a site file names."""
    if not path.is_file():
        return []  # A pipe can be read only once.
    document = read_document(path, limit_mb=LARGEST_SITE_MB)
    root = Section(parse_site(document, Findings()), document.name, Findings())
    warehouses = root.sections("warehouses")
    names = (
        each.get(key, text) for each in warehouses for key in ("locations_file", "layout_file")
    )
    return [path.parent / name for name in names if name]


def parse_site(document: Document, findings: Findings) -> dict[str, object]:
    content, guessed_encoding = decode_text(document)
    if guessed_encoding:
        findings.warn(f"{document.name} is read as {guessed_encoding}; save it as UTF-8")
    try:
        # Text pasted from a web page is often indented with no-break spaces.
        return tomllib.loads(re.sub(r"(?m)^[^\"'\n]+", _with_plain_spaces, content))
    except (RecursionError, ValueError) as error:
        cause = str(error) if isinstance(error, tomllib.TOMLDecodeError) else "a value is too large"
    if at := re.search(r"at line (\d+)", cause):
        line = content.split("\n")[int(at[1]) - 1].strip()[:200]
        hints = (f"; {hint}" for sign, hint in _SYNTAX_HINTS if re.search(sign, line))
        cause += f" in {quote(line)}{next(hints, '')}"
    raise document.fault("INVALID_TOML", f"it is not valid TOML: {cause[0].lower()}{cause[1:]}")


def _with_plain_spaces(match: re.Match[str]) -> str:
    return match[0].replace("\xa0", " ")


def _zone(value: object) -> ZoneInfo:
    name = text(value)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        names = sorted(available_timezones())
    if same := [known for known in names if known.casefold() == name.casefold()]:
        return ZoneInfo(same[0])
    hint = suggest(name, names)
    if not hint.endswith("?"):
        hint = 'use an IANA name, such as "Europe/Paris" or "America/Chicago"'
    raise BadValueError(f"there is no time zone {quote(name)}; {hint}")
