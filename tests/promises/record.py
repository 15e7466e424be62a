"""Records what a release promises. `make promises` runs it.

The lists in released/ are replaced, unless the code breaks them. The files in stored/VERSION/ are
written once, by that version, and never again.
"""

import csv
import json
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

import pickwave
from tests.promises import command_names, sdk_names
from tests.support.command import run_pickwave

RELEASED = Path(__file__).parent / "released"
STORED = Path(__file__).parent / "stored"
SCHEMA = RELEASED / "schema.binpb"
BUF = Path(sysconfig.get_path("scripts")) / "buf"
_STORED_ORDERS = 6


def released(name):
    return json.loads((RELEASED / f"{name}.json").read_text())


def record(source):
    """`source` is the tree that `pickwave` is imported from."""
    lists = {"sdk": sdk_names.list_names(), "commands": command_names.list_commands()}
    if RELEASED.exists():
        breaks = sdk_names.find_breaks(released("sdk"), lists["sdk"])
        breaks += command_names.find_breaks(released("commands"), lists["commands"])
        if subprocess.run([BUF, "breaking", "--against", SCHEMA], cwd=source).returncode:
            breaks.append("the schema has the breaks above")
        if breaks:
            sys.exit("\n".join(["Nothing is recorded, since the last release is broken:", *breaks]))
    RELEASED.mkdir(exist_ok=True)
    subprocess.run([BUF, "build", "--exclude-source-info", "-o", SCHEMA], cwd=source, check=True)
    for name, entries in lists.items():
        lines = (f"{json.dumps(key)}: {json.dumps(entries[key])}" for key in sorted(entries))
        (RELEASED / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    version = tomllib.loads((source / "pyproject.toml").read_text())["project"]["version"]
    if not (STORED / version).exists():
        with TemporaryDirectory() as folder:
            _write_files(source / "examples" / "wms", Path(folder))
            shutil.copytree(folder, STORED / version)


def _write_files(example, folder):
    header, *rows = csv.reader((example / "orders.csv").read_text().splitlines())
    kept = list(dict.fromkeys(row[0] for row in rows))[:_STORED_ORDERS]
    export = folder / "orders.csv"
    with export.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [header, *(r for r in rows if r[0] in kept)]
        )
    shutil.copy(example / "site.toml", folder / "example_site.toml")
    _run("init", export, "-o", folder / "drafted_site.toml")
    for kind in ("example", "drafted"):
        site = folder / f"{kind}_site.toml"
        _run("import", export, "--site", site, "-o", folder / f"{kind}_problem.json")
    # A generated problem has fields that no import sets.
    _run("generate", "tiny", 5, "-o", folder / "tiny_problem.json")
    for kind in ("example", "tiny"):
        problem, solution = (folder / f"{kind}_{part}.json" for part in ("problem", "solution"))
        _run("solve", problem, "--time-limit", 3, "--threads", 1, "-o", solution)


def _run(*arguments):
    if (done := run_pickwave(*arguments)).returncode:
        sys.exit(done.stderr)


if __name__ == "__main__":
    record(Path(pickwave.__file__).resolve().parents[2])
