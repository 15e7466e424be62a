"""Warms up, then runs its parent's tasks one at a time.

The process ends by itself when its pipe closes, but that takes a thread that can run. On Linux the
kernel also kills one that is frozen, or stuck in native code that holds the interpreter.
"""

import gc
import signal
import traceback

from pickwave_service.parent_death import die_with_parent
from pickwave_service.runtime.frames import Frame, Kind
from pickwave_service.runtime.solver_process.connection import Link

# Libraries, waves and plans are many lasting objects and next to no cycles. At Python's default,
# collecting takes a fifth of a large solve.
ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    die_with_parent()
    # systemd signals every process of a service at once, and the drain still needs this one.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    link = Link()
    try:
        _serve(link)
    except BaseException:
        link.fail(traceback.format_exc())


def _serve(link: Link) -> None:
    # Imported only once the link stands, so that whatever a library prints goes nowhere.
    from pickwave_service.engine.portfolio.warm_up import warm_up
    from pickwave_service.runtime.solver_process.evaluation import run_evaluation
    from pickwave_service.runtime.solver_process.solve import run_job
    from pickwave_service.runtime.solver_process.study import run_trade_off, run_what_if
    from pickwave_service.runtime.telemetry.logs import log_to_parent

    log_to_parent()
    warm_up(lambda: link.send(Frame(Kind.COMPILING)))
    # The libraries' objects live for ever: spare every later collection the walk over them.
    gc.freeze()
    link.send(Frame(Kind.READY))
    runners = {Kind.JOB: run_job, Kind.TRADE_OFF: run_trade_off, Kind.WHAT_IF: run_what_if}
    while True:
        kind, job, interruption = link.next_job()
        if kind is Kind.EVALUATE:
            link.send(run_evaluation(job))
        else:
            runners[kind](link, job, interruption)
        del job
        gc.collect()


if __name__ == "__main__":
    main()
