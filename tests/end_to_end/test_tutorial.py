"""Follows docs/tutorial.md block by block.

A block marked `file=NAME` is saved, `sh` and `python` are run, and each line of a `text` block must
occur in the output of the block before it.
"""

import csv
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests.support.command import ROOT, TIMEOUT_S
from tests.support.served import serve

BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
ADDRESS = "127.0.0.1:50051"
RUNNERS = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}


def run(language, code, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [*RUNNERS[language], code],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
    )
    assert done.returncode == 0, f"{code}\n{done.stderr}"
    return done.stdout + done.stderr


def test_the_tutorial_works_as_written(tmp_path, tmp_path_factory):
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    address, output = None, ""
    with ExitStack() as stack:
        for language, mark, code in BLOCK.findall(page):
            if mark.startswith("file="):
                (tmp_path / mark.removeprefix("file=")).write_text(code, encoding="utf-8")
            elif mark == "background":
                # On a free port, since the usual one may be the developer's own server.
                assert code == "pickwave serve\n"
                address = stack.enter_context(serve(tmp_path_factory.mktemp("server"))).address
            elif language == "text":
                assert [line for line in code.splitlines() if line not in output] == [], output
            else:
                assert address or ADDRESS not in code
                output = run(language, code.replace(ADDRESS, address or ""), tmp_path)

    assert address
    with (tmp_path / "picks.csv").open(newline="", encoding="utf-8-sig") as file:
        picks = list(csv.DictReader(file))
    assert len(picks) == 8
    assert ("4100", "Kettle") in [(pick["sku"], pick["Description"]) for pick in picks]
    assert "Kettle" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert (tmp_path / "picks.xlsx").is_file()
