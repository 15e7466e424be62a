"""Recognises what belongs to a printed page: ruled lines, headers, footers and notes."""

import re
from collections.abc import Collection, Sequence

from pickwave._importing.tables.headers import spelling
from pickwave._importing.tables.printouts.listing import LONGEST_LABEL, Cells, Listing, given, shape

_RULED_LINE = "a ruled line"
_PAGE_LINE = "a page header or footer"
_RULE = re.compile(r"[-=_+*~#|:. \u2013\u2014\u2500-\u257f]{3,}")
_PAGE_TEXT = re.compile(
    r"""\b(page|seite|blatt|p[aá]gina|blad|strona)[ .:]+\d+(\ ?(of|von|de|sur|van|di|/)\ ?\d+)?\W*$
    | ^\W*(
        page\ \d+\ ?(of|/)\ ?\d+
        | (printed|generated|exported|gedruckt|imprimé):?\ (on|at|by|am|von|le|\d)
        | (print|run|report)\ (date|time)\b
        | end\ of\ (the\ )?(report|list|file|data)\b
        | (continued|cont'd)\b
        | \d[\d,.]*\ (rows?|records?|lines?|entries|orders?)(\(s\))?(\ \w+ed|\ found)?\W*$
        | (number\ of\ )?(rows|records|entries|lines)(\ \w+)?:\ ?\d
    )""",
    re.IGNORECASE | re.VERBOSE,
)


def is_page_text(cell: str) -> bool:
    return len(cell) < LONGEST_LABEL and bool(_PAGE_TEXT.search(cell))


def is_ruled_line(line: str) -> bool:
    return bool(_RULE.fullmatch(line))


def row_shape(cells: Sequence[str]) -> str:
    return shape(" ".join(cells))


def overlong_kind(cells: Sequence[str], title_shapes: Collection[str]) -> str:
    """What a row with more cells than the header is, if it is surely no line."""
    if _RULE.fullmatch("".join(cells)):
        return _RULED_LINE
    return _PAGE_LINE if row_shape(cells) in title_shapes else ""


def page_kind(listing: Listing, cells: Cells, title_shapes: Collection[str]) -> str:
    """What a row is, if it comes with the page and may stand between any two lines."""
    key = cells[listing.key]
    if len(key) == len(listing.header[listing.key]) and all(
        spelling(cell) == spelling(name) for cell, name in zip(cells, listing.header, strict=True)
    ):
        return "a repeat of the header"
    if not key[:1].isalnum():
        if not any(cells):
            return "a note beside the table"
        if _RULE.fullmatch("".join(cells)):
            return _RULED_LINE
    places = given(cells, listing.place)
    if not listing.place or (key and places and " " not in places[0]):
        return ""
    is_of_an_order = listing.is_like_an_order(key)
    if title_shapes and not is_of_an_order and row_shape(cells) in title_shapes:
        return _PAGE_LINE
    # An item may be called "Album page 2".
    if is_of_an_order and given(cells, listing.sku):
        return ""
    if not all(map(is_page_text, places + given(cells, listing.quantity))):
        return ""
    return _PAGE_LINE if any(map(is_page_text, cells)) else ""


def is_note(listing: Listing, cells: Cells) -> bool:
    """Free text, in a row that has nothing to pick."""
    if given(cells, list(listing.read_columns - {listing.key})):
        return False
    if key := cells[listing.key]:
        return len(key.split()) > 2 and not listing.is_like_an_order(key)
    return sum(map(bool, cells)) == 1
