"""The kernels that are compiled for an Arm FPU and for the RP2040."""

import importlib
import shutil
import subprocess

import numpy as np
import pytest
from pytest import approx

from ctdo import compute
from ctdo.kernels import ocean
from ctdo_tools.kernels.codegen import fpu, kernel, rp2040, thumb
from ctdo_tools.kernels.kernel_fit.request import PRESETS
from devtools.wired_pico import WiredPico
from helpers import accuracy
from helpers.kernel_errors import FOLDER, measured, stated
from helpers.support import ROOT, awkward_rows, csv_rows, edit

BACK_ENDS, BOARDS = {"fpu": fpu, "rp2040": rp2040}, {"fpu": "m4f", "rp2040": "pico"}
OCEAN = (FOLDER / "ocean.py").read_text()
each_machine = pytest.mark.parametrize("machine", BACK_ENDS)


def imports(machine):
    return f"from ctdo.kernels.{machine} import compute, in_place\nfrom array import array"


def edge_rows(random):
    """Bad input, and each limit of `compute` with the float on either side of it."""
    rng, good = np.random.default_rng(3), (38, 10, 100, 250)
    rows = rng.uniform((-1, -25, -1500, -50), (400, 105, 21000, 1100), (random, 4)).tolist()
    rows += [(c, 10, 0, 250) for c in (0.011, 0.009, 0.002, 0.001, 0, -0.001, -0.2)]
    limits = {1: (-20, -2, 32, 35, 100), 2: (-1000, 0, 2000, 1e4, 2e4), 3: (-1e4, 0, 1000, 1e4)}
    for place, values in limits.items():
        for limit in np.float32(values):
            for value in (limit, *np.nextafter(limit, np.float32([-1e9, 1e9]))):
                rows.append((*good[:place], float(value), *good[place + 1 :]))
    awkward = awkward_rows(good) + awkward_rows((1, 10, 100, 250))
    return rows + list({repr(row): row for row in awkward}.values())


def assert_alike(rows, got, right):
    for row, result in zip(rows, got, strict=True):
        assert result == approx(right(*row), rel=2e-5, abs=2e-5, nan_ok=True), row
        assert result[4] == right(*row)[4], row


@each_machine
def test_the_shipped_kernel_came_from_this_tool(ctdo, tmp_path, machine):
    assert ctdo("tables", f"--{machine}", "-o", tmp_path / "k.py")[0] == 0
    assert (FOLDER / f"{machine}.py").read_text() == (tmp_path / "k.py").read_text()


@each_machine
def test_accuracy_against_gsw_and_seawater(on, machine):
    count, board = 5000 if machine == "fpu" else 300, on(BOARDS[machine])
    rows = np.vstack([accuracy.samples(count, s_range) for s_range in ((2, 42), (0, 2))])
    error, _ = accuracy.errors(board, rows, f"ctdo.kernels.{machine}")
    assert (error.max(axis=0) <= (2e-5, 3e-5, 2e-6, 2e-6)).all()


@each_machine
def test_flags_and_bad_input_are_computes(on, machine):
    rows = edge_rows(1500 if machine == "fpu" else 600)
    assert_alike(rows, on(BOARDS[machine]).map("compute", rows, imports(machine)), compute)


@each_machine
def test_a_compiled_table_keeps_its_errors_and_flags(on, machine):
    """The errors are against gsw and seawater, and the flags are those of the table in Python."""
    board, source = on(BOARDS[machine]), BACK_ENDS[machine].source(kernel.reduced(OCEAN))
    assert stated(source) == stated(OCEAN)
    assert f"--{machine} \\\n" in source
    worst, bits = measured(board, source, PRESETS["ocean"].spans(), 100)
    assert (worst <= stated(source)).all()
    assert not bits.any()
    rows = edge_rows(100)
    assert_alike(rows, board.map("compute", rows), ocean.compute)


