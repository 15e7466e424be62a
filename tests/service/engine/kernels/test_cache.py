"""A kernel is compiled again after any change to what it calls or reads, and only then."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pickwave_service

FILES = {
    "far/__init__.py": "ONE = 1",
    "far/amounts.py": "from . import ONE\nTEN = 10 * ONE",
    "far/table.txt": "100",
    "callee.py": """
from pathlib import Path
from pickwave_service.far import amounts
from pickwave_service.engine.kernels.decorators import kernel
READ = int((Path(__file__).parent / "far/table.txt").read_text())
@kernel
def inner():
    return amounts.TEN + READ
""",
    "caller.py": """
from pickwave_service.callee import inner
from pickwave_service.engine.kernels.decorators import entry
@entry
def outer():
    return inner()
""",
    "unrelated.py": "",
}
CALL = "from pickwave_service.caller import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    """The real package, with a few more modules."""
    folder = tmp_path / "pickwave_service"
    shutil.copytree(Path(pickwave_service.__file__).parent, folder)
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


def run(package, code=CALL):
    """The kernel's answer, and whether it came from the cache."""
    env = os.environ | {"PICKWAVE_CACHE_DIR": str(package.parent / "cache")}
    command = [sys.executable, "-B", "-c", code]
    answer, hits = subprocess.check_output(command, cwd=package.parent, env=env).split()
    return int(answer), hits == b"1"


def test_a_change_reaches_the_kernel_from_any_file_that_it_depends_on(package):
    assert run(package) == (110, False)
    (package / "unrelated.py").write_text("CHANGED = True")
    assert run(package) == (110, True)
    (package / "far/__init__.py").write_text("ONE = 2")
    assert run(package) == (120, False)
    (package / "far/table.txt").write_text("300")
    assert run(package) == (320, False)


def test_an_upgrade_under_a_running_process_leaves_no_old_kernel_behind(package):
    upgrade = "import time; time.sleep(0.05); open(far.__file__, 'w').write('ONE = 2')"
    assert run(package, f"from pickwave_service import far; {upgrade}; {CALL}") == (110, False)
    assert run(package) == (120, False)
