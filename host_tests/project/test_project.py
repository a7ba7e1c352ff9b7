"""The project as a whole: generated files, packaging, the type check, and the manual."""

import ast
import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
import venv

import pytest

from ctdo import flags
from ctdo_tools import cli
from ctdo_tools.common import cache
from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.targets.emulators import build, npm
from devtools import setup
from devtools.generate import fold, mip
from helpers.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("boards/*/README.md")]
SOURCES = [*mpy_compiler.firmware_sources().values(), ROOT / "firmware/main.py"]


def test_generated_files_are_in_step():
    """If not, run `make generate`."""
    for name, text in mip.packages().items():
        assert (ROOT / name).read_text() == text
    for name, text in fold.modules().items():
        assert (fold.FOLDER / f"{name}.py").read_text() == text


def test_mpy_cross_compiles_every_file(tmp_path):
    for path in (*SOURCES, *ROOT.glob("boards/*/config.py")):
        assert mpy_compiler.compile_file(path, path.name, tmp_path).read_bytes()[:2] == b"M\x06"


def test_every_module_imports_on_a_board_and_dir_is_cheap(on):
    board = on("m4f")
    for name in mpy_compiler.firmware_sources():
        if not re.search("startup|console|usb|rp2040", name):  # QEMU's has no `time`, nor its ROM
            module = mpy_compiler.module_name(name)
            package, _, last = module.rpartition(".")
            public = package == "ctdo" and last[0] != "_"
            board.run(f"from ctdo import {last}" if public else f"import {module}")
            if name.count("/") == 2 and name.endswith("__init__.py"):
                board.reset()
    board.reset()
    assert (
        int(board.run("import ctdo, gc\ndir(ctdo)\ngc.collect()\nprint(gc.mem_alloc())")) < 15000
    )


def test_the_firmware_uses_no_method_that_micropython_lacks(on):
    """Its stubs take str, int and the like from CPython, so mypy lets `zfill` through."""
    kinds = "str, bytes, bytearray, int, float, list, tuple, dict, set"
    listing = f"print(*[name for kind in ({kinds}) for name in dir(kind) if name[0] != '_'])"
    lacking = set(on("cpython").run(listing).split()) - set(on("m0").run(listing).split())
    assert {"zfill", "bit_length"} <= lacking
    for path in SOURCES:
        calls = (n.func for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.Call))
        assert not {f.attr for f in calls if isinstance(f, ast.Attribute)} & lacking, path


def test_flags_that_are_compiled_in_are_those_of_ctdo_flags():
    """Only `compute` has copies, which keep it within its size."""
    text = "".join(path.read_text() for path in SOURCES)
    copies = [
        (n, int(v)) for n, v in re.findall(r"_(\w+) = const\((\d+)\)", text) if n in vars(flags)
    ]
    assert len(copies) == 9
    assert copies == [(name, getattr(flags, name)) for name, _ in copies]


def test_no_module_reaches_into_anothers_private_names():
    """A module with an underscore is private to its package, and may be imported within it."""
    paths = [*SOURCES, *ROOT.glob("tools/**/*.py")]
    allowed = {path.parent.name if path.stem == "__init__" else path.stem for path in paths}
    allowed |= {"_machine", "_ActionsContainer", "_replace"}  # MicroPython's and Python's own
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text())):
            match node:
                case ast.Attribute(ast.Name("self") | ast.Call(ast.Name("super"))):
                    names = []
                case ast.Attribute(_, name):
                    names = [name]
                case ast.ImportFrom(_, imported):
                    names = [each.name for each in imported]
                case _:
                    names = []
            private = {name for name in names if name[0] == "_" and name[-2:] != "__"}
            assert private <= allowed, path


def test_imports_run_one_way():
    """Each folder, and those that it must not import from."""
    above = {
        "firmware/ctdo/sensors": "instrument",
        "firmware/ctdo/corrections": "instrument|sensors",
        "firmware/ctdo/kernels": "instrument|sensors|corrections",
    }
    for folder, names in above.items():
        text = "".join(path.read_text() for path in (ROOT / folder).rglob("*.py"))
        assert text
        assert not re.search(rf"(?m)^ *from ctdo\w*(\.| import .*\b)({names})\b", text)


