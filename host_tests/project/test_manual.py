"""The manual: its examples, its links, and its lists."""

import ast
import doctest
import re
import shlex

import gsw
import pytest

from ctdo_tools import cli
from ctdo_tools.data import readers
from ctdo_tools.targets.emulators import build
from devtools import setup
from helpers.support import ROOT, csv_rows

PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("boards/*/README.md")]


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
        if (
            words[0] in ("flash", "check", "monitor", "fetch", "clock", "tables")
            or "logs/" in line
        ):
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


def test_the_readme_names_every_system_package_that_the_set_up_installs(monkeypatch):
    asked = []
    monkeypatch.setattr(setup, "install", asked.extend)
    monkeypatch.setattr(build, "interpreter", str)
    setup.main(setup.NAMES)
    rows = re.findall(
        r"(?m)^\| `make \w+` \| (?:those, and )?(.*) \|$", (ROOT / "README.md").read_text()
    )
    assert sorted(", ".join(rows).split(", ")) == asked


def test_the_contributors_reader_works_as_written(ctdo, tmp_path, monkeypatch):
    """Salinity is gsw's. The example is one file and one more name in READERS."""
    text = (ROOT / "CONTRIBUTING.md").read_text().partition("## Add a file format")[2]
    sample, source = re.findall(r"(?s)```(?:text|python)\n(.*?)```", text)[:2]
    (tmp_path / "acme.py").write_text(source)
    (tmp_path / "cast").write_text(sample + "20260601 120020 T=11.0\n")
    monkeypatch.setattr(readers, "__path__", [*readers.__path__, str(tmp_path)])
    monkeypatch.setattr(readers, "READERS", (*readers.READERS[:-1], "acme", readers.READERS[-1]))
    status, out, err = ctdo("replay", tmp_path / "cast")
    rows = csv_rows(out)
    assert status == 0
    assert float(rows[0]["salinity"]) == pytest.approx(gsw.SP_from_C(38, 10, 100), abs=1e-4)
    assert rows[2]["salinity"] == ""
    assert "wrong number of cells (first on line 4)" in err
    assert ctdo("export", tmp_path / "cast", "-o", tmp_path / "a.csv")[0] == 0
    assert "\n2026-06-01T12:00:10Z," in (tmp_path / "a.csv").read_text()


def test_each_file_that_the_contributors_guide_names_exists():
    text = re.sub(r"(?s)```.*?```", "", (ROOT / "CONTRIBUTING.md").read_text())
    paths = "\n".join(
        f"/{path}/"
        for folder in ("firmware", "tools", "host_tests")
        for path in (ROOT / folder).rglob("*")
    )
    named = set(re.findall(r"`(\w[\w/]*(?:\.py|\.pyi|\.toml|/))`", text)) - {"acme.py", "build/"}
    assert len(named) > 50
    assert [name for name in named if f"/{name.rstrip('/')}/" not in paths] == []
