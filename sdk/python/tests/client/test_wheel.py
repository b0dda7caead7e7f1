"""The wheel, as a user without Go or a checkout has it."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


def without_ours():
    return {k: v for k, v in os.environ.items() if not k.startswith(("DCL_", "PYTHON", "MAKE", "CONDA", "VIRTUAL_ENV"))}


class Environment:
    """A new virtual environment that is never activated."""

    def __init__(self, folder):
        venv.create(folder, symlinks=True)
        self.folder = folder
        self.site = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))

    def borrow(self, requirements, extra=""):
        """Link packages, and all that they require, from the tests' environment. That saves a second download."""
        for requirement in map(Requirement, requirements):
            if requirement.marker and not requirement.marker.evaluate({"extra": extra}):
                continue
            package = metadata.distribution(canonicalize_name(requirement.name))
            for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
                if not (self.site / top).exists():
                    (self.site / top).symlink_to(package.locate_file(top))
            self.borrow(package.requires or ())

    def install(self, *arguments, **variables):
        command = [*PIP, "--python", self.folder / "bin" / "python", "install", "--no-compile", *arguments]
        subprocess.run(command, env=without_ours() | variables, check=True)

    def run(self, program, *arguments):
        """Run one of its programs from outside the checkout, with nothing at all on the path."""
        variables = without_ours() | {"PATH": str(self.folder / "nothing"), "XDG_CONFIG_HOME": str(self.folder)}
        command = [self.folder / "bin" / program, *arguments]
        return subprocess.run(command, env=variables, cwd=self.folder, stdout=subprocess.PIPE, check=True).stdout


@pytest.fixture(scope="module")
def wheel(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run(["make", "-C", root, "wheel", f"DIST={folder}"], env=without_ours(), check=True)
    (built,) = folder.glob("*.whl")
    return built


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("user") / "an environment")
    with zipfile.ZipFile(wheel) as archive:
        (about,) = (path for path in zipfile.Path(archive).iterdir() if path.name.endswith(".dist-info"))
        environment.borrow(metadata.PathDistribution(about).requires, extra="sklearn")
    environment.borrow(metadata.packages_distributions()["xgboost"])
    environment.install("--no-index", f"{wheel}[sklearn]")  # This fails if a requirement is not met.
    return environment


def test_the_host_finds_highs_and_the_plugin(wheel, installed):
    assert not wheel.name.endswith("-any.whl")
    assert "MIT" in (installed.folder / "lib" / "dcl" / "HiGHS-LICENSE.txt").read_text()
    entries = {entry["name"]: entry for entry in json.loads(installed.run("dcl-host", "plugins", "--json"))}
    assert not entries["highs"].get("unavailable")
    assert Path(entries["pretrained"]["origin"]).parent == installed.folder / "bin"


def test_concrete_with_five_learners(installed):
    if not os.environ.get("DCL_DATA_DIR"):
        (pytest.fail if os.environ.get("DCL_TEST_STRICT") else pytest.skip)("it needs DCL_DATA_DIR")
    script = shutil.copy(Path(__file__).with_name("concrete.py"), installed.folder)
    printed = installed.run("python", script, Path(os.environ["DCL_DATA_DIR"], "concrete.csv").absolute())
    results = [json.loads(line) for line in printed.splitlines()]
    assert len({result["components"]["learner"]["name"] for result in results}) == 5
    for result in results:
        solution, components = result["solution"], result["components"]
        print(components["learner"]["name"], solution["objective"], solution["source"], result["seconds"]["total"])
        assert solution["verdict"] == "supported"
        assert components["solver"]["name"] == "highs"
        # The answer may be a measured row, which is supported whatever the learner. So look at the search too.
        assert any(step.get("backtrack", step)["verdict"] == "supported" for step in result["iterations"])


def test_an_install_from_git_builds_the_host(root, wheel, tmp_path):
    """It clones the last commit, and borrows the HiGHS that was fetched for the wheel."""
    environment = Environment(tmp_path / "environment")
    environment.install("--no-deps", f"git+{root.as_uri()}", DCL_WHEEL_HIGHS=str(root / ".cache" / "highs"))
    result = json.loads(environment.run("dcl-host", "--learner=cart", "--json", "--quiet"))
    assert (result["solution"]["verdict"], result["components"]["solver"]["name"]) == ("supported", "highs")
