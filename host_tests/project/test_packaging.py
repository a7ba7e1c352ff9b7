"""The wheel, installed alone."""

import re
import shutil
import subprocess
import sys
import venv
import zipfile

import pytest

from helpers.support import ROOT


@pytest.fixture(scope="module")
def source_copy(tmp_path_factory):
    """The working tree as a repository of its own, so that the tests see uncommitted work too."""
    folder = tmp_path_factory.mktemp("source")
    for name in ("firmware", "tools", "boards", "examples"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], ["commit", "-m", "test"]):
        subprocess.run([*git, *words], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_alone_it_works_outside_the_checkout(source_copy, tmp_path, route):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    pip, scripts = (sys.executable, "-m", "pip"), tmp_path / "env/bin"
    venv.create(tmp_path / "env")
    package = f"git+file://{source_copy}"
    if route == "wheel":
        assert run(*pip, "wheel", "--no-deps", "--no-build-isolation", source_copy).returncode == 0
        package = next(tmp_path.glob("*.whl"))
        with zipfile.ZipFile(package) as wheel:
            assert not [name for name in wheel.namelist() if re.search("devtools|bench", name)]
    assert run(*pip, "--python", scripts / "python", "install", package).returncode == 0
    found = run(
        scripts / "python", "-c", "import ctdo; print(ctdo.__file__, ctdo.compute(38, 10, 100, 0))"
    )
    assert str(tmp_path) in found.stdout
    assert "34.8618" in found.stdout
    cast = tmp_path / "env/share/ctdo/examples/simulated_cast.csv"
    assert run(scripts / "ctdo", "replay", cast, "--check", "0.01").returncode == 0
    assert run(scripts / "ctdo", "verify").returncode == 0
    for words in (
        ["replay", cast, "--plot", "a.png"],
        ["tables", "--fpu", "-o", "a.py"],
        ["flash", "esp32"],
        ["export", cast, "-o", "a.nc"],
    ):
        ran = run(scripts / "ctdo", *words)
        extra = "export" if words[0] == "export" else "tools"
        assert ran.returncode == 2
        assert f"`{extra}` extra" in ran.stderr
