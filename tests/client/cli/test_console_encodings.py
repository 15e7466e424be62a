"""Commands on a console whose encoding lacks the letters of an id."""

import io
import subprocess

import pytest

import pickwave
from tests.support.command import TIMEOUT_S, start_pickwave
from tests.support.exports import imported, site_text

NAME = "Gdańsk-ł-é"
EXPORT = f"Order,Bin,Warehouse\n{NAME},A-1,{NAME}\n"
SITE = site_text().replace('"W"', f'"{NAME}"')


@pytest.fixture(params=["cp1252", "cp437", "ascii"])
def run(request, monkeypatch, tmp_path):
    """Gives standard output as UTF-8, and standard error in the console's encoding."""
    monkeypatch.setenv("PYTHONIOENCODING", request.param)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.toml").write_text(SITE, encoding="utf-8")

    def run_command(*words, status=0):
        with start_pickwave(*words, text=False, stdin=subprocess.PIPE) as process:
            out, err = process.communicate(EXPORT.encode(), timeout=TIMEOUT_S)
        assert process.returncode == status, err
        return out.decode("utf-8-sig"), err.decode(request.param)

    return run_command


def test_standard_input_and_results_lose_no_letter(run, server):
    export = ("-", "--site", "site.toml")
    assert f'id = "{NAME}"' in run("init", "-")[0]
    problem = pickwave.read_problem(io.StringIO(run("import", *export)[0]))
    assert problem == imported(EXPORT, SITE).problem
    solution = pickwave.solve(problem, server=server.address, goal="fastest", time_limit=1)
    pickwave.write_solution(solution, "plan.json")
    assert run("export", *export, "plan.json")[0].splitlines()[1].startswith(f"{NAME},")


def test_an_error_spells_out_what_the_console_lacks(run):
    _, error = run("import", f"{NAME}.csv", "--site", "site.toml", status=2)
    assert error.startswith("Error: cannot read Gda\\u0144sk-\\u0142-")
