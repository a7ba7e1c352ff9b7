"""Three rows of a cast. Conductivities come from gsw, for known salinities."""

import gsw
import pytest

S, T, P = [34.9, 35.1, 33.2], [12.5, 8.25, 4.0], [-0.25, 500.0, 1234.5]
C = gsw.C_from_SP(S, T, P).tolist()
HEADER = ["Conductivity (mS/cm)", "Temperature (C)", "Pressure (dbar)"]
ROWS = [list(row) for row in zip(C, T, P, strict=True)]
TEXT = "".join(",".join(map(str, row)) + "\n" for row in [HEADER, *ROWS]).encode()


def salinities(rows):
    return pytest.approx([float(row["salinity"] or "nan") for row in rows], abs=2e-4, nan_ok=True)
