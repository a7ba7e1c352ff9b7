"""The published equations over their whole range, as code for a Cortex-M4F, M7 or M33's FPU.

Generated from the source of ctdo.compute by `ctdo tables --fpu`. Do not edit.
"""

# ruff: noqa: F821, ANN001, ANN202
# mypy: disable-error-code="name-defined, no-untyped-def, no-untyped-call, untyped-decorator"

from array import array

import micropython

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Result

WIDTH = 9  # floats a sample: compute's four arguments, then its five results

# As bytes, because a float literal can parse a few bits off. Each use shows the value.
_CONSTANTS = array(
    "f",
    b"\x0a\xd7\x23\x3c\x00\x00\xc8\x42\x00\x00\x00\xc0\x00\x00\x0c\x42\x00\x00\x00\x00"
    b"\x00\x40\x1c\x46\x00\x00\x7a\x44\x63\x8b\xd0\x51\x8e\x05\xfa\x54\x2c\x00\x64\x57"
    b"\xd0\x42\x87\xd0\x96\x52\x0f\x54\x49\xf2\x1b\x48\xfe\xa6\x9a\x4f\x2b\x10\x39\x33"
    b"\xec\x15\xfb\x37\x29\x5b\x9b\x3b\x65\x64\x5c\x3f\xc9\x49\xe8\x41\x55\x55\x8d\x40"
    b"\xab\xaa\x26\x40\xab\xaa\xea\x3e\x72\x1c\xc7\x3e\xe4\x38\x0e\x3d\x65\xde\x3a\x42"
    b"\x13\x6d\x5b\x42\x39\x8e\x63\xbf\x83\x51\x2d\x40\xd0\xd5\xe0\x40\x6f\x81\x61\x41"
    b"\xaf\x14\xcb\x41\xc4\x42\x2d\x3e\x6f\x12\x03\x3c\x00\x00\x00\x40\x00\x00\x28\x42"
    b"\x36\xdb\xe0\x31\xb8\x7a\x96\x35\x48\x38\xd2\x38\xba\x16\x15\x3c\x6d\x2c\x8b\x3d"
    b"\x0a\x2f\x21\x3e\x76\x4a\xb9\x31\xb4\x87\x5d\x35\x0a\x61\xa0\x38\xcd\x0c\x86\x3b"
    b"\xf9\x11\x53\x3f\xea\x2e\xde\xb5\xf7\x86\xd6\x38\xee\x95\xbb\x3b\xf4\x4d\xfd\x39"
    b"\x33\x13\x95\x43\x33\x93\x88\x43\x00\x00\x80\x3f\x19\x6a\x8d\x3e\xc0\xb1\x8f\x3e"
    b"\x8f\xe5\xcc\x3e\x82\xaa\x2a\x3f\x96\xcf\x78\x40\x73\x81\x83\x3e\xeb\x39\x9e\x40"
    b"\x6b\x9a\x81\x40\xc6\x16\x4e\x40\xe4\xfa\x99\x3f\xf2\xde\x05\xbc\x4c\x6d\x29\x3c"
    b"\x8c\xb3\xf1\x3b\xc9\xa4\xcc\x3b\xf9\x2d\x03\x35\xe1\x01\x45\x32\x38\x3d\xb8\x34"
    b"\x1c\xa3\x08\x37\x27\xa7\x2a\x39\x70\xaa\x2a\x3b\x03\x00\x00\x3d\x00\x00\x80\x3e"
    b"\x6f\x12\x83\x3a\xcd\xcc\xcc\xbd\x00\x00\x96\x43\x00\x00\xa0\xc1\x00\x00\x7a\xc4"
    b"\x00\x40\x9c\x46\x00\x00\xc0\x7f\x0a\xd7\x23\xbc\xac\xc5\x27\x37\xb0\x17\x6e\x45"
    b"\xe0\xe9\x76\x42\x00\x00\xc8\x43\x00\x00\xc0\x3f\x00\x00\x20\x41\x6f\x12\x03\x3a"
    b"\x3b\x88\xc4\x2b\xca\x0c\x1d\x32\x8d\x2d\x0d\x37\x27\x00\x80\x3f\x00\x40\x1c\xc6",
)
_BLANK = bytes(4 * WIDTH)


