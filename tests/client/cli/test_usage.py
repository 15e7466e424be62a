import io
from importlib.metadata import version

import pytest
from typer.testing import CliRunner

from pickwave import read_problem
from pickwave.cli.main import app
from pickwave.generator import generate_problem


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_version():
    assert invoke("--version").stdout == f"pickwave {version('pickwave')}\n"


def test_generate_prints_the_problem_of_its_seed():
    printed = invoke("generate", "tiny", 3, "--seed", 5).stdout
    assert read_problem(io.StringIO(printed)) == generate_problem("tiny", 3, 5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("generate paper 46", "from 1 to 45"),
        ("solve wave.json --goal quickest", "lai-hwang"),
        ("solve wave.json --time-limit inf", "options.time_limit"),
        ("validate absent.json", "cannot read absent.json"),
        ("serve --listen 50051", "HOST:PORT"),
    ],
)
def test_bad_usage_is_explained_with_status_2(arguments, message):
    done = invoke(*arguments.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_solve_will_not_overwrite_its_problem(tmp_path):
    path = tmp_path / "wave.json"
    path.write_text("{}")
    assert invoke("solve", path, "--output", path).exit_code == 2
    assert path.read_text() == "{}"
