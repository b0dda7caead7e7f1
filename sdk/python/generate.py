"""Generate dcl_sdk/_pb from sdk/proto. `make generate` runs this."""

import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROTO = HERE.parent / "proto"


def main() -> None:
    sources = sorted(str(path.relative_to(PROTO)) for path in PROTO.rglob("*.proto"))
    with tempfile.TemporaryDirectory() as out:
        protoc = [sys.executable, "-m", "grpc_tools.protoc", "-I.", f"--python_out={out}", f"--pyi_out={out}"]
        subprocess.run(protoc + sources, cwd=PROTO, check=True)
        for path in Path(out, "dcl", "v1").iterdir():
            # protoc can only name Python packages after the folders of the .proto files.
            text = path.read_text().replace("from dcl.v1 import", "from . import").replace("'dcl.v1.", "'dcl_sdk._pb.")
            (HERE / "dcl_sdk" / "_pb" / path.name).write_text(text)


if __name__ == "__main__":
    main()