def compute(c_ms_cm: float, t_c: float, p_dbar: float, o2_umol_l: float) -> "Result":
    """Return (salinity, sigma_t, o2_sat_pct, o2_umol_kg, flags). Never raises."""
    a = array("f", _BLANK)  # not shared, so that another thread or a callback cannot spoil it
    a[0] = c_ms_cm
    a[1] = t_c
    a[2] = p_dbar
    a[3] = o2_umol_l
    o2_umol_l = _run(a, 1, _CONSTANTS)  # the flags: one more local would put this frame on the heap
    return a[4], a[5], a[6], a[7], o2_umol_l  # type: ignore[return-value]


def in_place(samples: "array[float]") -> "Callable[..., int]":
    """A function that computes every sample in `samples`, and returns the last one's flags.

    It allocates nothing, so it runs with the heap locked, or as a hard interrupt's handler.
    The array is checked here, once, as machine code would write past the end of a wrong one.
    """
    count = len(samples) // WIDTH
    floats = isinstance(samples, array) and repr(samples[:0]) == "array('f')"
    if not floats or not count or len(samples) != count * WIDTH:
        raise ValueError("samples must be an array('f') with %d floats for each sample" % WIDTH)

    def run(_: object = None) -> int:
        return _run(samples, count, _CONSTANTS)  # type: ignore[no-any-return]

    return run