@each_machine
def test_in_place_with_the_heap_locked(on, machine):
    samples = [(38, 10, 100, 250), (0.1, 4, 0, 400), (0, 10, 0, 250)]
    source = f"""{imports(machine)}
import micropython
a = array("f", [x for sample in {samples} for x in sample + (0,) * 5])
run, flags = in_place(a), 0
micropython.heap_lock()
flags = run()
micropython.heap_unlock()
print(flags, *a)
"""
    last, *got = (float(word) for word in on(BOARDS[machine]).run(source).split())
    assert got == approx([x for each in samples for x in (*each, *compute(*each))], rel=2e-5)
    assert last == got[-1] != 0


def test_fpu_in_a_hard_interrupt_disturbs_nothing(on):
    source = f"""{imports("fpu")}
import ctdo, emulator
a = array("f", (0.1, 4, 0, 400, 0, 0, 0, 0, 0))
run = in_place(a)
right = compute(38.0, 10.0, 100.0, 250.0), ctdo.compute(38.0, 10.0, 100.0, 250.0)
emulator.every(5000, run)
seen = wrong = 0
while seen < 500:
    a[4] = 0.0
    wrong += right != (compute(38.0, 10.0, 100.0, 250.0), ctdo.compute(38.0, 10.0, 100.0, 250.0))
    seen += a[4] != 0.0
emulator.every(0, run)  # one more may be pending
print(wrong, a[4])
"""
    assert [*map(float, on("m4f").run(source).split())] == approx(
        [0, compute(0.1, 4, 0, 400)[0]], abs=1e-6
    )


def test_rp2040_in_a_hard_interrupt_disturbs_nothing(on):
    """The interrupted code divides, as the ROM's routines do, on the chip's one divider."""
    source = f"""{imports("rp2040")}
import rp2
from machine import mem32
a = array("f", (0.1, 4, 0, 400, 0, 0, 0, 0, 0))
busy = array("f", (38, 10, 100, 250, 0, 0, 0, 0, 0) * 2)
run, others = in_place(a), in_place(busy)
others()
right = bytes(busy)
dma, word = rp2.DMA(), array("I", [0])
dma.irq(run, hard=True)
paced = dma.pack_ctrl(treq_sel=59, irq_quiet=0, inc_read=0, inc_write=0)
dma.config(read=word, write=word, count=1, ctrl=paced)
seen = wrong = 0
for delay in range(6000, 9600, 6):
    a[4] = 0.0
    mem32[0x50000420] = delay << 16 | 1  # DMA's timer, in cycles: the emulator swaps its halves
    dma.active(1)
    others()
    wrong += bytes(busy) != right
    seen += a[4] != 0.0
dma.close()
print(wrong, seen, a[4])
"""
    wrong, seen, salinity = map(float, on("pico").run(source).split())
    assert (wrong, seen, salinity) == (0, 600, approx(compute(0.1, 4, 0, 400)[0], abs=1e-6))


def test_rp2040_puts_back_a_division_that_was_under_way(on):
    """Its registers are those of the RP2040 datasheet, section 2.3.1.7."""
    source = f"""{imports("rp2040")}
from machine import mem32
run = in_place(array("f", (38, 10, 100, 250, 0, 0, 0, 0, 0)))
def tried(dividend=0xD0000060, divisor=0xD0000064, rest=0xD0000074, quotient=0xD0000070):
    run()
    was_dirty = mem32[dividend + 24] & 2
    mem32[dividend], mem32[divisor] = 1000, 7
    run()
    return was_dirty, mem32[dividend], mem32[divisor], mem32[rest], mem32[quotient]
print(*tried())
"""
    assert on("pico").run(source).split() == ["0", "1000", "7", "6", "142"]


@each_machine
def test_an_array_that_it_would_overrun_is_refused(on, machine):
    source = f"""{imports(machine)}
for wrong in [0.0] * 9, bytearray(9), array('h', [0] * 9), array('f', [0] * 10), array('f'):
    try:
        in_place(wrong)
    except ValueError as error:
        print(error)
"""
    assert on(BOARDS[machine]).run(source).count("9 floats for each sample") == 5


