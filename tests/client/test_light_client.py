"""`pip install ./client` stays in step with the whole product, and has all that it imports."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.command import ROOT

WHOLE, LIGHT = (
    tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    for folder in (ROOT, ROOT / "client")
)


def names(requirements):
    parsed = map(Requirement, requirements)
    return {canonicalize_name(each.name) for each in parsed if each.marker is None}


def imported_by_the_client():
    for source in (ROOT / "client" / "pickwave").rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_it_has_the_version_command_and_requirements_of_the_whole():
    for key in ("version", "requires-python", "scripts"):
        assert LIGHT[key] == WHOLE[key]
    assert set(LIGHT["dependencies"]) < set(WHOLE["dependencies"])
    assert not names(LIGHT["dependencies"]) & {"numba", "mip", "dbos"}


def test_it_installs_every_library_that_it_imports():
    listed = names(LIGHT["dependencies"])
    installed = listed.union(*(names(requires(name) or ()) for name in listed))
    providers = packages_distributions()
    own = {"pickwave", "pickwave_service", *sys.stdlib_module_names}
    libraries = set(imported_by_the_client()) - own
    assert {"grpc", "typer"} <= libraries
    for library in libraries:
        assert installed & set(map(canonicalize_name, providers[library])), library