def test_a_cpython_only_call_fails_the_type_check(tmp_path):
    if not (ROOT / "build/stubs/ready").exists():
        pytest.skip("needs MicroPython's stubs: `make test` installs them")
    (tmp_path / "a.py").write_text(
        "import math, time\ntime.ticks_ms()\ntime.monotonic()\nmath.fsum([])\n"
    )
    command = ["bash", ROOT / ".ci/typecheck", "rp2", tmp_path / "a.py"]
    report = subprocess.run(command, capture_output=True, text=True).stdout
    assert re.findall(r'no attribute "(\w+)"', report) == ["monotonic", "fsum"]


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_manuals_examples_run_and_its_links_hold(ctdo, need, page, tmp_path, monkeypatch):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"(?m)^#+ (.*)", path.read_text()) if anchor else [""]
        assert anchor in [
            re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
        ]
    sessions = "\n\n".join(re.findall(r"(?s)```pycon\n(.*?)```", text))
    test = doctest.DocTestParser().get_doctest(sessions, {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    shell = "".join(re.findall(r"(?s)```sh\n(.*?)```", text)).replace("\\\n", "")
    for line in re.findall(r"(?m)^ctdo (.*)", shell):
        words = shlex.split(line, comments=True)
        if words[0] in ("flash", "monitor", "fetch", "clock", "tables") or "logs/" in line:
            assert cli._parser(words[0]).parse_args(cli._joined(words))  # other tests run these
        else:
            need("m4f" if "--on" in words else "cpython")
            assert ctdo(*words)[0] == 0, line


def test_the_api_page_names_every_public_function():
    manual = "".join(page.read_text() for page in PAGES)
    package = ROOT / "firmware/ctdo"
    for path in (*package.glob("[a-z]*.py"), *package.glob("corrections/[a-z]*.py")):
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
                assert re.search(rf"\b{node.name}\b", manual), f"{path.name}: {node.name}"


def test_an_idle_emulated_board_is_not_a_stopped_process(on):
    """That would get the tests hung up, if run in the background of a shell that then exits."""
    board = on("m0")
    board.run("pass")
    assert os.waitpid(board._qemu._process.pid, os.WUNTRACED | os.WNOHANG) == (0, 0)


def test_the_readme_names_every_system_package_that_the_set_up_installs(monkeypatch):
    asked = []
    monkeypatch.setattr(setup, "install", asked.extend)
    monkeypatch.setattr(build, "interpreter", str)
    setup.main(build.NAMES)
    rows = re.findall(
        r"(?m)^\| `make \w+` \| (?:those, and )?(.*) \|$", (ROOT / "README.md").read_text()
    )
    assert sorted(", ".join(rows).split(", ")) == asked


@pytest.mark.parametrize("turned_off", ["", "1"])
def test_installing_system_packages_is_announced_and_can_be_turned_off(
    monkeypatch, capsys, turned_off
):
    ran = []
    monkeypatch.setenv("CTDO_NO_APT", turned_off)
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(shutil, "which", lambda name: name if name == "apt-get" else None)
    monkeypatch.setattr(subprocess, "run", lambda command, **_: ran.append(command[-1]))
    setup.install(["cmake"])
    assert ran == ([] if turned_off else ["update", "cmake"])
    assert ("cmake" in capsys.readouterr().err) != bool(turned_off)


def test_a_download_is_announced_before_it_begins_and_only_once(monkeypatch, capsys, tmp_path):
    said = []
    monkeypatch.setenv("CTDO_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "run", lambda *_: said.append(capsys.readouterr().err))
    for _ in range(2):
        npm.node_modules.cache_clear()
        npm.node_modules("left", "left@1.0.0")
    assert said == [f"downloading left@1.0.0 from npm, into {tmp_path / 'left'}\n"]
    assert not capsys.readouterr().err
