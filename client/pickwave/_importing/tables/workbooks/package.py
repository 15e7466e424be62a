"""Finds the parts of an XLSX or XLSB workbook, which may lie in any folder."""

import posixpath
from collections.abc import Iterable
from functools import cached_property
from urllib.parse import unquote

from pickwave._importing.tables.workbooks.archive import LARGEST_MINOR_PART, Archive, part_name

# Following a relationship costs as much as reading this many entries.
_LINK_ENTRIES = 10


class Package:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        main = self._find(self._links_of(""), "officedocument", "workbook", ".main+xml")
        if main is None:
            raise ValueError("it has no workbook part")
        self.workbook = main
        self._links = self._links_of(main)
        self.styles = self._find(self._links, "styles", "styles", ".styles+xml")
        self.strings = self._find(self._links, "sharedstrings", "sharedstrings", "strings+xml")

    def sheet_parts(self, link_ids: Iterable[tuple[str, str]]) -> dict[str, str]:
        """By name, from each sheet's name and link. Charts and macros are left out."""
        parts = {}
        for name, link_id in link_ids:
            kind, part = self._links.get(link_id, ("", ""))
            if kind == "worksheet" and part in self.archive.parts:
                parts[name] = part
        if len(set(parts.values())) < len(parts):
            raise ValueError("sheets share a part, which would be unpacked for each")
        return parts

    def read_strings(self, sheets_size: int) -> bytes:
        """The part of shared strings, which cannot rightly dwarf the sheets that refer to it."""
        if self.strings is None:
            return b""
        return self.archive.read(self.strings, LARGEST_MINOR_PART + 100 * sheets_size)

    def _links_of(self, source: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the part of each of a part's relationships."""
        folder, name = posixpath.split(source)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        links = {}
        for link in self.archive.tree(listing) if listing in self.archive.parts else ():
            self.archive.budget.count_entries(_LINK_ENTRIES, listing)
            target = link.get("Target", "").replace("\\", "/")
            paths = (
                posixpath.join(folder, target),
                posixpath.join(folder, unquote(target)),
                target,
            )
            names = (part_name(posixpath.normpath(path)) for path in paths)
            if part := next((name for name in names if name in self.archive.parts), None):
                links[link.get("Id", "")] = link.get("Type", "").rpartition("/")[2].lower(), part
        return links

    def _find(
        self, links: dict[str, tuple[str, str]], kind: str, stem: str, content_type: str
    ) -> str | None:
        """By its relationship or, as some programs write none, by its type or its usual name."""
        if linked := [part for found, part in links.values() if found == kind]:
            return linked[0]
        typed = [part for part, found in self._content_types if found.endswith(content_type)]
        named = [part for part in self.archive.parts if posixpath.basename(part) == f"{stem}.xml"]
        return next((part for part in typed + named if part in self.archive.parts), None)

    @cached_property
    def _content_types(self) -> list[tuple[str, str]]:
        listing = "[content_types].xml"
        return [
            (part_name(each.get("PartName", "")), each.get("ContentType", "").lower())
            for each in (self.archive.tree(listing) if listing in self.archive.parts else ())
        ]
