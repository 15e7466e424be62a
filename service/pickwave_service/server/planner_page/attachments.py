"""Stands uploaded files in for those that a site file names, so that no other is ever opened."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomlkit

from pickwave._errors import InvalidInputError
from pickwave._importing.files.text import Document
from pickwave._json.faults import quote
from pickwave.v1.violation_pb2 import Violation
from pickwave_service.server.planner_page.site_text import Values, values_of
from pickwave_service.server.planner_page.uploads import file_name

# Every setting of a warehouse that holds a path ends so. A test holds the importer to that.
_PATH_ENDING = "_file"


class MissingFileError(InvalidInputError):
    def __init__(self, site: Document, setting: str, name: str) -> None:
        text = f"it names {quote(name)}, which was not uploaded; choose that file too"
        field = f"{site.name}, {setting}"
        super().__init__([Violation(field=field, description=text, reason="MISSING_VALUE")])
        self.name = name


@dataclass(frozen=True)
class StoredFiles:
    """Uploads on disk, under names of our own, since the importer opens such files by path."""

    paths: dict[str, Path]
    """By the upload's name."""

    def find(self, name: str) -> Path | None:
        fitting = (path for known, path in self.paths.items() if known.lower() == name.lower())
        return self.paths.get(name) or next(fitting, None)

    def with_names(self, message: str) -> str:
        """The message with each upload's name in place of its path."""
        for name, path in self.paths.items():
            message = message.replace(str(path), name)
        return message


@contextmanager
def stored(documents: Sequence[Document]) -> Iterator[StoredFiles]:
    if not documents:
        yield StoredFiles({})
        return
    with TemporaryDirectory(prefix="pickwave-") as folder:
        files = StoredFiles(
            {d.name: Path(folder, f"{at}.upload") for at, d in enumerate(documents)}
        )
        for document in documents:
            files.paths[document.name].write_bytes(document.open().read())
        try:
            yield files
        except InvalidInputError as error:
            for violation in error.violations:
                violation.field = files.with_names(violation.field)
                violation.description = files.with_names(violation.description)
            raise


def named_files(values: Values) -> list[str]:
    return [file_name(str(warehouse[key])) for _, warehouse, key in _path_settings(values)]


def confined(site: Document, files: StoredFiles) -> Document:
    """The site file to import: each path in it is that of an upload.

    Raises:
        MissingFileError: It names any other.
    """
    # These values come from the importer's own parser, so the two cannot read the text apart.
    values = values_of(site)
    settings = list(_path_settings(values))
    for setting, warehouse, key in settings:
        name = file_name(str(warehouse[key]))
        if (path := files.find(name)) is None:
            raise MissingFileError(site, setting, name)
        warehouse[key] = str(path)
    if not settings:
        return site
    rewritten = Document(site.name, tomlkit.dumps(values))
    if values_of(rewritten) != values:
        raise site.fault("INVALID_VALUE", "it holds text that cannot be written again; remove it")
    return rewritten


def _path_settings(values: Values) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each one's path, its table and its key."""
    warehouses = values.get("warehouses")
    for at, warehouse in enumerate(warehouses if isinstance(warehouses, list) else [warehouses]):
        if not isinstance(warehouse, dict):
            continue  # The import names it.
        for key in warehouse:
            if key.endswith(_PATH_ENDING):
                yield f"warehouses[{at}].{key}", warehouse, key
