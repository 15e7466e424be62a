"""The flags that say which server to use, and with which credentials."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pickwave import Client, Credentials
from pickwave._config.settings import Setting


@dataclass(frozen=True)
class Connection:
    server: Annotated[
        str | None, Setting("A running server. Default: work on this machine.", "HOST:PORT")
    ] = None
    token_file: Annotated[
        Path | None, Setting("Holds the bearer token. Or set PICKWAVE_TOKEN.", "FILE")
    ] = None
    tls: Annotated[bool, Setting("Encrypt, trusting the public authorities.")] = False
    ca_cert: Annotated[Path | None, Setting("Encrypt, trusting this authority.", "FILE")] = None
    client_cert: Annotated[Path | None, Setting("A certificate for mutual TLS.", "FILE")] = None
    client_key: Annotated[Path | None, Setting("Its private key.", "FILE")] = None

    def credentials(self) -> Credentials:
        # The token itself is no flag, since other users can read a command line.
        return Credentials(
            token=Credentials.from_environment().token,
            token_file=self.token_file,
            tls=self.tls,
            ca_cert=self.ca_cert,
            client_cert=self.client_cert,
            client_key=self.client_key,
        )

    def client(self) -> Client:
        return Client(self.server, credentials=self.credentials())
