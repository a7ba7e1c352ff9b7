"""Turn the USB drive off: a computer that mounted it would be a second writer to the disk."""

import pyb

pyb.usb_mode("VCP")
