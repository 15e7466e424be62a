"""The server's certificates, and the caller's, in the forms of Python's `ssl`."""

import ipaddress
import ssl
import tempfile
from pathlib import Path
from typing import Any

from starlette.types import Scope

from pickwave._config.settings import ServerSettings
from pickwave_service.server.access import Access, certificate_caller
from pickwave_service.server.http_edge import statuses

# The kinds that gRPC reads, so that a certificate owns the same jobs over both protocols.
_TEXT_NAMES, _ADDRESS = ("DNS", "URI", "email"), "IP Address"


def tls_context(settings: ServerSettings, access: Access) -> ssl.SSLContext | None:
    if access.key_and_chain is None:
        return None
    assert settings.tls_cert is not None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(settings.tls_cert, settings.tls_key)
    except OSError:
        # OpenSSL reads only files, and fewer encodings than `Access`, such as no UTF-16.
        with tempfile.TemporaryDirectory() as private_folder:
            (copy := Path(private_folder) / "tls.pem").write_bytes(b"".join(access.key_and_chain))
            context.load_cert_chain(copy)
    if access.client_authority is not None:
        context.load_verify_locations(cadata=access.client_authority.decode())
        context.verify_mode = ssl.CERT_REQUIRED
    return context


def certificate_name(scope: Scope) -> str:
    certificate: dict[str, Any] = scope["state"]["certificate"]
    names = [
        str(ipaddress.ip_address(name.strip())) if kind == _ADDRESS else name
        for kind, name in certificate.get("subjectAltName", ())
        if kind in (*_TEXT_NAMES, _ADDRESS)
    ]
    subject = (pair for part in certificate.get("subject", ()) for pair in part)
    names = names or [value for key, value in subject if key == "commonName"][:1]
    if not names:
        raise statuses.nameless_certificate()
    return certificate_caller(name.encode() for name in names)
