"""LOG_MOUNT: the config's function that mounts a card, which can also be undone."""

import gc
import os

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable


class LogMount:
    """Mounts the card when it is called, unless that is mounted already."""

    def __init__(self, mount: "Callable[[], object]") -> None:
        self._mount, self.is_mounted = mount, False
        self._points: "list[str]" = []
        self._feed: "Callable[[], object]" = lambda: None  # the watchdog

    def use_watchdog(self, feed: "Callable[[], object]") -> None:
        """Call `feed` around each mount from now on."""
        self._feed = feed

    def __call__(self) -> None:
        if self.is_mounted:
            return
        before = os.listdir("/")
        self._feed()  # a card can take 5 s to fail
        try:
            self._mount()
            self.is_mounted = True
        finally:
            self._feed()
            # Only what the function mounted is ours to unmount, and never the board's own flash.
            after = os.listdir("/")
            self._points = [name for name in set(after) if after.count(name) > before.count(name)]
            if not self.is_mounted:
                self.unmount()

    def unmount(self) -> None:
        """Undo the mount. A card that has lost its power answers only after a new one."""
        self.is_mounted = False
        for name in self._points:
            import vfs  # here, since CPython lacks it and mounts nothing

            try:
                vfs.umount("/" + name)
            except OSError:
                pass  # it is a plain folder
        self._points = []
        gc.collect()  # an ESP32 frees the card's slot only then
