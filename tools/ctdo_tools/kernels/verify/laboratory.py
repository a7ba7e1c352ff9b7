"""The laboratory measurements behind the fits."""

from collections.abc import Iterator

from ctdo import green_carritt
from ctdo.scales import salinity_from_chlorinity
from ctdo.solubility import FITS
from ctdo.units import convert_pressure
from ctdo_tools.kernels.verify.check import Check, data
from ctdo_tools.targets.base import Rows

# Rms in mL/L as Garcia and Gordon (1992) and Chen (1981) give it: against Carpenter, and against
# Murray and Riley. Where the two are equal the paper gives one figure for both sets together.
_PAPERS_RMS = {
    "garcia-gordon": (0.019, 0.019),
    "garcia-gordon-mrc": (0.013, 0.018),
    "garcia-gordon-combined": (0.016, 0.016),
    "benson-krause": (0.019, 0.019),
    "weiss": (0.016, 0.016),
    "chen": (0.012, 0.012),
}
_GREEN_RELATIVE_ERROR = 0.0027  # Green's estimate for a measurement; none is given for the fit
_MARGIN = 2.0
FOOTNOTE = (
    "Measurements are judged on their rms. The limit is twice the paper's figure, as the papers\n"
    "pooled the sets and had rows that are illegible here. Where no paper gives a fit's rms: info."
)


def _against_every_fit(source: str, rows: Rows, column: int | None) -> Iterator[Check]:
    for fit in FITS:
        paper = None if column is None or fit not in _PAPERS_RMS else _PAPERS_RMS[fit][column]
        function = f"solubility.Fit({fit!r}, 'mL/L').solubility"
        limit = None if paper is None else _MARGIN * paper
        yield Check(f"{source}, {fit}", function, rows, limit, rms_in_paper=str(paper or "-"))


def _numbers(name: str) -> list[list[float]]:
    return [[float(cell) for cell in line] for line in data(name)[1:]]


def _green() -> Iterator[Check]:
    measured = _numbers("green_1965")
    rows = []
    for cl, t, bunsen in measured:  # to mL/L by Green and Carritt's own formula
        oxygen_atm = green_carritt.OXYGEN_IN_AIR * (1 - green_carritt.vapour_pressure_atm(cl, t))
        rows.append((salinity_from_chlorinity(cl), t, bunsen * oxygen_atm))
    yield from _against_every_fit("Green 1965", rows, None)
    yield Check(
        "Green 1965, Bunsen coefficient (relative)",
        "lambda cl, t, measured: 1000.0 * green_carritt.bunsen_coefficient(cl, t) / measured",
        [(*row, 1.0) for row in measured],
        None,
        rms_in_paper=str(_GREEN_RELATIVE_ERROR),
    )


def _enns() -> Iterator[Check]:
    header, *lines = data("enns_1965")
    rows = [
        (float(t), convert_pressure(float(atm), "atm"), float(cell) / float(at_surface))
        for _, t, at_surface, *cells in lines
        for atm, cell in zip(header[3:], cells, strict=True)
    ]
    # Their runs at one pressure spread over 0.013.
    yield Check("Enns 1965, hydrostatic factor", "scor.hydrostatic_factor", rows, 0.01)


def checks() -> list[Check]:
    """Return a check of each fit against each set of measurements."""
    carpenter = [(salinity_from_chlorinity(cl), t, o2) for cl, t, o2 in _numbers("carpenter_1966")]
    found = list(_against_every_fit("Carpenter 1966", carpenter, 0))
    for method, column in (("chemical", 1), ("gasometric", None)):
        rows = [[*map(float, cells)] for *cells, how in data("murray_riley_1969") if how == method]
        found += _against_every_fit(f"Murray & Riley 1969 {method}", rows, column)
    return [*found, *_green(), *_enns()]
