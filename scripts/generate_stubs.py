"""Write the typed Python stubs for proto/ into client/, or into the folder given."""

import os
import sys
import sysconfig
from importlib.resources import files
from pathlib import Path

from grpc_tools import protoc

ROOT = Path(__file__).resolve().parent.parent


def generate(target: Path) -> None:
    # protoc looks for mypy-protobuf's plug-ins on the PATH.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    schemas = sorted((ROOT / "proto").rglob("*.proto"))
    services = [schema for schema in schemas if schema.stem.endswith("_service")]
    includes = [f"-I{ROOT / 'proto'}", f"-I{files('grpc_tools') / '_proto'}"]
    for outputs, sources in (
        ([f"--python_out={target}", f"--mypy_out=quiet:{target}"], schemas),
        ([f"--grpc_python_out={target}", f"--mypy_grpc_out=quiet:{target}"], services),
    ):
        if protoc.main(["protoc", *includes, *outputs, *map(str, sources)]):
            sys.exit("protoc failed")


if __name__ == "__main__":
    generate(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "client")
