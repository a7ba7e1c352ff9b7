"""The board's side of `ctdo flash` and `ctdo fetch`. The host runs this text."""

import binascii
import hashlib
import os
import sys

import micropython

if False:  # for type checkers; the compiler drops it
    from collections.abc import Iterator
    from typing import Any

_BUFFER = memoryview(bytearray(1024))


def _entries(folder: str) -> "Iterator[tuple[str, int]]":
    """Yield each path with its size, or -1 for a folder. A missing folder yields nothing."""
    try:
        entries = os.ilistdir(folder)
    except OSError:
        return
    for entry in entries:
        path = folder + "/" + entry[0] if folder else entry[0]
        yield path, -1 if entry[1] & 0x4000 else os.stat(path)[6] if len(entry) < 4 else entry[3]


def _tree(folder: str) -> "list[tuple[str, int]]":
    """List all that is under a folder. Each folder comes after what it holds."""
    found = []
    for path, size in _entries(folder):
        found += (_tree(path) if size < 0 else []) + [(path, size)]
    return found


def _digest(path: str, start: int, count: int, send: bool = False) -> str:
    """Return the SHA-256 of `count` bytes. With `send`, send that many, whatever goes wrong."""
    digest = hashlib.sha256()
    try:
        with open(path, "rb") as file:
            file.seek(start)
            while count:
                piece: "Any" = _BUFFER[:count]
                if file.readinto(piece) != len(piece):
                    raise OSError("the file ends early")
                digest.update(piece)
                count -= len(piece)
                if send:
                    sys.stdout.buffer.write(piece)
    finally:
        while send and count > 0:
            sys.stdout.buffer.write(_BUFFER[:count])
            count -= len(_BUFFER)
    return binascii.hexlify(digest.digest()).decode()


def _write(path: str, mode: str, text: bytes) -> None:
    data = binascii.a2b_base64(text)
    with open(path, mode) as file:
        if file.write(data) != len(data):  # which is how FAT says that it is full
            raise OSError("the disk is full")


def _remove(entries: "list[tuple[str, int]]") -> None:
    for path, size in entries:
        if size >= 0:
            os.remove(path)
        elif not os.listdir(path):
            os.rmdir(path)


def _move(source: str, path: str) -> None:
    """Rename a file or folder. A folder is merged into one that is already there."""
    if _tree(path):
        for inner, _ in list(_entries(source)):
            _move(inner, path + inner[len(source) :])
    else:
        os.rename(source, path)


def _swap(old: "list[tuple[str, int]]", moves: "list[tuple[str, str]]") -> None:
    """Remove the old files and move the new in. Once begun, it ends whatever the host does."""
    micropython.kbd_intr(-1)
    try:
        _remove(old)
        for source, path in moves:
            _move(source, path)
    finally:
        micropython.kbd_intr(3)
