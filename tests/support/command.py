"""Runs the `pickwave` command as a user does: in a process of its own."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "examples" / "three_warehouses.json"
# Long enough for the kernels to compile on a slow machine.
TIMEOUT_S = 300


def run_python(*arguments, stdin=""):
    command = [sys.executable, *map(str, arguments)]
    # gRPC's core may note a closing connection. Only the command line silences that by itself.
    env = os.environ | ({} if "pickwave" in arguments else {"GRPC_VERBOSITY": "ERROR"})
    return subprocess.run(
        command, input=stdin, env=env, capture_output=True, text=True, timeout=TIMEOUT_S
    )


def run_pickwave(*arguments, stdin=""):
    return run_python("-m", "pickwave", *arguments, stdin=stdin)


@contextmanager
def start_pickwave(*arguments, **overrides):
    command = [sys.executable, "-m", "pickwave", *map(str, arguments)]
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **overrides}
    with subprocess.Popen(command, start_new_session=True, **settings) as process:
        try:
            yield process
        finally:
            process.kill()


def press_ctrl_c(process):
    """A terminal signals the whole process group, solver children included."""
    os.killpg(process.pid, signal.SIGINT)
