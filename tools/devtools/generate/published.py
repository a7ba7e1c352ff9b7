"""Published coefficients that reach the board folded or recentred, exactly as printed.

Polynomials are lowest power first. Equations that the board evaluates as printed keep their
coefficients in their own firmware module. After a change here, run `make generate`.
"""

from fractions import Fraction

Row = tuple[Fraction, ...]


def _row(text: str) -> Row:
    return tuple(Fraction(number) for number in text.split())


# PSS-78: UNESCO Technical Papers in Marine Science 36 (1981), annex 1. IPTS-68, p in bars.
PSS_A = _row("0.0080 -0.1692 25.3851 14.0941 -7.0261 2.7081")  # equation 1
PSS_B = _row("0.0005 -0.0056 -0.0066 -0.0375 0.0636 -0.0144")  # equation 6
PSS_K = Fraction("0.0162")  # equation 6
PSS_C = _row("0.6766097 2.00564e-2 1.104259e-4 -6.9698e-7 1.0031e-9")  # equation 5
PSS_D = _row("3.426e-2 4.464e-4 4.215e-1 -3.107e-3")  # equation 4, d1 to d4
PSS_E = _row("2.070e-4 -6.370e-8 3.989e-12")  # equation 4, e1 to e3

# EOS-80 at one atmosphere: the same report, equations 10 (a) and 9 (b, c, d).
EOS_A = _row("999.842594 6.793952e-2 -9.095290e-3 1.001685e-4 -1.120083e-6 6.536332e-9")
EOS_B = _row("8.24493e-1 -4.0899e-3 7.6438e-5 -8.2467e-7 5.3875e-9")
EOS_C = _row("-5.72466e-3 1.0227e-4 -1.6546e-6")
EOS_D = Fraction("4.8314e-4")

# Garcia and Gordon (1992), Limnology and Oceanography 37, table 1, for equation 8:
# A0 to A5, B0 to B3, C0. The journal's equation has a stray second A3 term, left out here.
GARCIA_GORDON = {
    "garcia_gordon": {  # their fit to Benson and Krause
        "ml_l": _row(
            "2.00907 3.22014 4.05010 4.94457 -2.56847e-1 3.88767"
            " -6.24523e-3 -7.37614e-3 -1.03410e-2 -8.17083e-3 -4.88682e-7"
        ),
        "umol_kg": _row(
            "5.80871 3.20291 4.17887 5.10006 -9.86643e-2 3.80369"
            " -7.01577e-3 -7.70028e-3 -1.13864e-2 -9.51519e-3 -2.75915e-7"
        ),
    },
    "garcia_gordon_mrc": {  # their fit to Murray and Riley and to Carpenter
        "ml_l": _row(
            "2.00805 3.22773 3.93008 4.68335 2.51836 4.60916e-1"
            " -6.23669e-3 -6.49387e-3 -3.47040e-3 -4.27025e-4 -6.40583e-8"
        ),
        # C0 is positive: with the minus sign of scanned copies the check value misses by 0.09.
        "umol_kg": _row(
            "5.80767 3.21049 4.05806 4.84125 2.78998 8.07948e-1"
            " -7.00781e-3 -6.81863e-3 -4.50121e-3 -1.68803e-3 1.25609e-7"
        ),
    },
    "garcia_gordon_combined": {
        "ml_l": _row(
            "2.00856 3.22400 3.99063 4.80299 9.78188e-1 1.71069"
            " -6.24097e-3 -6.93498e-3 -6.90358e-3 -4.29155e-3 -3.11680e-7"
        ),
        "umol_kg": _row(
            "5.80818 3.20684 4.11890 4.93845 1.01567 1.41575"
            " -7.01211e-3 -7.25958e-3 -7.93334e-3 -5.54491e-3 -1.32412e-7"
        ),
    },
}

# Weiss and Price (1980), Marine Chemistry 8, with x = T/100:
# ln(vapour pressure in atm) = a + b/x + c ln x + d S
WEISS_PRICE = _row("24.4543 -67.4509 -4.8489 -0.000544")

# Chen (1981), IUPAC Solubility Data Series 7, equations 2, 3 and 4:
# ln C = a + b/T + c ln T + d T + S (e + f/T) + g S^2
CHEN = {
    "ml_l": _row("-1268.9782 36063.19 220.1832 -0.351299 6.229e-3 -3.5912 3.44e-6"),
    "ml_kg": _row("-1286.2408 36607.82 223.0650 -0.354587 5.954e-3 -3.7341 3.68e-6"),
    "umol_kg": _row("-1282.8704 36619.96 223.1396 -0.354707 5.957e-3 -3.7353 3.68e-6"),
}

# Weiss (1970), Deep-Sea Research 17, with x = T/100:
# ln C = A1 + A2/x + A3 ln x + A4 x + S (B1 + B2 x + B3 x^2)
WEISS = {
    "ml_l": _row("-173.4292 249.6339 143.3483 -21.8492 -0.033096 0.014259 -0.0017000"),
    "ml_kg": _row("-177.7888 255.5907 146.4813 -22.2040 -0.037362 0.016504 -0.0020564"),
}

# Benson and Krause (1984), Limnology and Oceanography 29, in powers of 1/T:
# ln C = a0..a4 - S (b0..b2). Their millilitres are an ideal gas's, so only the µmol sets are kept.
BENSON_KRAUSE = {
    "umol_l": _row(
        "-135.90205 1.575701e5 -6.642308e7 1.243800e10 -8.621949e11 0.017674 -10.754 2140.7"
    ),
    "umol_kg": _row(
        "-135.29996 1.572288e5 -6.637149e7 1.243678e10 -8.621061e11 0.020573 -12.142 2363.1"
    ),
}

# Green and Carritt (1967), Journal of Marine Research 25, Green's Bunsen coefficient:
# ln(1000 alpha) = (a + b/T + c ln T + d T) - Cl (e + f/T + g ln T + h T)
GREEN = _row("-7.424 4417 -2.927 0.04238 -0.1288 53.44 -0.04442 7.145e-4")
