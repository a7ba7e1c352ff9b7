"""EmulatedCortex Cortex-M boards: QEMU running MicroPython, which runs the mpy-cross output."""

import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ctdo_tools.common import posix
from ctdo_tools.common.errors import TargetError, require
from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.device.transport.repl import Repl
from ctdo_tools.targets import on_target
from ctdo_tools.targets.base import Target
from ctdo_tools.targets.emulators import build
from ctdo_tools.targets.mpy_library import library_folder

_MPS2 = ["-machine", "mps2-an386"]
_NRF51 = ["-machine", "microbit"]
_NRF51 += ["-global", "nrf51-soc.flash-size=1048576", "-global", "nrf51-soc.sram-size=262144"]
_MACHINES = {"m0": _NRF51, "m4f": _MPS2, "float30": _MPS2}
_CORES = {"m0": "M0, float32", "m4f": "M4F, float32", "float30": "M4F, 30-bit floats"}


def qemu_command(name: str, kernel: Path, counting: bool) -> list[str]:
    """Return the command that runs a program on a board. `counting` makes its time exact."""
    command = ["qemu-system-arm", *_MACHINES[name], "-display", "none", "-monitor", "none"]
    command += ["-semihosting", "-kernel", str(kernel)]
    # One instruction is then one nanosecond on the board's timers.
    return command + (["-icount", "shift=0"] if counting else [])


class Qemu:
    """A powered board. Its UART is `port`, and it sees the host's `folder`."""

    def __init__(self, name: str, counting: bool = False, then_boot: str = "") -> None:
        require("mpremote", f"--on {name}")
        command = qemu_command(name, build.interpreter(name), counting)
        self._temporary = tempfile.TemporaryDirectory(prefix="ctdo-")
        self.folder = Path(self._temporary.name)
        shutil.copytree(library_folder(), self.folder / "lib")
        boot = (Path(on_target.__file__).parent / "boot.py").read_text(encoding="utf-8")
        (self.folder / "boot.py").write_text(boot + then_boot, encoding="utf-8")
        # Not QEMU's pseudo-terminal, on which it looks for a client only once a second.
        board_end, self._host_end, self.port = posix.open_terminal()
        monitor_end, qemu_end = socket.socketpair()
        command += ["-chardev", "stdio,id=uart,signal=off", "-serial", "chardev:uart"]
        command += [
            "-chardev",
            f"socket,id=qmp,fd={qemu_end.fileno()}",
            "-mon",
            "qmp,mode=control",
        ]
        self._process = subprocess.Popen(
            command,
            stdin=board_end,
            stdout=board_end,
            stderr=subprocess.DEVNULL,
            cwd=self.folder,
            pass_fds=[qemu_end.fileno()],
        )
        os.close(board_end)
        with monitor_end, qemu_end:  # the file keeps its end open
            self._monitor = monitor_end.makefile("rwb", buffering=0)
        self._send_qmp("qmp_capabilities")

    def _send_qmp(self, command: str) -> None:
        """Send a monitor command. Not SIGSTOP: a stopped job is hung up when its shell exits."""
        with contextlib.suppress(ConnectionError):
            self._monitor.write(b'{"execute": "%s"}\n' % command.encode())
            if any(line.startswith(b'{"return"') for line in self._monitor):
                return
        raise TargetError(f"QEMU stopped with status {self._process.wait()}")

    @contextlib.contextmanager
    def awake(self) -> Iterator[None]:
        """Run the board only for this block: waiting on its UART, it would keep a core busy."""
        self._send_qmp("cont")
        try:
            yield
        finally:
            self._send_qmp("stop")

    def close(self) -> None:
        """Stop QEMU, and remove its folder."""
        self._process.kill()
        self._process.wait()
        self._monitor.close()
        os.close(self._host_end)
        self._temporary.cleanup()


class EmulatedCortex(Target):
    """`--on m0`, `m4f` or `float30`: a board in QEMU, at its raw REPL."""

    _rows_at_once = 20000

    def __init__(self, name: str, counting: bool = False) -> None:
        self.name = name
        self._qemu = Qemu(name, counting)
        self.folder = self._qemu.folder
        try:
            self._repl = Repl(self._qemu.port)
            self._repl.enter(soft_reset=False)
            self.description = f"MicroPython {self._version()}, emulated Cortex-{_CORES[name]}"
        except BaseException:
            self._qemu.close()
            raise

    def reset(self) -> None:
        """Start again with an empty heap."""
        with self._qemu.awake():
            self._repl.enter(soft_reset=True)

    def add_module(self, source: Path, name: str) -> None:
        mpy_compiler.compile_file(source, f"{name}.py", self.folder / "lib")

    def run(self, source: str) -> str:
        with self._qemu.awake():
            return self._repl.run(source)

    def _exchange(self, data: bytes, arguments: str) -> bytes:
        (self.folder / "rows.in").write_bytes(data)
        (self.folder / "rows.out").write_bytes(b"")
        self.run(f"_rows.through_files({arguments})")
        return (self.folder / "rows.out").read_bytes()

    def close(self) -> None:
        self._repl.close()
        self._qemu.close()
