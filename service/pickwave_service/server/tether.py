"""Starts a worker whose life is tied to its server's, and to nothing else.

A worker ends by itself when its pipe closes, but that takes a thread that can run. On Linux the
kernel also kills one that is frozen, or stuck in native code that holds the interpreter.
"""

import signal

from pickwave_service.tether import die_with_parent


def main() -> None:
    die_with_parent()
    # systemd signals every process of a service at once, and the drain still needs this one.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)

    from pickwave_service.server.worker.__main__ import main as work

    work()


if __name__ == "__main__":
    main()
