"""Follows docs/http.md: each line of a `text` block must be in the output of the one before."""

import os
import re
import shutil
import subprocess

import pytest

from pickwave_service.server.http_edge.operations import DOCUMENTS, OPERATIONS
from tests.support.command import ROOT, TIMEOUT_S

PAGE = (ROOT / "docs" / "http.md").read_text(encoding="utf-8")
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
URL, NEXT = "http://127.0.0.1:8080", "--- the next block ---"


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_a_whole_job_works_with_curl_alone(wms, tmp_path):
    (_, _, start), *blocks = BLOCK.findall(PAGE)
    # The tests' own server stands in for this one.
    assert f"pickwave serve --http-listen {URL.removeprefix('http://')}" in start
    commands, expected = [], {}
    for language, mark, code in blocks:
        if mark.startswith("file="):
            (tmp_path / mark.removeprefix("file=")).write_text(code, encoding="utf-8")
        elif language == "text":
            expected[len(commands) - 1] = code.splitlines()
        elif "benchmarks" not in code:
            commands.append(code.replace(URL, wms.url))
    token = wms.headers["authorization"].split()[1]
    done = subprocess.run(
        ["sh", "-ec", f"echo '{NEXT}'\n".join(commands)],
        cwd=tmp_path,
        env=os.environ | {"TOKEN": token, "no_proxy": "*"},
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
    )
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr
    outputs = done.stdout.split(NEXT)
    for at, lines in expected.items():
        assert [line for line in lines if line not in outputs[at]] == [], outputs[at]
    assert "SO-1" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert (tmp_path / "picks.xlsx").read_bytes().startswith(b"PK")
    assert wms.get("/v1/jobs/wave-7/wait").json["solution"]["plan"]["batches"]


def test_the_page_lists_every_route():
    routes = [f"{each.method} {each.path}" for each in OPERATIONS]
    routes += [f"GET {each.path}" for each in DOCUMENTS]
    assert [each for each in routes if "`" + re.sub(r"\{\w+\}", "ID", each) + "`" not in PAGE] == []