def test_rp2040_frozen_into_the_firmware(need):
    need("pico-frozen")
    with WiredPico(firmware="pico-frozen") as pico:
        pico.enter_repl()
        got = pico.execute(f"{imports('rp2040')}\nprint(*compute(38.0, 10.0, 100.0, 250.0))")
    assert [*map(float, got.split())] == approx(compute(38, 10, 100, 250), rel=2e-6)


@pytest.mark.parametrize("name", ["cpython", "float32", "m0", "m4f"])
def test_rp2040_on_another_chip_is_a_clear_error(on, name):
    source = "try:\n    import ctdo.kernels.rp2040\nexcept ImportError as error:\n    print(error)"
    assert "kernels.rp2040 is machine code, and needs MicroPython on an RP2040" in on(name).run(
        source
    )


def test_the_assembler_agrees_with_gnus(need, tmp_path):
    need("m0")
    listing, _ = rp2040.listing(kernel.reduced(OCEAN))
    (tmp_path / "a.s").write_text(f".syntax unified\n.cpu cortex-m0plus\n.thumb\n{listing}")
    subprocess.run(["arm-none-eabi-as", "a.s", "-o", "a.o"], cwd=tmp_path, check=True)
    subprocess.run(["arm-none-eabi-objcopy", "-Obinary", "a.o", "a"], cwd=tmp_path, check=True)
    assert thumb.assembled(listing) == (tmp_path / "a").read_bytes()


@pytest.mark.parametrize(
    "listing", ["movs r0, #256", "movs r8, #1", "beq far\n" + "bx lr\n" * 129 + "far:"]
)
def test_the_assembler_refuses_what_does_not_fit(listing):
    with pytest.raises(OverflowError):
        thumb.assembled(listing)


@pytest.mark.parametrize(
    "board, machine, cause",
    [
        ("rpi_pico", "rp2040", ""),
        ("rpi_pico", "fpu", 'kernel "shelf" needs an Arm FPU, and this board is armv6m'),
        ("rpi_pico2", "rp2040", 'kernel "shelf" needs an RP2040, and this board is rp2350'),
    ],
)
def test_a_compiled_table_is_flashed_only_to_its_chip(ctdo, tmp_path, board, machine, cause):
    folder = shutil.copytree(ROOT / "boards" / board, tmp_path / "mine")
    (folder / "shelf.py").write_text(BACK_ENDS[machine].source(kernel.reduced(OCEAN)))
    edit(folder / "config.py", "\nKERNEL = ", '\nKERNEL = "shelf"  # ')
    status, _, err = ctdo("flash", folder, "--check")
    assert status == 2 * bool(cause)
    assert cause in err
    with pytest.raises(ImportError):  # the mock is gone
        importlib.import_module("ctdo.kernels.rp2040")


def test_a_table_that_a_shipped_kernel_would_hide_draws_a_warning(ctdo, tmp_path):
    folder = shutil.copytree(ROOT / "boards/rpi_pico", tmp_path / "mine")
    (folder / "ocean.py").write_text(OCEAN)
    assert "warning" not in ctdo("flash", folder, "--check")[2]
    edit(folder / "config.py", 'KERNEL = "rp2040"', 'KERNEL = "ocean"')
    assert "To use your ocean.py, rename it" in ctdo("flash", folder, "--check")[2]


@each_machine
def test_replay_runs_a_compiled_table_on_its_chip_alone(ctdo, need, tmp_path, machine):
    need(BOARDS[machine])
    (table := tmp_path / "k.py").write_text(BACK_ENDS[machine].source(kernel.reduced(OCEAN)))
    (cast := tmp_path / "a.csv").write_text(
        "Conductivity (mS/cm),Temperature (degC),Pressure (dbar),Oxygen (umol/L)\n38,10,100,250\n"
    )
    (row,) = csv_rows(ctdo("replay", cast, "--kernel", table, "--on", BOARDS[machine])[1])
    assert float(row["salinity"]) == approx(ocean.compute(38, 10, 100, 250)[0], abs=6e-5)
    for elsewhere in ("cpython", "c"):
        status, _, err = ctdo("replay", cast, "--kernel", table, "--on", elsewhere)
        assert status == 2
        assert f"give --on {BOARDS[machine]}" in err
