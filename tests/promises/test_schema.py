"""The stored schema, which `make lint` compares with, tells a break from an addition."""

import shutil
import subprocess

import pytest

from tests.promises.record import BUF, SCHEMA
from tests.support.command import ROOT


@pytest.mark.parametrize(
    ("replacement", "is_break"),
    [("string sku =", False), ("string item =", True), ("bytes sku =", True)],
)
def test_a_changed_field_is_a_break(tmp_path, replacement, is_break):
    shutil.copytree(ROOT / "proto", tmp_path / "proto")
    shutil.copy(ROOT / "buf.yaml", tmp_path)
    schema = tmp_path / "proto" / "pickwave" / "v1" / "order.proto"
    schema.write_text(
        schema.read_text().replace("string sku =", replacement) + "message Added {}\n"
    )
    command = [BUF, "breaking", "--against", SCHEMA]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode != 0, '"OrderLine"' in done.stdout) == (is_break, is_break)
