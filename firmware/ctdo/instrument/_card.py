"""LOG_MOUNT: the config's function that mounts a card, which can also be undone."""

import gc
import os

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable


class Card:
    """Call it to have the card mounted, whether or not it is already."""

    def __init__(self, mount: "Callable[[], object]") -> None:
        self._mount, self.is_mounted = mount, False
        self._points: "list[str]" = []
        self.feed: "Callable[[], object]" = int  # the watchdog: a card can take 5 s to fail

    def __call__(self) -> None:
        if self.is_mounted:
            return
        before = os.listdir("/")
        self.feed()
        try:
            self._mount()
            self.is_mounted = True
        finally:
            self.feed()
            # Only what the function mounted is ours to unmount, and never the board's own flash.
            after = os.listdir("/")
            self._points = [name for name in set(after) if after.count(name) > before.count(name)]
            if not self.is_mounted:
                self.unmount()

    def unmount(self) -> None:
        """A card that has lost its power answers again only after a new mount has started it."""
        self.is_mounted = False
        while self._points:
            import vfs

            try:
                vfs.umount("/" + self._points.pop())
            except OSError:
                pass  # it is a plain folder
        gc.collect()  # an ESP32 frees the card's slot only then
