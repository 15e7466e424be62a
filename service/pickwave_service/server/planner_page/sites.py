"""Loads or drafts a site file, for the form."""

import re
from typing import Any
from zoneinfo import available_timezones

from pickwave._importing.drafting.draft import write_draft
from pickwave._importing.files.text import Document
from pickwave_service.server.planner_page.attachments import named_files, stored
from pickwave_service.server.planner_page.site_text import (
    guesses_of,
    read_text,
    values_of,
    with_values,
)
from pickwave_service.server.planner_page.uploads import Upload, field

_DRAFT_NAME = "site.toml"


def load_site(upload: Upload) -> dict[str, Any]:
    site = read_text(upload.one("site"))
    return {"values": values_of(site), **describe_site(site)}


def draft_site(upload: Upload) -> dict[str, Any]:
    """As `pickwave init` does, but for the browser's time zone and the goal on-time."""
    lists = upload.all("locations")[:1]
    with stored(lists) as files:
        columns = field(upload.fields, "columns", dict, {})
        path = next(iter(files.paths.values()), None)
        draft = write_draft(upload.one("export").open(), columns, path)
    site = Document(_DRAFT_NAME, _without_offers(draft.text))
    values = values_of(site)
    values["options"] = {"goal": "on-time"}
    if (zone := field(upload.fields, "timeZone", str, "")) in available_timezones():
        values["time_zone"] = zone
    for warehouse in values["warehouses"]:
        if "locations_file" in warehouse:
            warehouse["locations_file"] = lists[0].name
    return {"values": values, "doubts": draft.doubts, **describe_site(with_values(site, values))}


def _without_offers(draft: str) -> str:
    """The form offers what the commented lines do, and would write its settings below them."""
    title, *lines = draft.split("\n")
    kept = "\n".join(line for line in lines if not line.startswith("#"))
    return re.sub(r"\n{3,}", "\n\n", f"{title}\n{kept}").rstrip() + "\n"


def edited_site(upload: Upload) -> Document:
    """The text that the browser holds, with the form's values written into it."""
    given = field(upload.fields, "site", dict)
    site = Document(field(given, "name", str), field(given, "text", str))
    return with_values(site, field(given, "values", dict))


def describe_site(site: Document) -> dict[str, Any]:
    return {
        "name": site.name,
        "text": site.content,
        "guesses": guesses_of(site),
        "namedFiles": named_files(values_of(site)),
    }
