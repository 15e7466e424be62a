"""A site file as the form's values, and those values written back into its text.

Only what differs is written, so comments and settings that the form does not show are kept.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, time
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item, Table

from pickwave._errors import InvalidInputError
from pickwave._importing.files.text import Document, decode_text, read_document
from pickwave._importing.findings import Findings
from pickwave._importing.site.site import LARGEST_SITE_MB, parse_site

Values = dict[str, Any]

_GUESS = "# GUESS"
# Up to here, JavaScript's numbers are exact.
_LARGEST_EXACT = 2**53
_DEEPEST = 20


def read_text(document: Document) -> Document:
    """Within the importer's limit, and decoded as the importer does."""
    limited = read_document(document.open(), limit_mb=LARGEST_SITE_MB)
    return Document(document.name, decode_text(limited)[0])


def values_of(site: Document) -> Values:
    """As JSON can hold them: a date is its text, which the importer reads alike."""
    values: Values = _plain(parse_site(read_text(site), Findings()), site)
    return values


def with_values(site: Document, values: Values) -> Document:
    values, before = _plain(values, site), values_of(site)
    if _is_same(before, values):
        return site
    # tomlkit refuses some text that the importer takes, and cannot extend every kind of table.
    with suppress(TOMLKitError, InvalidInputError, ValueError, TypeError, KeyError):
        document = tomlkit.parse(site.content)
        _update_table(document, before, values)
        edited = Document(site.name, document.as_string())
        if _is_same(values_of(edited), values):
            return edited
    return Document(site.name, tomlkit.dumps(values))


def guesses_of(site: Document) -> dict[str, str]:
    """By the path of each setting that is still a draft's guess, the draft's note on it."""
    try:
        return (
            dict(_guesses(tomlkit.parse(site.content), "")) if _GUESS in str(site.content) else {}
        )
    except TOMLKitError:
        return {}


def _guesses(table: Any, path: str) -> Iterator[tuple[str, str]]:
    for key in table:
        item, name = _item(table, key), f"{path}.{key}" if path else key
        if isinstance(item, AoT):
            for at, entry in enumerate(item):
                yield from _guesses(entry, f"{name}[{at}]")
        elif isinstance(item, Table):
            yield from _guesses(item, name)
        elif _is_guess(item):
            yield name, item.trivia.comment.removeprefix(_GUESS).lstrip(": ")


def _item(table: Any, key: str) -> Any:
    """With its comment, which indexing drops for true and false."""
    return table.item(key) if hasattr(table, "item") else table[key]


def _is_guess(item: object) -> bool:
    return isinstance(item, Item) and item.trivia.comment.startswith(_GUESS)


def _update_table(table: Any, before: Values, after: Values) -> None:
    for key in before.keys() - after.keys():
        del table[key]
    for key, value in after.items():
        if key in before and _is_same(before[key], value):
            continue
        item = _item(table, key) if key in before else None
        if _is_guess(item):
            item.trivia.comment = item.trivia.comment_ws = ""  # type: ignore[union-attr]
        if isinstance(item, AoT) and _is_tables(value):
            _update_entries(item, before[key], value)
        elif isinstance(item, dict) and not isinstance(item, InlineTable) and type(value) is dict:
            _update_table(item, before[key], value)
        elif isinstance(table, tomlkit.TOMLDocument) and _is_tables(value):
            table[key] = _sections(value)
        else:
            is_section = isinstance(table, tomlkit.TOMLDocument) and item is None
            table[key] = value if is_section else _inline(value)


def _update_entries(entries: AoT, before: list[Values], after: list[Values]) -> None:
    before = list(before)
    while len(before) > len(after):
        # The first that differs is the one that was removed, and its comments go with it.
        pairs = enumerate(zip(before, after, strict=False))
        at = next((at for at, (old, new) in pairs if not _is_same(old, new)), len(after))
        del entries[at], before[at]
    for entry, old, new in zip(entries, before, after, strict=False):
        _update_table(entry, old, new)
    entries.extend(_sections(after[len(before) :]))


def _sections(tables: list[Values]) -> AoT:
    entries = tomlkit.aot()
    for values in tables:
        entry = tomlkit.table()
        _update_table(entry, {}, values)
        entries.append(entry.add(tomlkit.nl()))
    return entries


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(each) for key, each in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return value


def _is_tables(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(type(each) is dict for each in value)


def _is_same(one: object, other: object) -> bool:
    """1 is the same as 1.0, which JavaScript cannot tell from it, but not as true."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_is_same(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_is_same, one, other))
    return one == other and isinstance(one, bool) == isinstance(other, bool)


def _plain(value: object, site: Document, depth: int = 0) -> Any:
    if depth > _DEEPEST or value is None:
        raise site.fault("INVALID_VALUE", "a setting is nested too deeply, or has no value")
    if isinstance(value, dict):
        return {key: _plain(each, site, depth + 1) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each, site, depth + 1) for each in value]
    if isinstance(value, date | time):
        return str(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return str(value) if isinstance(value, int) and abs(value) > _LARGEST_EXACT else value
