# To freeze ctdo, in MicroPython's ports/esp32:
#   make BOARD=ESP32_GENERIC FROZEN_MANIFEST=<this file>
import os

include("$(PORT_DIR)/boards/manifest.py")
source = "../../firmware/ctdo"
names = [os.path.join(folder, name) for folder, _, files in os.walk(source) for name in files]
# The fpu kernel is machine code for another processor.
wanted = [os.path.relpath(n, source) for n in names if n.endswith(".py") and "fpu" not in n]
package("ctdo", files=wanted, base_path="../../firmware")
