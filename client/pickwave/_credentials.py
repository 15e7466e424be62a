"""What a client shows a server, and how it checks the server in turn."""

import os
from dataclasses import dataclass, field
from typing import Self

from pickwave._errors import invalid_input

_SWITCHED_ON = ("1", "true", "t", "yes", "y", "on")
_SWITCHED_OFF = ("", "0", "false", "f", "no", "n", "off")


@dataclass(frozen=True, kw_only=True)
class Credentials:
    """A bearer token, TLS, or both. Files are read when a client connects.

    Args:
        token: The secret of one of the server's tokens.
        token_file: A file that holds that secret, read instead of `token`.
        tls: Encrypt, and trust the public authorities. Each of the files below implies it.
        ca_cert: A PEM file of the authorities to trust instead.
        client_cert: A PEM certificate chain, for mutual TLS.
        client_key: Its PEM private key.
    """

    token: str | None = field(default=None, repr=False)
    token_file: str | os.PathLike[str] | None = None
    tls: bool = False
    ca_cert: str | os.PathLike[str] | None = None
    client_cert: str | os.PathLike[str] | None = None
    client_key: str | os.PathLike[str] | None = None

    @classmethod
    def from_environment(cls) -> Self:
        """Take each field from its variable: PICKWAVE_TOKEN, PICKWAVE_CA_CERT and so on."""

        def read(name: str) -> str | None:
            return os.environ.get(f"PICKWAVE_{name}") or None

        tls = (read("TLS") or "").strip().lower()
        # A misspelt "true" must not send the token in the clear.
        if tls not in _SWITCHED_ON + _SWITCHED_OFF:
            fault = f"expected true or false, not {tls!r}"
            raise invalid_input("INVALID_VALUE", fault, field="PICKWAVE_TLS")
        return cls(
            token=read("TOKEN"),
            token_file=read("TOKEN_FILE"),
            tls=tls in _SWITCHED_ON,
            ca_cert=read("CA_CERT"),
            client_cert=read("CLIENT_CERT"),
            client_key=read("CLIENT_KEY"),
        )
