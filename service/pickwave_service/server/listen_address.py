"""Checks an address before gRPC binds it, since gRPC does not say why a bind failed."""

import errno
import ipaddress
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

from pickwave._config.secret_files import bad_setting

MAX_PORT = 65535
# A name such as localhost may also stand for an IPv6 address on a machine that has no IPv6.
NOT_ON_THIS_MACHINE = (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT)


@dataclass(frozen=True, slots=True)
class ListenAddress:
    host: str
    """As it was written: an IPv6 address keeps its brackets."""
    port: int

    @classmethod
    def parse(cls, text: str, setting: str) -> Self:
        host, _, port = text.strip().rpartition(":")
        is_port = port.isascii() and port.isdigit() and len(port) < 6 and int(port) <= MAX_PORT
        if not (host and is_port) or (":" in host and not host.startswith("[")):
            raise bad_setting(setting, f"expected HOST:PORT, such as 127.0.0.1:50051, not {text!r}")
        return cls(host, int(port))

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    def resolve(self) -> list[tuple[socket.AddressFamily, str]]:
        with self.explaining_failure():
            found = socket.getaddrinfo(self.host.strip("[]"), self.port, type=socket.SOCK_STREAM)
        return [(family, str(address[0])) for family, _, _, _, address in found]

    def is_loopback(self) -> bool:
        return all(ipaddress.ip_address(host).is_loopback for _, host in self.resolve())

    def check_free(self) -> None:
        """Raises OSError with the cause."""
        addresses, absent = self.resolve(), []
        with self.explaining_failure():
            for family, host in addresses:
                try:
                    _try_binding(family, host, self.port)
                except OSError as error:
                    if error.errno not in NOT_ON_THIS_MACHINE:
                        raise
                    absent.append(error)
            if len(absent) == len(addresses):
                raise absent[0]

    @contextmanager
    def explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise OSError(f"Cannot listen on {self}: {cause}.") from error


def _try_binding(family: socket.AddressFamily, host: str, port: int) -> None:
    with socket.socket(family, socket.SOCK_STREAM) as probe:
        if os.name == "posix":
            # As gRPC does, so that a restart is not refused over closing connections.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((host, port))
