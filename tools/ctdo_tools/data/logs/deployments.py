"""Which deployments some logs hold, by their NAME and their board's id, and which are wanted."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ctdo_tools.common.errors import UserError

_MOST_LISTED = 20


class Deployment(NamedTuple):
    """What tells one deployment from another. A log from before 0.3.0 has no `board`."""

    name: str
    board: str

    def is_called(self, word: str) -> bool:
        """Return whether `word` is its name, its board's id, or both as NAME@ID."""
        name, at, board = word.rpartition("@")
        is_id = bool(self.board) and board.lower() == self.board and (not at or name == self.name)
        return is_id or word == self.name


def _of(header: Mapping[str, Any]) -> Deployment:
    return Deployment(str(header.get("name") or ""), str(header.get("board") or ""))


def _differ(found: list[Deployment]) -> bool:
    return len({e.name for e in found}) > 1 or len({e.board for e in found if e.board}) > 1


class Deployments:
    """Collects the deployments of a stream of records. `words` are the user's --name options."""

    def __init__(self, words: Sequence[str] = ()) -> None:
        self._words = words
        self._files: dict[Deployment, tuple[str, str]] = {}  # the first and the last

    def wants(self, header: Mapping[str, Any]) -> bool:
        """Return whether the records under this header are to be read."""
        return self._is_wanted(_of(header))

    def _is_wanted(self, deployment: Deployment) -> bool:
        return not self._words or any(map(deployment.is_called, self._words))

    def add(self, header: Mapping[str, Any], file: str) -> None:
        """Note that a file has measurements under this header, wanted or not."""
        deployment = _of(header)
        first, _ = self._files.get(deployment, (file, file))
        self._files[deployment] = first, file

    def _listed(self, found: list[Deployment]) -> str:
        lines = []
        for each in found[:_MOST_LISTED]:
            board = f"board {each.board}" if each.board else "a board with no id"
            files = " to ".join(dict.fromkeys(self._files[each]))
            lines.append(f"\n  {each.name!r} on {board}: {files}")
        return "".join(lines) + ("\n  and more" if found[_MOST_LISTED:] else "")

    def unmatched(self) -> str:
        """Return what is wrong if a --name chooses nothing, or else ""."""
        for word in self._words:
            if not any(each.is_called(word) for each in self._files):
                listed = self._listed([*self._files]) or " no measurements"
                return f"--name {word} matches no deployment. The logs hold:{listed}"
        return ""

    def mixture(self) -> str:
        """Describe the deployments that are read together unasked, or return "" if none are."""
        for word in self._words:
            if _differ(found := [each for each in self._files if each.is_called(word)]):
                return f"--name {word} matches several deployments:{self._listed(found)}"
        if not self._words and _differ(found := [*self._files]):
            return f"the logs are of several deployments:{self._listed(found)}"
        return ""

    def refuse_mixture(self) -> None:
        """Raise UserError if several deployments are read together unasked."""
        if mixture := self.mixture():
            raise UserError(
                f"{mixture}\nChoose one with --name, by its name, its id or NAME@ID. "
                "Repeat --name to merge them on purpose"
            )

    def names(self) -> list[str]:
        """Return the NAME of each deployment that is read."""
        wanted = filter(self._is_wanted, self._files)
        return [*dict.fromkeys(each.name for each in wanted if each.name)]
