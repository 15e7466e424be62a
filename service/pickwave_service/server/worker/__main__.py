"""Warms up, then runs the server's jobs one at a time."""

import gc
import traceback

from pickwave_service.server.frames import Frame, Kind
from pickwave_service.server.logs import log_to_parent
from pickwave_service.server.worker.link import Link

# Libraries, waves and plans are many lasting objects and next to no cycles. At Python's default,
# collecting takes a fifth of a large solve.
ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    link = Link()
    log_to_parent()
    try:
        _serve(link)
    except BaseException:
        link.fail(traceback.format_exc())


def _serve(link: Link) -> None:
    # Imported only once the link stands, so that whatever a library prints goes nowhere.
    from pickwave_service.server.worker.evaluation import run_evaluation
    from pickwave_service.server.worker.job import run_job
    from pickwave_service.server.worker.study import run_trade_off, run_what_if
    from pickwave_service.solver.warm_up import warm_up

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
