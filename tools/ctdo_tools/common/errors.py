"""Errors that the command line shows as one line, with no traceback."""

import importlib
from types import ModuleType


class UserError(Exception):
    """Something the user can put right. The message names the cause and the remedy."""


class Unavailable(UserError):
    """This machine lacks a tool or a build that is needed."""


class TargetError(UserError):
    """A program raised on a board or an emulator, or it stopped answering."""


def require(module: str, purpose: str, extra: str = "tools") -> ModuleType:
    """Import a module of an extra, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise Unavailable(
            f"{purpose} needs {module.partition('.')[0]}, from the `{extra}` extra: "
            f'run `pip install ".[{extra}]"` in the ctdo checkout'
        ) from error
