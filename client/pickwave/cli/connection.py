"""The flags that say which server to use."""

from dataclasses import dataclass
from typing import Annotated

from pickwave import Client
from pickwave.cli.flags import flag


@dataclass(frozen=True)
class Connection:
    server: Annotated[
        str | None, flag("A running server.", "work on this machine", "HOST:PORT")
    ] = None

    def client(self) -> Client:
        return Client(self.server)
