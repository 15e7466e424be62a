"""The bearer tokens that a server accepts. Only their digests are kept, and no error quotes one."""

import hashlib
import hmac
import re
from collections.abc import Iterator

from pickwave._config.secret_files import SECRET, bad_setting, read_text
from pickwave._config.settings import ServerSettings

MIN_SECRET_LENGTH = 16
# Without a colon, so that no name can pass for a certificate's.
NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.@-]{0,63}")


class Tokens:
    """A name may have several secrets, so that one can replace another without a pause."""

    def __init__(self, settings: ServerSettings) -> None:
        self._names: dict[bytes, str] = {}
        if settings.tokens_file is not None:
            self._add(read_text(settings.tokens_file, "--tokens-file"), "--tokens-file")
        if settings.tokens is not None:
            self._add(settings.tokens, "PICKWAVE_TOKENS")

    def __bool__(self) -> bool:
        return bool(self._names)

    def name_of(self, secret: str) -> str | None:
        """Takes the same time whichever token matches, and however much of one."""
        shown = _digest(secret)
        names = [name for known, name in self._names.items() if hmac.compare_digest(known, shown)]
        return names[0] if names else None

    def _add(self, text: str, setting: str) -> None:
        entries = list(_entries(text))
        # A secret that failed to arrive must not leave the server open.
        if not entries:
            raise bad_setting(setting, "it holds no token: write NAME=SECRET, or leave it unset")
        for line, entry in entries:
            name, _, secret = (part.strip().strip("\"'") for part in entry.partition("="))
            if not (NAME.fullmatch(name) and secret.strip("=")):
                fault = "expected NAME=SECRET, with a name of up to 64 letters, digits and _.@-"
            elif len(secret) < MIN_SECRET_LENGTH or not SECRET.fullmatch(secret):
                fault = (
                    f"a secret takes {MIN_SECRET_LENGTH} to 1,024 ASCII characters, without spaces "
                    "or commas: `openssl rand -hex 32` makes one"
                )
            elif self._names.setdefault(_digest(secret), name) != name:
                fault = "another name has the same secret: give each its own"
            else:
                continue
            raise bad_setting(setting, f"line {line}: {fault}")


def _entries(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.splitlines(), start=1):
        uncommented = re.sub(r"(^|\s)#.*", "", line)
        yield from ((number, entry) for entry in uncommented.split(",") if entry.strip())


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()
