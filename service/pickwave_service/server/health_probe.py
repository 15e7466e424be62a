"""A container's health check: exits with 0 if /healthz at PICKWAVE_METRICS_LISTEN says so.

It needs no certificate, as gRPC health under TLS would, and it suits a worker too.
"""

import os
import sys
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException

TIMEOUT_S = 4
LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}


def main() -> None:
    host, _, port = os.environ.get("PICKWAVE_METRICS_LISTEN", "").rpartition(":")
    if not host:
        sys.exit("Set PICKWAVE_METRICS_LISTEN to HOST:PORT.")
    try:
        connection = HTTPConnection(f"{LOOPBACK_OF.get(host, host)}:{port}", timeout=TIMEOUT_S)
        connection.request("GET", "/healthz")
        status = connection.getresponse().status
    except (OSError, HTTPException) as error:
        sys.exit(f"No answer from {host}:{port}: {error}")
    if status != HTTPStatus.OK:
        sys.exit("Not serving.")


if __name__ == "__main__":
    main()
