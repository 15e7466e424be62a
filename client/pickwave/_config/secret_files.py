"""Reads tokens, keys and certificates, for both ends of a connection. No error quotes them."""

import codecs
import os
import re
from pathlib import Path

from pickwave._errors import InvalidInputError, invalid_input

FilePath = str | os.PathLike[str]

# Far above any bundle of certificates.
LARGEST_FILE_BYTES = 4 * 1024 * 1024
# What a header can carry, without the comma that separates a server's tokens.
SECRET = re.compile(r"[!-+\--~]{1,1024}")

_ENCODINGS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_text(path: FilePath, setting: str) -> str:
    """Secrets are ASCII, so a comment in some other code page does no harm."""
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise bad_setting(setting, f"cannot read {path}: {error.strerror}") from None
    if len(content) > LARGEST_FILE_BYTES:
        raise bad_setting(setting, f"{path} is too large to be the right file")
    marked = (encoding for marks, encoding in _ENCODINGS if content.startswith(marks))
    text = content.decode(next(marked, "utf-8-sig"), errors="replace")
    if "\0" in text:
        raise bad_setting(setting, f"{path} is not plain text: save it as UTF-8 (PEM, not DER)")
    return "\n".join(line.strip() for line in text.splitlines()) + "\n"


def read_certificates(path: FilePath, setting: str) -> bytes:
    """gRPC takes a faulty file in silence, and then fails every handshake."""
    import ssl

    text = read_text(path, setting).encode("ascii", errors="ignore")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=text.decode())
    except (ssl.SSLError, ValueError):
        raise bad_setting(setting, f"{path} holds no certificate in PEM form") from None
    return text


def read_key_and_chain(
    key: FilePath | None, cert: FilePath | None, key_setting: str, cert_setting: str
) -> tuple[bytes, bytes]:
    import ssl

    if key is None:
        raise bad_setting(key_setting, f"it is needed with {cert_setting}")
    if cert is None:
        raise bad_setting(cert_setting, f"it is needed with {key_setting}")
    chain, text = read_certificates(cert, cert_setting), read_text(key, key_setting)
    if "PRIVATE KEY-----" not in text:
        raise bad_setting(key_setting, f"{key} holds no private key in PEM form")
    if "ENCRYPTED" in text:
        raise bad_setting(key_setting, f"{key} has a passphrase: remove it with `openssl pkey`")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_cert_chain(cert, key)
    except OSError as error:
        # OpenSSL reads fewer encodings than `read_text`, so its other complaints prove nothing.
        if getattr(error, "reason", None) in ("KEY_VALUES_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
            raise bad_setting(key_setting, f"{key} is not the key of {cert}") from None
    return text.encode("ascii", errors="ignore"), chain


def bad_setting(setting: str, fault: str) -> InvalidInputError:
    return invalid_input("INVALID_VALUE", fault, field=setting)
