"""Worst errors of `compute` against independent double precision. `make accuracy` prints them.

Salinity is gsw's SP_from_C, sigma-t is seawater's dens0, and solubility is Garcia and Gordon's
equation 8 as printed. The reference sees the inputs before the board rounds them.
"""

import warnings

import gsw
import numpy as np

from ctdo_tools.targets.registry import open_target
from devtools.generate import published

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import seawater

NAMES = ("salinity", "sigma_t", "saturation (relative)", "umol/kg (relative)")


def garcia_gordon(s, t, name="garcia_gordon", unit="ml_l"):
    row = [float(value) for value in published.GARCIA_GORDON[name][unit]]
    ts = np.log((298.15 - t) / (273.15 + t))
    return np.exp(np.polyval(row[5::-1], ts) + s * np.polyval(row[9:5:-1], ts) + row[10] * s * s)


def samples(count, s_range, t_range=(-2, 35), p_range=(0, 10000), seed=1):
    """Rows of (c, t, p, o2): a grid with the domain's edges and corners, then random points."""
    ranges = (s_range, t_range, p_range)
    grid = np.meshgrid(*(np.linspace(*r, 9) for r in ranges))
    rng = np.random.default_rng(seed)
    s, t, p = (
        np.append(g.ravel(), rng.uniform(*r, count)) for g, r in zip(grid, ranges, strict=True)
    )
    return np.column_stack([gsw.C_from_SP(s, t, p), t, p, rng.uniform(1, 450, len(s))])


def reference(rows):
    c, t, p, o2 = rows.T
    s = np.nan_to_num(gsw.SP_from_C(c, t, p)).clip(0)  # gsw gives NaN where ctdo gives 0.0
    rho = seawater.dens0(s, t)
    return np.column_stack([s, rho - 1000, o2 / garcia_gordon(s, t) / 0.446596, 1000 * o2 / rho])


def errors(target, rows, module="ctdo"):
    """Absolute errors in salinity and sigma-t, relative ones in oxygen, and the flags."""
    got = np.array(target.map("compute", rows.tolist(), f"from {module} import compute"))
    expected = reference(rows)
    error = np.abs(got[:, :4] - expected)
    error[:, 2:] /= expected[:, 2:]
    return error, got[:, 4].astype(int)


def main():
    runs = [("ctdo", name) for name in ("float32", "float30")]
    runs += [("ctdo.kernels.fpu", "m4f"), ("ctdo.kernels.rp2040", "pico")]
    for module, name in runs:
        with open_target(name) as target:
            for s_range in ((2, 42), (0, 2)):
                rows = samples(30_000 if name == "pico" else 300_000, s_range)  # it is slow
                error, _ = errors(target, rows, module)
                print(f"{module}, {target.description}, S {s_range}, {len(rows)} points")
                for column, label in enumerate(NAMES):
                    worst = error[:, column].argmax()
                    where = ", ".join(f"{value:.9g}" for value in rows[worst, :3])
                    print(f"  {label}: {error[worst, column]:.2e} at {where}")


if __name__ == "__main__":
    main()