@micropython.asm_thumb
def _run(r0, r1, r2):
    label(NEXT)
    vldr(s0, [r0, 0])
    vldr(s1, [r0, 4])
    vldr(s2, [r0, 8])
    vldr(s3, [r0, 12])
    vldr(s4, [r2, 0])  # 0.01
    vcmp(s0, s4)
    vmrs(APSR_nzcv, FPSCR)
    ble_w(L1)
    vldr(s4, [r2, 4])  # 100
    vcmp(s0, s4)
    vmrs(APSR_nzcv, FPSCR)
    bpl_w(L1)
    vldr(s4, [r2, 8])  # -2
    vcmp(s1, s4)
    vmrs(APSR_nzcv, FPSCR)
    blt_w(L1)
    vldr(s4, [r2, 12])  # 35
    vcmp(s1, s4)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L1)
    vldr(s4, [r2, 16])  # 0
    vcmp(s2, s4)
    vmrs(APSR_nzcv, FPSCR)
    blt_w(L3)
    vldr(s4, [r2, 20])  # 10000
    vcmp(s2, s4)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L3)
    vldr(s4, [r2, 16])  # 0
    vcmp(s3, s4)
    vmrs(APSR_nzcv, FPSCR)
    blt_w(L3)
    vldr(s4, [r2, 24])  # 1000
    vcmp(s3, s4)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L3)
    # ratio
    vldr(s7, [r2, 28])  # 1.11961468e+11
    vmul(s7, s7, s1)
    vldr(s8, [r2, 32])  # 8.59067997e+12
    vadd(s7, s7, s8)
    vmul(s7, s7, s1)
    vldr(s8, [r2, 36])  # 2.50689396e+14
    vadd(s6, s7, s8)
    vldr(s8, [r2, 40])  # -1.81544225e+10
    vmul(s8, s8, s1)
    vldr(s9, [r2, 44])  # 2.46226361e+12
    vadd(s7, s8, s9)
    vldr(s8, [r2, 48])  # 159689.145
    vsub(s8, s2, s8)
    vmul(s8, s8, s2)
    vldr(s9, [r2, 52])  # 5.18927049e+09
    vadd(s8, s8, s9)
    vmul(s8, s8, s2)
    vmul(s9, s7, s0)
    vadd(s9, s9, s6)
    vdiv(s6, s8, s9)
    vldr(s8, [r2, 56])  # 4.30883734e-08
    vmul(s8, s8, s1)
    vldr(s9, [r2, 60])  # 2.99317402e-05
    vsub(s8, s8, s9)
    vmul(s8, s8, s1)
    vldr(s9, [r2, 64])  # 0.00474109198
    vadd(s7, s8, s9)
    vmul(s8, s7, s1)
    vldr(s9, [r2, 68])  # 0.860906918
    vadd(s8, s8, s9)
    vmul(s8, s8, s1)
    vldr(s9, [r2, 72])  # 29.0360287
    vadd(s7, s8, s9)
    vmul(s8, s7, s6)
    vadd(s8, s8, s7)
    vdiv(s5, s0, s8)
    # salinity
    vsqrt(s6, s5)
    vldr(s8, [r2, 76])  # 4.41666667
    vsub(s8, s6, s8)
    vmul(s8, s8, s6)
    vldr(s9, [r2, 80])  # 2.60416667
    vadd(s8, s8, s9)
    vmul(s8, s8, s6)
    vldr(s9, [r2, 84])  # 0.458333333
    vadd(s8, s8, s9)
    vmul(s8, s8, s6)
    vldr(s9, [r2, 88])  # 0.388888889
    vadd(s7, s8, s9)
    vmul(s8, s7, s6)
    vldr(s9, [r2, 92])  # 0.0347222222
    vsub(s7, s8, s9)
    vldr(s8, [r2, 96])  # 46.7171829
    vadd(s8, s1, s8)
    vldr(s9, [r2, 100])  # 54.8565189
    vdiv(s8, s9, s8)
    vldr(s9, [r2, 104])  # -0.888888889
    vadd(s8, s9, s8)
    vmul(s7, s7, s8)
    vldr(s9, [r2, 108])  # 2.7081
    vmul(s9, s9, s6)
    vldr(s10, [r2, 112])  # 7.0261
    vsub(s9, s9, s10)
    vmul(s9, s9, s6)
    vldr(s10, [r2, 116])  # 14.0941
    vadd(s9, s9, s10)
    vmul(s9, s9, s6)
    vldr(s10, [r2, 120])  # 25.3851
    vadd(s8, s9, s10)
    vmul(s9, s8, s5)
    vldr(s10, [r2, 124])  # 0.1692
    vmul(s10, s10, s6)
    vsub(s10, s7, s10)
    vldr(s11, [r2, 128])  # 0.008
    vadd(s10, s10, s11)
    vadd(s4, s9, s10)
    vldr(s5, [r2, 132])  # 2
    vcmp(s4, s5)
    vmrs(APSR_nzcv, FPSCR)
    blt_w(L7)
    vldr(s5, [r2, 136])  # 42
    vcmp(s4, s5)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L7)
    # sigma_t
    vldr(s6, [r2, 140])  # 6.54417936e-09
    vmul(s6, s6, s1)
    vldr(s7, [r2, 144])  # 1.12115867e-06
    vsub(s6, s6, s7)
    vmul(s6, s6, s1)
    vldr(s7, [r2, 148])  # 0.000100240639
    vadd(s5, s6, s7)
    vmul(s6, s5, s1)
    vldr(s7, [r2, 152])  # 0.00909965626
    vsub(s6, s6, s7)
    vmul(s6, s6, s1)
    vldr(s7, [r2, 156])  # 0.0679558255
    vadd(s6, s6, s7)
    vmul(s6, s6, s1)
    vldr(s7, [r2, 160])  # 0.157406
    vsub(s5, s6, s7)
    vldr(s7, [r2, 164])  # 5.39267386e-09
    vmul(s7, s7, s1)
    vldr(s8, [r2, 168])  # 8.25263905e-07
    vsub(s7, s7, s8)
    vmul(s7, s7, s1)
    vldr(s8, [r2, 172])  # 7.64746946e-05
    vadd(s6, s7, s8)
    vmul(s7, s6, s1)
    vldr(s8, [r2, 176])  # 0.00409088158
    vsub(s7, s7, s8)
    vmul(s7, s7, s1)
    vldr(s8, [r2, 180])  # 0.824493
    vadd(s6, s7, s8)
    vldr(s8, [r2, 184])  # -1.6553943e-06
    vmul(s8, s8, s1)
    vldr(s9, [r2, 188])  # 0.000102294545
    vadd(s8, s8, s9)
    vmul(s8, s8, s1)
    vldr(s9, [r2, 192])  # 0.00572466
    vsub(s7, s8, s9)
    vsqrt(s8, s4)
    vmul(s8, s7, s8)
    vldr(s9, [r2, 196])  # 0.00048314
    vmul(s9, s9, s4)
    vadd(s8, s8, s9)
    vadd(s8, s8, s6)
    vmul(s8, s8, s4)
    vadd(s0, s8, s5)
    # one_percent_umol_l
    vldr(s7, [r2, 200])  # 298.15
    vsub(s7, s7, s1)
    vldr(s8, [r2, 204])  # 273.15
    vadd(s8, s8, s1)
    vdiv(s7, s7, s8)
    # log
    vldr(s9, [r2, 208])  # 1
    vsub(s9, s7, s9)
    vldr(s10, [r2, 208])  # 1
    vadd(s10, s7, s10)
    vdiv(s8, s9, s10)
    vmul(s9, s8, s8)
    vldr(s11, [r2, 212])  # 0.276200086
    vmul(s11, s11, s9)
    vldr(s12, [r2, 216])  # 0.280653
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 220])  # 0.400188893
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 224])  # 0.666664243
    vadd(s10, s11, s12)
    vmul(s11, s10, s9)
    vldr(s12, [r2, 132])  # 2
    vadd(s10, s11, s12)
    vmul(s6, s10, s8)
    vldr(s8, [r2, 228])  # 3.88767
    vmul(s8, s8, s6)
    vldr(s9, [r2, 232])  # 0.256847
    vsub(s8, s8, s9)
    vmul(s8, s8, s6)
    vldr(s9, [r2, 236])  # 4.94457
    vadd(s8, s8, s9)
    vmul(s8, s8, s6)
    vldr(s9, [r2, 240])  # 4.0501
    vadd(s8, s8, s9)
    vmul(s8, s8, s6)
    vldr(s9, [r2, 244])  # 3.22014
    vadd(s7, s8, s9)
    vmul(s8, s7, s6)
    vldr(s9, [r2, 248])  # 1.2029691
    vadd(s7, s8, s9)
    vldr(s9, [r2, 252])  # -0.00817083
    vmul(s9, s9, s6)
    vldr(s10, [r2, 256])  # 0.010341
    vsub(s9, s9, s10)
    vmul(s9, s9, s6)
    vldr(s10, [r2, 260])  # 0.00737614
    vsub(s9, s9, s10)
    vmul(s9, s9, s6)
    vldr(s10, [r2, 264])  # 0.00624523
    vsub(s8, s9, s10)
    vldr(s9, [r2, 268])  # 4.88682e-07
    vmul(s9, s9, s4)
    vsub(s9, s8, s9)
    vmul(s9, s9, s4)
    vadd(s9, s9, s7)
    # exp
    vldr(s11, [r2, 272])  # 1.14673364e-08
    vmul(s11, s11, s9)
    vldr(s12, [r2, 276])  # 3.43172132e-07
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 280])  # 8.14420855e-06
    vadd(s10, s11, s12)
    vmul(s11, s10, s9)
    vldr(s12, [r2, 284])  # 0.000162747325
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 288])  # 0.00260415301
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 292])  # 0.0312500112
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 296])  # 0.25
    vadd(s10, s11, s12)
    vmul(s10, s10, s9)
    vmul(s11, s10, s10)
    vadd(s12, s10, s10)
    vadd(s10, s11, s12)
    vmul(s11, s10, s10)
    vadd(s12, s10, s10)
    vadd(s10, s11, s12)
    vldr(s11, [r2, 208])  # 1
    vadd(s5, s10, s11)
    vdiv(s1, s3, s5)
    vstr(s4, [r0, 16])
    vstr(s0, [r0, 20])
    vstr(s1, [r0, 24])
    vldr(s5, [r2, 300])  # 0.001
    vmul(s5, s5, s0)
    vldr(s6, [r2, 208])  # 1
    vadd(s5, s5, s6)
    vdiv(s5, s3, s5)
    vstr(s5, [r0, 28])
    movw(r3, 0)
    cmp(r0, r0)
    beq_w(DONE)
    label(L7)
    label(L3)
    label(L1)
    # conductivity_ratio
    vldr(s6, [r2, 304])  # -0.1
    vcmp(s6, s0)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L15)
    vldr(s6, [r2, 20])  # 10000
    vcmp(s0, s6)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L15)
    vldr(s6, [r2, 16])  # 0
    vldr(s7, [r2, 16])  # 0
    vcmp(s6, s7)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L15)
    vldr(s6, [r2, 16])  # 0
    vldr(s7, [r2, 308])  # 300
    vcmp(s6, s7)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L15)
    vldr(s6, [r2, 312])  # -20
    vcmp(s6, s1)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L15)
    vldr(s6, [r2, 4])  # 100
    vcmp(s1, s6)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L15)
    vldr(s6, [r2, 316])  # -1000
    vcmp(s6, s2)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L15)
    vldr(s6, [r2, 320])  # 20000
    vcmp(s2, s6)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L15)
    # ratio
    vldr(s7, [r2, 28])  # 1.11961468e+11
    vmul(s7, s7, s1)
    vldr(s8, [r2, 32])  # 8.59067997e+12
    vadd(s7, s7, s8)
    vmul(s7, s7, s1)
    vldr(s8, [r2, 36])  # 2.50689396e+14
    vadd(s6, s7, s8)
    vldr(s8, [r2, 40])  # -1.81544225e+10
    vmul(s8, s8, s1)
    vldr(s9, [r2, 44])  # 2.46226361e+12
    vadd(s7, s8, s9)
    vldr(s8, [r2, 48])  # 159689.145
    vsub(s8, s2, s8)
    vmul(s8, s8, s2)
    vldr(s9, [r2, 52])  # 5.18927049e+09
    vadd(s8, s8, s9)
    vmul(s8, s8, s2)
    vmul(s9, s7, s0)
    vadd(s9, s9, s6)
    vdiv(s6, s8, s9)
    vldr(s8, [r2, 56])  # 4.30883734e-08
    vmul(s8, s8, s1)
    vldr(s9, [r2, 60])  # 2.99317402e-05
    vsub(s8, s8, s9)
    vmul(s8, s8, s1)
    vldr(s9, [r2, 64])  # 0.00474109198
    vadd(s7, s8, s9)
    vmul(s8, s7, s1)
    vldr(s9, [r2, 68])  # 0.860906918
    vadd(s8, s8, s9)
    vmul(s8, s8, s1)
    vldr(s9, [r2, 72])  # 29.0360287
    vadd(s7, s8, s9)
    vmul(s8, s7, s6)
    vadd(s8, s8, s7)
    vdiv(s5, s0, s8)
    cmp(r0, r0)
    beq_w(L14)
    label(L15)
    vldr(s5, [r2, 324])  # nan
    label(L14)
    # salinity_from_ratio
    vldr(s6, [r2, 328])  # -0.01
    vcmp(s6, s5)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L21)
    vldr(s6, [r2, 24])  # 1000
    vcmp(s5, s6)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L21)
    vldr(s6, [r2, 16])  # 0
    vldr(s7, [r2, 16])  # 0
    vcmp(s6, s7)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L23)
    vldr(s6, [r2, 16])  # 0
    vldr(s7, [r2, 308])  # 300
    vcmp(s6, s7)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L23)
    vldr(s6, [r2, 312])  # -20
    vcmp(s6, s1)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L23)
    vldr(s6, [r2, 4])  # 100
    vcmp(s1, s6)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L23)
    vldr(s6, [r2, 316])  # -1000
    vldr(s7, [r2, 16])  # 0
    vcmp(s6, s7)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L24)
    vldr(s6, [r2, 16])  # 0
    vldr(s7, [r2, 320])  # 20000
    vcmp(s6, s7)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L19)
    label(L24)
    label(L23)
    label(L21)
    vldr(s4, [r2, 324])  # nan
    cmp(r0, r0)
    beq_w(L13)
    label(L19)
    vldr(s6, [r2, 332])  # 1e-05
    cmp(r0, r0)
    beq_w(L28)
    vldr(s6, [r2, 16])  # 0
    label(L28)
    vcmp(s5, s6)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L25)
    vldr(s4, [r2, 16])  # 0
    cmp(r0, r0)
    beq_w(L13)
    label(L25)
    # salinity
    vsqrt(s7, s5)
    vldr(s9, [r2, 76])  # 4.41666667
    vsub(s9, s7, s9)
    vmul(s9, s9, s7)
    vldr(s10, [r2, 80])  # 2.60416667
    vadd(s9, s9, s10)
    vmul(s9, s9, s7)
    vldr(s10, [r2, 84])  # 0.458333333
    vadd(s9, s9, s10)
    vmul(s9, s9, s7)
    vldr(s10, [r2, 88])  # 0.388888889
    vadd(s8, s9, s10)
    vmul(s9, s8, s7)
    vldr(s10, [r2, 92])  # 0.0347222222
    vsub(s8, s9, s10)
    vldr(s9, [r2, 96])  # 46.7171829
    vadd(s9, s1, s9)
    vldr(s10, [r2, 100])  # 54.8565189
    vdiv(s9, s10, s9)
    vldr(s10, [r2, 104])  # -0.888888889
    vadd(s9, s10, s9)
    vmul(s8, s8, s9)
    vldr(s10, [r2, 108])  # 2.7081
    vmul(s10, s10, s7)
    vldr(s11, [r2, 112])  # 7.0261
    vsub(s10, s10, s11)
    vmul(s10, s10, s7)
    vldr(s11, [r2, 116])  # 14.0941
    vadd(s10, s10, s11)
    vmul(s10, s10, s7)
    vldr(s11, [r2, 120])  # 25.3851
    vadd(s9, s10, s11)
    vmul(s10, s9, s5)
    vldr(s11, [r2, 124])  # 0.1692
    vmul(s11, s11, s7)
    vsub(s11, s8, s11)
    vldr(s12, [r2, 128])  # 0.008
    vadd(s11, s11, s12)
    vadd(s6, s10, s11)
    vldr(s7, [r2, 132])  # 2
    vcmp(s6, s7)
    vmrs(APSR_nzcv, FPSCR)
    bpl_w(L30)
    vmov(r4, s6)
    vmov(s7, r4)
    # hill
    vldr(s9, [r2, 96])  # 46.7171829
    vadd(s9, s1, s9)
    vldr(s10, [r2, 336])  # 3809.48048
    vdiv(s9, s10, s9)
    vldr(s10, [r2, 340])  # 61.7283951
    vsub(s8, s10, s9)
    vldr(s10, [r2, 344])  # 400
    vmul(s9, s10, s5)
    vldr(s10, [r2, 348])  # 1.5
    vadd(s10, s9, s10)
    vmul(s10, s10, s9)
    vldr(s11, [r2, 208])  # 1
    vadd(s10, s10, s11)
    vldr(s11, [r2, 128])  # 0.008
    vdiv(s10, s11, s10)
    vsub(s7, s7, s10)
    vsqrt(s10, s5)
    vldr(s11, [r2, 352])  # 10
    vmul(s9, s11, s10)
    vldr(s10, [r2, 356])  # 0.0005
    vmul(s10, s10, s8)
    vldr(s11, [r2, 208])  # 1
    vadd(s11, s9, s11)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 208])  # 1
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 208])  # 1
    vadd(s11, s11, s12)
    vdiv(s10, s10, s11)
    vsub(s7, s7, s10)
    vldr(s10, [r2, 360])  # 1.39644489e-12
    vmul(s10, s10, s8)
    vldr(s11, [r2, 364])  # 9.14151097e-09
    vsub(s10, s10, s11)
    vmul(s10, s10, s8)
    vldr(s11, [r2, 368])  # 8.41486085e-06
    vadd(s9, s10, s11)
    vmul(s10, s9, s8)
    vldr(s11, [r2, 372])  # 1.00000471
    vadd(s9, s10, s11)
    vmul(s6, s7, s9)
    label(L30)
    vldr(s7, [r2, 16])  # 0
    vcmp(s6, s7)
    vmrs(APSR_nzcv, FPSCR)
    bpl_w(L33)
    vldr(s4, [r2, 16])  # 0
    cmp(r0, r0)
    beq_w(L13)
    label(L33)
    vldr(s7, [r2, 16])  # 0
    vcmp(s7, s6)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L35)
    vldr(s7, [r2, 308])  # 300
    vcmp(s6, s7)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L35)
    vldr(s7, [r2, 312])  # -20
    vcmp(s7, s1)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L35)
    vldr(s7, [r2, 4])  # 100
    vcmp(s1, s7)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L35)
    vldr(s7, [r2, 316])  # -1000
    vldr(s8, [r2, 16])  # 0
    vcmp(s7, s8)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L35)
    vldr(s7, [r2, 16])  # 0
    vldr(s8, [r2, 320])  # 20000
    vcmp(s7, s8)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L35)
    vmov(r4, s6)
    vmov(s4, r4)
    cmp(r0, r0)
    beq_w(L36)
    label(L35)
    vldr(s4, [r2, 324])  # nan
    label(L36)
    label(L13)
    vldr(s5, [r2, 16])  # 0
    vcmp(s4, s5)
    vmrs(APSR_nzcv, FPSCR)
    bne_w(L38)
    movw(r3, 16)
    cmp(r0, r0)
    beq_w(L39)
    label(L38)
    movw(r3, 0)
    label(L39)
    vcmp(s0, s0)
    vmrs(APSR_nzcv, FPSCR)
    beq_w(L40)
    movw(r3, 32)
    label(L40)
    # _finish
    vcmp(s3, s3)
    vmrs(APSR_nzcv, FPSCR)
    beq_w(L43)
    movw(r4, 64)
    orr(r3, r4)
    cmp(r0, r0)
    beq_w(L44)
    label(L43)
    vldr(s5, [r2, 376])  # -10000
    vcmp(s5, s3)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L47)
    vldr(s5, [r2, 20])  # 10000
    vcmp(s3, s5)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L45)
    label(L47)
    movw(r4, 256)
    orr(r3, r4)
    vldr(s3, [r2, 324])  # nan
    cmp(r0, r0)
    beq_w(L46)
    label(L45)
    vldr(s5, [r2, 16])  # 0
    vcmp(s5, s3)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L50)
    vldr(s5, [r2, 24])  # 1000
    vcmp(s3, s5)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L48)
    label(L50)
    movw(r4, 8)
    orr(r3, r4)
    label(L48)
    label(L46)
    label(L44)
    vldr(s5, [r2, 16])  # 0
    vcmp(s5, s4)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L54)
    vldr(s5, [r2, 308])  # 300
    vcmp(s4, s5)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L54)
    vldr(s5, [r2, 312])  # -20
    vcmp(s5, s1)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L54)
    vldr(s5, [r2, 4])  # 100
    vcmp(s1, s5)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L54)
    vldr(s5, [r2, 316])  # -1000
    vcmp(s5, s2)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L55)
    vldr(s5, [r2, 320])  # 20000
    vcmp(s2, s5)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L51)
    label(L55)
    label(L54)
    movw(r4, 32)
    tst(r3, r4)
    bne_w(L58)
    vcmp(s1, s1)
    vmrs(APSR_nzcv, FPSCR)
    bne_w(L58)
    vcmp(s2, s2)
    vmrs(APSR_nzcv, FPSCR)
    beq_w(L56)
    label(L58)
    movw(r4, 32)
    cmp(r0, r0)
    beq_w(L57)
    label(L56)
    movw(r4, 128)
    label(L57)
    orr(r3, r4)
    vldr(s5, [r2, 324])  # nan
    vstr(s5, [r0, 16])
    vldr(s5, [r2, 324])  # nan
    vstr(s5, [r0, 20])
    vldr(s5, [r2, 324])  # nan
    vstr(s5, [r0, 24])
    vldr(s5, [r2, 324])  # nan
    vstr(s5, [r0, 28])
    cmp(r0, r0)
    beq_w(L42)
    label(L51)
    vldr(s5, [r2, 136])  # 42
    vcmp(s4, s5)
    vmrs(APSR_nzcv, FPSCR)
    ble_w(L59)
    movw(r4, 1)
    orr(r3, r4)
    label(L59)
    vldr(s5, [r2, 8])  # -2
    vcmp(s5, s1)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L63)
    vldr(s5, [r2, 12])  # 35
    vcmp(s1, s5)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L61)
    label(L63)
    movw(r4, 2)
    orr(r3, r4)
    label(L61)
    vldr(s5, [r2, 16])  # 0
    vcmp(s5, s2)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L66)
    vldr(s5, [r2, 20])  # 10000
    vcmp(s2, s5)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L64)
    label(L66)
    movw(r4, 4)
    orr(r3, r4)
    label(L64)
    # sigma_t
    vldr(s6, [r2, 140])  # 6.54417936e-09
    vmul(s6, s6, s1)
    vldr(s7, [r2, 144])  # 1.12115867e-06
    vsub(s6, s6, s7)
    vmul(s6, s6, s1)
    vldr(s7, [r2, 148])  # 0.000100240639
    vadd(s5, s6, s7)
    vmul(s6, s5, s1)
    vldr(s7, [r2, 152])  # 0.00909965626
    vsub(s6, s6, s7)
    vmul(s6, s6, s1)
    vldr(s7, [r2, 156])  # 0.0679558255
    vadd(s6, s6, s7)
    vmul(s6, s6, s1)
    vldr(s7, [r2, 160])  # 0.157406
    vsub(s5, s6, s7)
    vldr(s7, [r2, 164])  # 5.39267386e-09
    vmul(s7, s7, s1)
    vldr(s8, [r2, 168])  # 8.25263905e-07
    vsub(s7, s7, s8)
    vmul(s7, s7, s1)
    vldr(s8, [r2, 172])  # 7.64746946e-05
    vadd(s6, s7, s8)
    vmul(s7, s6, s1)
    vldr(s8, [r2, 176])  # 0.00409088158
    vsub(s7, s7, s8)
    vmul(s7, s7, s1)
    vldr(s8, [r2, 180])  # 0.824493
    vadd(s6, s7, s8)
    vldr(s8, [r2, 184])  # -1.6553943e-06
    vmul(s8, s8, s1)
    vldr(s9, [r2, 188])  # 0.000102294545
    vadd(s8, s8, s9)
    vmul(s8, s8, s1)
    vldr(s9, [r2, 192])  # 0.00572466
    vsub(s7, s8, s9)
    vsqrt(s8, s4)
    vmul(s8, s7, s8)
    vldr(s9, [r2, 196])  # 0.00048314
    vmul(s9, s9, s4)
    vadd(s8, s8, s9)
    vadd(s8, s8, s6)
    vmul(s8, s8, s4)
    vadd(s2, s8, s5)
    # one_percent_umol_l
    vldr(s7, [r2, 200])  # 298.15
    vsub(s7, s7, s1)
    vldr(s8, [r2, 204])  # 273.15
    vadd(s8, s8, s1)
    vdiv(s7, s7, s8)
    # log
    vldr(s9, [r2, 208])  # 1
    vsub(s9, s7, s9)
    vldr(s10, [r2, 208])  # 1
    vadd(s10, s7, s10)
    vdiv(s8, s9, s10)
    vmul(s9, s8, s8)
    vldr(s11, [r2, 212])  # 0.276200086
    vmul(s11, s11, s9)
    vldr(s12, [r2, 216])  # 0.280653
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 220])  # 0.400188893
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 224])  # 0.666664243
    vadd(s10, s11, s12)
    vmul(s11, s10, s9)
    vldr(s12, [r2, 132])  # 2
    vadd(s10, s11, s12)
    vmul(s6, s10, s8)
    vldr(s8, [r2, 228])  # 3.88767
    vmul(s8, s8, s6)
    vldr(s9, [r2, 232])  # 0.256847
    vsub(s8, s8, s9)
    vmul(s8, s8, s6)
    vldr(s9, [r2, 236])  # 4.94457
    vadd(s8, s8, s9)
    vmul(s8, s8, s6)
    vldr(s9, [r2, 240])  # 4.0501
    vadd(s8, s8, s9)
    vmul(s8, s8, s6)
    vldr(s9, [r2, 244])  # 3.22014
    vadd(s7, s8, s9)
    vmul(s8, s7, s6)
    vldr(s9, [r2, 248])  # 1.2029691
    vadd(s7, s8, s9)
    vldr(s9, [r2, 252])  # -0.00817083
    vmul(s9, s9, s6)
    vldr(s10, [r2, 256])  # 0.010341
    vsub(s9, s9, s10)
    vmul(s9, s9, s6)
    vldr(s10, [r2, 260])  # 0.00737614
    vsub(s9, s9, s10)
    vmul(s9, s9, s6)
    vldr(s10, [r2, 264])  # 0.00624523
    vsub(s8, s9, s10)
    vldr(s9, [r2, 268])  # 4.88682e-07
    vmul(s9, s9, s4)
    vsub(s9, s8, s9)
    vmul(s9, s9, s4)
    vadd(s9, s9, s7)
    # exp
    vldr(s11, [r2, 272])  # 1.14673364e-08
    vmul(s11, s11, s9)
    vldr(s12, [r2, 276])  # 3.43172132e-07
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 280])  # 8.14420855e-06
    vadd(s10, s11, s12)
    vmul(s11, s10, s9)
    vldr(s12, [r2, 284])  # 0.000162747325
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 288])  # 0.00260415301
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 292])  # 0.0312500112
    vadd(s11, s11, s12)
    vmul(s11, s11, s9)
    vldr(s12, [r2, 296])  # 0.25
    vadd(s10, s11, s12)
    vmul(s10, s10, s9)
    vmul(s11, s10, s10)
    vadd(s12, s10, s10)
    vadd(s10, s11, s12)
    vmul(s11, s10, s10)
    vadd(s12, s10, s10)
    vadd(s10, s11, s12)
    vldr(s11, [r2, 208])  # 1
    vadd(s5, s10, s11)
    vdiv(s1, s3, s5)
    vstr(s4, [r0, 16])
    vstr(s2, [r0, 20])
    vstr(s1, [r0, 24])
    vldr(s5, [r2, 300])  # 0.001
    vmul(s5, s5, s2)
    vldr(s6, [r2, 208])  # 1
    vadd(s5, s5, s6)
    vdiv(s5, s3, s5)
    vstr(s5, [r0, 28])
    label(L42)
    label(DONE)
    vmov(s0, r3)
    vcvt_f32_s32(s0, s0)
    vstr(s0, [r0, 32])
    add(r0, 36)
    sub(r1, 1)
    bgt_w(NEXT)
    mov(r0, r3)
