"""The process in which a method runs: it answers each pickled request with one step."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Iterator
from queue import SimpleQueue
from typing import Any

from pickwave_service.engine.paper.steps import Step
from pickwave_service.parent_death import die_with_parent


def main() -> None:
    die_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # The solvers print to standard output even when told not to, which would corrupt the replies.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    requests: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()

    from pickwave_service.engine.paper.methods import Runner

    runner = Runner(*requests.get())
    steps: Iterator[Step] = iter(())
    while True:
        if task := requests.get():
            steps = runner.steps(task)
        pickle.dump(next(steps, None), replies)
        replies.flush()


def _listen(requests: SimpleQueue[Any]) -> None:
    """Exits when the parent closes the pipe. It runs in mid-solve too: solvers release the GIL."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
