"""Print a simulated calibration: a cell with a gain error and a thermal one, and one blunder."""

import numpy as np


def main() -> None:
    """Print the calibration as CSV."""
    noise = np.random.default_rng(1975).normal
    print("# Simulated bath data, not measurements: made by make_simulated_bath.py")
    print("Reference (mS/cm),Conductivity (mS/cm),Temperature (degC)")
    for t in (2, 10, 18, 26):
        for c in range(10, 70, 10):
            true = 0.04 + 1.012 * c + 0.0021 * t + noise(0, 0.002) + 0.05 * ((t, c) == (18, 40))
            print(f"{true:.4f},{c:.4f},{t:.3f}")


if __name__ == "__main__":
    main()
