"""Files that `make generate` writes."""

from devtools.generate import fold, mip
from helpers.support import ROOT


def test_generated_files_are_in_step():
    """If not, run `make generate`."""
    for name, text in mip.packages().items():
        assert (ROOT / name).read_text() == text
    for name, text in fold.modules().items():
        assert (fold.FOLDER / f"{name}.py").read_text() == text
