"""Every serial driver, on seeded random damage to its lines."""

import pytest

from helpers.support import program


@pytest.mark.parametrize("name", ["cpython", "float32"])
def test_fuzzed_parsers_recover(on, name):
    assert program(on(name), "fuzz.run(1500)") > 5000
