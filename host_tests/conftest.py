"""Interpreters as fixtures. One that cannot be had is a skip that names the remedy."""

import contextlib
import gc
import os

import pytest
from hypothesis import settings

from ctdo_tools import cli
from ctdo_tools.common.errors import Unavailable
from ctdo_tools.targets.registry import open_target
from devtools import setup
from devtools.wired_pico import WiredPico
from helpers import cast
from helpers.support import ROOT, csv_rows

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
setup.let_boards_import_simulations()


def pytest_addoption(parser):
    parser.addoption("--fast", action="store_true", help="skip what needs more than pip")


def pytest_collection_finish():
    gc.freeze()  # or each gc.collect() of the firmware's would go through every library


@pytest.fixture(scope="session")
def need(request):
    def check(name):
        if name != "cpython" and request.config.getoption("fast"):
            pytest.skip("only in make test")
        try:
            if name != "cpython":
                setup.provide(name)
        except Unavailable as error:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))

    return check


@pytest.fixture(scope="session")
def on(need):
    """`on("m0")` is that target, started once."""
    opened = {}

    def get(name):
        need(name)
        if name not in opened:
            opened[name] = open_target(name)
        elif hasattr(opened[name], "reset"):
            opened[name].reset()
        return opened[name]

    yield get
    for target in opened.values():
        target.close()


@pytest.fixture
def ctdo(capsys):
    """Run the command line in this process: (status, stdout, stderr)."""

    def run(*words):
        try:
            status = cli.main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run


@pytest.fixture
def instrument(need):
    """Makes a Pico that is sampling the simulated cast, with `more` added to its config.

    It has ctdo frozen in, which starts several times sooner.
    """
    need("pico-frozen")
    with contextlib.ExitStack() as stack:

        def make(more="", files=None, until=b"$PCTDO"):
            pico = stack.enter_context(WiredPico(cast.sensors(), firmware="pico-frozen"))
            config = (ROOT / "boards/rpi_pico/config.py").read_bytes() + more.encode()
            main = (ROOT / "firmware/main.py").read_bytes()
            pico.enter_repl()
            pico.write_files({"main.py": main, "config.py": config, **(files or {})})
            pico.cut_power()
            pico.resets.clear()
            pico.console.clear()
            pico.run_until(lambda: until in pico.console and pico.console.endswith(b"\n"))
            return pico

        yield make


@pytest.fixture
def on_a_disk(tmp_path, monkeypatch):
    """For firmware that keeps files in the board's own folder."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def replay_bytes(ctdo, tmp_path):
    """Replay a file with this content: (status, rows, stderr)."""

    def run(content, *options):
        (tmp_path / "cast").write_bytes(content)
        status, out, err = ctdo("replay", tmp_path / "cast", *options)
        return status, csv_rows(out), err

    return run
