"""Warms up, then runs its parent's tasks one at a time.

The process ends by itself when its pipe closes, but that takes a thread that can run. On Linux the
kernel also kills one that is frozen, or stuck in native code that holds the interpreter.
"""

import gc
import signal
import traceback

from pickwave_service.parent_death import die_with_parent
from pickwave_service.runtime.frames import Frame, Kind
from pickwave_service.runtime.solver_process.connection import Connection

# A solve makes many long-lived objects and almost no reference cycles. At Python's default
# threshold, garbage collection takes a fifth of a large solve.
ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    die_with_parent()
    # systemd signals every process of a service at once, and the drain still needs this one.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    connection = Connection()
    try:
        _serve(connection)
    except BaseException:
        connection.fail(traceback.format_exc())


def _serve(connection: Connection) -> None:
    # Imported only after standard output is redirected, since a library may print as it loads.
    from pickwave_service.engine.portfolio.warm_up import warm_up
    from pickwave_service.runtime.solver_process.evaluation import run_evaluation
    from pickwave_service.runtime.solver_process.solve import run_solve
    from pickwave_service.runtime.solver_process.study import run_trade_off, run_what_if
    from pickwave_service.runtime.telemetry.logs import log_to_parent

    log_to_parent()
    warm_up(lambda: connection.send(Frame(Kind.COMPILING)))
    # The libraries' objects are never freed, so later collections need not visit them.
    gc.freeze()
    connection.send(Frame(Kind.READY))
    runners = {Kind.SOLVE: run_solve, Kind.TRADE_OFF: run_trade_off, Kind.WHAT_IF: run_what_if}
    while True:
        kind, task, interruption = connection.next_task()
        if kind is Kind.EVALUATE:
            connection.send(run_evaluation(task))
        else:
            runners[kind](connection, task, interruption)
        del task
        gc.collect()


if __name__ == "__main__":
    main()
