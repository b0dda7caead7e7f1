"""Make an executable that runs a plugin's script in this Python environment.

python -m dcl_sdk plugin.py dcl-plugin-NAME
"""

import argparse
import os
import shlex
import sys
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m dcl_sdk", description="Make a plugin's script an executable.")
    parser.add_argument("script", type=Path, help="the file that calls dcl_sdk.serve")
    parser.add_argument("executable", type=Path, help="the file to write, named dcl-plugin-NAME")
    args = parser.parse_args()
    if not args.script.is_file():
        parser.error(f"there is no file {args.script}")
    if not args.executable.name.startswith("dcl-plugin-") or args.executable.resolve() == args.script.resolve():
        parser.error(
            f"cannot write {args.executable}; give a new file named dcl-plugin-NAME, or the host won't find it"
        )
    command = [sys.executable, str(args.script.resolve())]
    if os.name == "nt":
        args.executable.with_suffix(".cmd").write_text('@"{}" "{}" %*\n'.format(*command))
    else:
        args.executable.write_text(f'#!/bin/sh\nDCL_PLUGIN_EXECUTABLE="$0" exec {shlex.join(command)} "$@"\n')
        args.executable.chmod(0o755)


if __name__ == "__main__":
    main()
