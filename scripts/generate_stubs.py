"""Write the typed Python stubs for proto/, and its comments, into client/ or the folder given."""

import json
import os
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet
from grpc_tools import protoc

ROOT = Path(__file__).resolve().parent.parent


def generate(target: Path) -> None:
    # protoc looks for mypy-protobuf's plug-ins on the PATH.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    schemas = sorted((ROOT / "proto").rglob("*.proto"))
    services = [schema for schema in schemas if schema.stem.endswith("_service")]
    includes = [f"-I{ROOT / 'proto'}", f"-I{files('grpc_tools') / '_proto'}"]
    with tempfile.TemporaryDirectory() as folder:
        described = Path(folder) / "schema.binpb"
        for outputs, sources in (
            ([f"--python_out={target}", f"--mypy_out=quiet:{target}"], schemas),
            ([f"--grpc_python_out={target}", f"--mypy_grpc_out=quiet:{target}"], services),
            ([f"--descriptor_set_out={described}", "--include_source_info"], schemas),
        ):
            if protoc.main(["protoc", *includes, *outputs, *map(str, sources)]):
                sys.exit("protoc failed")
        compiled = FileDescriptorSet.FromString(described.read_bytes())
    # For /openapi.json. One a line and sorted, so that branches merge.
    by_name = dict(pair for file in compiled.file for pair in comments(file))
    text = json.dumps(by_name, indent=0, sort_keys=True) + "\n"
    (target / "pickwave" / "v1" / "_comments.json").write_text(text, newline="\n")


def comments(file: FileDescriptorProto) -> Iterator[tuple[str, str]]:
    """The full name of each declaration that has a comment, and that with its lines joined."""
    for location in file.source_code_info.location:
        # The path of a declaration alternates a list's field number and an index into that list.
        if not location.leading_comments or len(location.path) % 2:
            continue
        part: Any = file
        name = file.package
        for number, index in zip(location.path[::2], location.path[1::2], strict=True):
            part = getattr(part, part.DESCRIPTOR.fields_by_number[number].name)[index]
            name += f".{part.name}"
        paragraphs = location.leading_comments.split("\n\n")
        yield name, "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)


if __name__ == "__main__":
    generate(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "client")
