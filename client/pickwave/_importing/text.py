"""Reads a file of bounded size, and decodes it however it was saved."""

import codecs
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import IO

from pickwave._errors import InvalidInputError, invalid_input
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
# The likeliest first, which settles a tie.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp1254", "cp1253", "cp1257"),
    *("cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"),
)
_CHAOS_TIE = 0.02
_SAMPLE_CELLS = 200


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
        if encoding is None:
            encoding = guess = _guess_code_page(content, words)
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
    if "\0" in text:
        raise document.fault("UNREADABLE_FILE", "it holds binary data, not text")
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


def _guess_code_page(content: bytes, words: Iterable[str]) -> str:
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    lines = [line for line in content.splitlines() if not line.isascii()]
    # Only the cells beyond ASCII tell code pages apart.
    telling = (word for line in lines for word in re.split(rb'[,;\t"]', line) if not word.isascii())
    sample = b" ".join(list(dict.fromkeys(telling))[:_SAMPLE_CELLS])
    pages = [page for page in _CODE_PAGES if _decodes(content, page)]
    if known := [word for word in words if not word.isascii()]:
        hits = {page: sum(map(content.decode(page).__contains__, known)) for page in pages}
        pages = [page for page in pages if hits[page] == max(hits.values())]
    chaos = {
        page: match.chaos
        for page in pages
        if (match := from_bytes(sample, cp_isolation=[page], threshold=1.0).best())
    }
    least = min(chaos.values(), default=0.0)
    return next((page for page in chaos if chaos[page] <= least + _CHAOS_TIE), pages[0])


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
