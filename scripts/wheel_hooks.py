"""Hatchling's hooks for the wheel: its metadata comes from sdk/python, and it gains dcl-host and HiGHS.

They are laid out as by `make install`, with the environment as the prefix. The host
then finds HiGHS, and the plugins that pip installs beside it, without any setting.
"""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

# Go's target and the wheel's tag. HiGHS sets the oldest glibc, and Go the oldest macOS.
PLATFORMS = {
    ("Linux", "x86_64"): ("linux", "amd64", "manylinux_2_17_x86_64"),
    ("Linux", "aarch64"): ("linux", "arm64", "manylinux_2_17_aarch64"),
    ("Darwin", "x86_64"): ("darwin", "amd64", "macosx_12_0_x86_64"),
    ("Darwin", "arm64"): ("darwin", "arm64", "macosx_12_0_arm64"),
    ("Windows", "AMD64"): ("windows", "amd64", "win_amd64"),
}


class Metadata(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        sdk = tomllib.loads(Path(self.root, "sdk/python/pyproject.toml").read_text(encoding="utf-8"))["project"]
        metadata.update({key: sdk[key] for key in metadata["dynamic"]})
        metadata["dependencies"] = [*sdk["dependencies"], *sdk["optional-dependencies"]["pandas"]]


class Host(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        system, machine = platform.system(), platform.machine()
        if (system, machine) not in PLATFORMS or (system == "Linux" and platform.libc_ver()[0] != "glibc"):
            sys.exit(
                f"There is no HiGHS for this {system} on {machine}, and so no wheel. "
                "Build dcl-host with `make static`, put it on the path, and install sdk/python[pandas]."
            )
        goos, goarch, tag = PLATFORMS[system, machine]
        self._work = tempfile.TemporaryDirectory()
        host = Path(self._work.name, "dcl-host.exe" if goos == "windows" else "dcl-host")
        build = ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", str(host), "./cmd/dcl-host"]
        self._run(build, CGO_ENABLED="0", GOOS=goos, GOARCH=goarch)
        highs = Path(os.environ.get("DCL_WHEEL_HIGHS") or Path(self.root, ".cache", "highs")).absolute()
        path = os.pathsep.join([os.path.dirname(sys.executable), os.environ.get("PATH", os.defpath)])
        self._run(["sh", "scripts/fetch-highs.sh", highs.as_posix()], PATH=path)

        build_data.update(tag=f"py3-none-{tag}", pure_python=False)
        build_data["shared_scripts"][str(host)] = host.name
        for file in highs.iterdir():
            if file.is_file():
                build_data["shared_data"][str(file)] = f"lib/dcl/{file.name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._work.cleanup()

    def _run(self, command: list[str], **variables: str) -> None:
        if shutil.which(command[0]) is None:
            sys.exit(f"Building the wheel needs `{command[0]}` on the path. Install it, or install a built wheel.")
        if subprocess.run(command, cwd=self.root, env=os.environ | variables, check=False).returncode != 0:
            sys.exit(f"The wheel was not built, because this failed: {' '.join(command)}")
