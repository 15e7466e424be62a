"""Reads XLSX, XLSB, XLS and ODS workbooks as their owners see them."""

import re

ZIP_SIGNATURE = b"PK\x03\x04"
# XLS comes in a compound file or, from old programs, as bare records.
_XLS_START = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")


def is_workbook(content: bytes) -> bool:
    return content.startswith(ZIP_SIGNATURE) or bool(_XLS_START.match(content))
