"""Values printed in the papers. Each limit is half a unit of the last printed digit."""

from collections.abc import Iterator

from ctdo.constants import STANDARD_MS_CM
from ctdo.scales import t90_from_t68
from ctdo_tools.kernels.verify.check import Check, data

# UNESCO (1981), annex 1: R, °C IPTS-68, bars; then Rp, rt, Rt, S.
_PSS78 = (
    (1, 15, 0, 1.0, 1.0, 1.0, 35.0),
    (1.2, 20, 200, 1.0169429, 1.1164927, 1.0568875, 37.245628),
    (0.65, 5, 150, 1.0204864, 0.77956585, 0.81705885, 27.995347),
)
# The same annex: S, °C IPTS-68, bars; then density and K.
_EOS80 = (
    (0, 5, 0, 999.96675, 20337.80375),
    (0, 5, 1000, 1044.12802, 23643.52599),
    (0, 25, 0, 997.04796, 22100.72106),
    (0, 25, 1000, 1037.90204, 25405.09717),
    (35, 5, 0, 1027.67547, 22185.93358),
    (35, 5, 1000, 1069.48914, 25577.49819),
    (35, 25, 0, 1023.34306, 23726.34949),
    (35, 25, 1000, 1062.53817, 27108.94504),
)
# Garcia and Gordon (1992), table 1, at S 35 and 10 °C: fit, unit, value, limit.
_GARCIA_GORDON = (
    ("garcia-gordon", "mL/L", 6.315, 5e-4),
    ("garcia-gordon", "umol/kg", 274.610, 5e-4),
    ("garcia-gordon-mrc", "mL/L", 6.318, 5e-4),
    ("garcia-gordon-mrc", "umol/kg", 274.735, 5e-3),
    ("garcia-gordon-combined", "mL/L", 6.316, 5e-4),
    ("garcia-gordon-combined", "umol/kg", 274.647, 1.5e-3),
)
FOOTNOTE = (
    "* The printed coefficients give 274.731 for the printed 274.735, and 274.646 for 274.647,\n"
    "  in any precision. These two limits allow for that.\n"
    "+ Seven of the 1762 cells lie within 4 parts per million of a rounding tie, and the 1967\n"
    "  computer rounded them the other way. These limits are 0.5 % above half a digit."
)


def _unesco_1981() -> Iterator[Check]:
    pss = [(r * STANDARD_MS_CM, t90_from_t68(t68), 10 * bars) for r, t68, bars, *_ in _PSS78]
    eos = [(s, t90_from_t68(t68), 10 * bars) for s, t68, bars, *_ in _EOS80]
    bench = [(big_rt, t90_from_t68(t68)) for _, t68, *_, big_rt, _ in _PSS78]
    *_, rp, small_rt, big_rt, s = zip(*_PSS78, strict=True)
    *_, density, k = zip(*_EOS80, strict=True)
    rt = "salinity.conductivity_ratio"
    small = f"lambda c, t, p: c / {STANDARD_MS_CM} / {rt}(c, t, 0.0)"
    for name, function, inputs, printed, limit, float32 in (
        ("Rp", f"lambda c, t, p: {rt}(c, t, 0.0) / {rt}(c, t, p)", pss, rp, 5e-8, 5e-7),
        ("rt", small, pss, small_rt, 5e-8, 5e-7),
        ("Rt", rt, pss, big_rt, 5e-8, 5e-7),
        ("salinity", "salinity.practical_salinity", pss, s, 5e-7, 2e-5),
        ("salinity by compute", "lambda c, t, p: compute(c, t, p, 250.0)", pss, s, 5e-7, 2e-5),
        # The printed Rt is itself rounded, which is worth 2e-6 in salinity.
        ("salinity from Rt", "salinity.salinity_from_ratio", bench, s, 25e-7, 2e-5),
        ("density", "density.density", eos, density, 5e-6, 1.5e-4),
        ("secant bulk modulus", "density.secant_bulk_modulus_bar", eos, k, 5e-6, 8e-3),
    ):
        rows = [(*given, value) for given, value in zip(inputs, printed, strict=True)]
        yield Check(f"UNESCO 1981, {name}", function, rows, limit, float32)


def _garcia_gordon() -> Iterator[Check]:
    for fit, unit, value, limit in _GARCIA_GORDON:
        source = f"Garcia & Gordon 1992, {fit}, {unit}{' *' if limit > 5e-4 else ''}"
        function = f"solubility.Fit({fit!r}, {unit!r}).solubility"
        yield Check(source, function, [(35, 10, value)], limit, 5e-6 * value)


def _fofonoff_bryden() -> Iterator[Check]:
    for name, value in (
        ("specific_gravity_anomaly", 23.09274172),
        ("density_anomaly", 23.06716604),
    ):
        source = f"Fofonoff & Bryden 1975, {name.replace('_', ' ')}"
        yield Check(source, f"fofonoff_bryden.{name}", [(30, t90_from_t68(10), value)], 5e-9, 2e-5)


def _unesco_44() -> Iterator[Check]:
    t68, deep = "scales.t68_from_t90", (40, t90_from_t68(40), 10000)
    for name, function, row, limit, float32 in (
        ("lapse rate", "lapse_rate", (*deep, 3.255976e-4), 5e-11, 3e-10),
        ("potential temperature", "potential_temperature", (*deep, 36.89073), 5e-6, 1e-5),
        ("freezing point", "freezing_point_c", (40, 500, -2.588567), 5e-7, 1e-6),
    ):
        on_ipts68 = f"lambda *a: {t68}(unesco44.{function}(*a))"
        yield Check(f"UNESCO 44, {name}", on_ipts68, [row], limit, float32)
    yield Check("UNESCO 44, depth", "unesco44.depth_m", [(10000, 30, 9712.653)], 5e-4, 4e-3)
    yield Check(
        "UNESCO 44, sound speed", "unesco44.sound_speed_m_s", [(*deep, 1731.995)], 5e-4, 1e-3
    )


def _green_carritt() -> Iterator[Check]:
    ml_l = "green_carritt.solubility_ml_l"
    tables = (
        ("I", ml_l, 0.005, 5e-5),
        ("II", f"lambda cl, t: green_carritt.TABLE_UG_AT_PER_ML * {ml_l}(cl, t)", 0.5, 5e-3),
        ("III", f"lambda s, t: {ml_l}(scales.knudsen_chlorinity(s), t)", 0.005, 5e-5),
    )
    for number, (name, function, limit, float32) in enumerate(tables, 1):
        header, *lines = data(f"green_carritt_table_{number}")
        rows = [
            (float(column), float(t), float(cell))
            for t, *cells in lines
            for column, cell in zip(header[1:], cells, strict=True)
            if cell
        ]
        source = f"Green & Carritt 1967, table {name} +"
        yield Check(source, function, rows, 1.005 * limit, float32)


def core_checks() -> list[Check]:
    """Return the checks of the equations that an instrument runs."""
    return [*_unesco_1981(), *_garcia_gordon()]


def checks() -> list[Check]:
    """Return the checks of every printed value."""
    return [*core_checks(), *_fofonoff_bryden(), *_unesco_44(), *_green_carritt()]
