"""Print the simulated cast. Its salinity, density and saturation come from gsw and seawater."""

import gsw
import numpy as np
import seawater


def main() -> None:
    """Print the cast as CSV."""
    noise = np.random.default_rng(1978).normal
    p = 2.0 + 4.0 * np.arange(125)
    below_mixed_layer = 0.5 + 0.5 * np.tanh((p - 55) / 18)
    t = 19.0 - 7.0 * below_mixed_layer - 6.0 * (1 - np.exp(-p / 260)) * below_mixed_layer
    s = 33.45 + 0.85 * (1 - np.exp(-p / 170)) * below_mixed_layer
    percent = 101 + 9 * np.exp(-(((p - 42) / 14) ** 2)) - 92 / (1 + np.exp(-(p - 160) / 48))
    t = (t + noise(0, 0.004, p.size)).round(4)
    c = (gsw.C_from_SP(s, t, p) + noise(0, 0.002, p.size)).round(4)
    s = gsw.SP_from_C(c, t, p)
    rho = seawater.dens0(s, t)
    solubility = gsw.O2sol_SP_pt(s, t) * rho / 1000
    o2 = (percent / 100 * solubility + noise(0, 0.15, p.size)).round(2)
    print("# Simulated cast, not a measurement: made by make_simulated_cast.py")
    print(
        "Time (s),Pressure (dbar),Temperature (degC),Conductivity (mS/cm),Oxygen (umol/L),"
        "Salinity,Sigma-t (kg/m3),Oxygen saturation (%)"
    )
    for row in zip(p - 2, p, t, c, o2, s, rho - 1000, 100 * o2 / solubility, strict=True):
        print("{:.0f},{:.1f},{:.4f},{:.4f},{:.2f},{:.4f},{:.4f},{:.3f}".format(*row))


if __name__ == "__main__":
    main()
