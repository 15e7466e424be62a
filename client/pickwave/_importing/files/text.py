"""Reads a file of bounded size, and decodes it however it was saved."""

import codecs
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import IO

from pickwave._errors import InvalidInputError, invalid_input
from pickwave._importing.files.code_pages import guess_code_page
from pickwave._json.faults import escape_surrogates

Source = str | PathLike[str] | IO[bytes] | IO[str]

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL_BYTE = re.compile(rb"[\x01-\x08]")


@dataclass(frozen=True)
class Document:
    name: str
    content: bytes | str

    def open(self) -> IO[bytes]:
        """A file of the same name and content, for a source that can be read only once."""
        file = io.BytesIO(
            self.content if isinstance(self.content, bytes) else self.content.encode()
        )
        file.name = self.name
        return file

    def fault(self, reason: str, text: str) -> InvalidInputError:
        return invalid_input(reason, escape_surrogates(text), field=self.name)


def read_document(source: Source, *, limit_mb: int) -> Document:
    is_path = isinstance(source, str | PathLike)
    name = escape_surrogates(str(source if is_path else getattr(source, "name", "the input")))
    limit = limit_mb << 20
    content: bytes | str
    try:
        if isinstance(source, str | PathLike):
            with open(source, "rb") as file:
                content = file.read(limit + 1)
        else:
            content = source.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise invalid_input("UNREADABLE_FILE", f"cannot read {name}: {cause}") from error
    document = Document(name, content)
    if len(content) > limit:
        raise document.fault("TOO_LARGE", f"it is larger than the limit of {limit_mb} MB")
    return document


def decode_text(
    document: Document, *, encoding: str | None = None, setting: str = "", words: Iterable[str] = ()
) -> tuple[str, str | None]:
    """The text with plain line ends, and its code page if that had to be guessed.

    `encoding` applies to a file that is not Unicode. `words` are likely to occur in the text.
    """
    content, guess = document.content, None
    if isinstance(content, bytes):
        encoding = _unicode_encoding(content) or encoding
        if encoding in (None, "utf-8") and len(_CONTROL_BYTE.findall(content[:4096])) > 10:
            raise document.fault("UNREADABLE_FILE", "it holds binary data, not text")
        if encoding is None:
            guess = None if _is_mostly_utf8(content) else guess_code_page(content, words)
            encoding = guess or "utf-8"
        try:
            content = content.decode(encoding)
        except UnicodeError as error:
            start = getattr(error, "start", 0)
            line = len(content[: start + 1].splitlines())
            mend = f", or name its encoding with {setting}" if setting else ""
            raise document.fault(
                "UNREADABLE_FILE",
                f"line {line}: byte 0x{content[start]:02x} is not {encoding} text; "
                f"save the file as UTF-8{mend}",
            ) from None
    # DOS programs end a file with Ctrl-Z.
    text = escape_surrogates(content).lstrip("\ufeff").rstrip("\x1a\0")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guess


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Separators and digits have a zero byte in UTF-16, whatever the language.
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) // 10 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _decodes(content, "utf-8") else None


def _is_mostly_utf8(content: bytes) -> bool:
    """Such a file has a stray byte, and any code page would garble the rest."""
    text = content.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - stray > 2 * stray


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
