"""Checks an address before gRPC binds it, since gRPC does not say why a bind failed."""

import errno
import os
import socket

LARGEST_PORT = 65535
# A name such as localhost may also stand for an IPv6 address on a machine that has no IPv6.
NOT_ON_THIS_MACHINE = (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT)


def check_listen_address(listen: str) -> str:
    """Returns the host, or raises OSError with the cause."""
    host, _, port = listen.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and int(port) <= LARGEST_PORT):
        raise OSError(f"Cannot listen on {listen!r}: use HOST:PORT, such as 127.0.0.1:50051.")
    try:
        _try_binding(host.strip("[]"), int(port))
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise OSError(f"Cannot listen on {listen}: {cause}.") from error
    return host


def _try_binding(host: str, port: int) -> None:
    addresses = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    absent = []
    for family, kind, _, _, address in addresses:
        try:
            with socket.socket(family, kind) as probe:
                if os.name == "posix":
                    # As gRPC does, so that a restart is not refused over closing connections.
                    probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind(address)
        except OSError as error:
            if error.errno not in NOT_ON_THIS_MACHINE:
                raise
            absent.append(error)
    if len(absent) == len(addresses):
        raise absent[0]
