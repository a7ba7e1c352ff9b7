"""The published equations over their whole range, as code for a Cortex-M4F, M7 or M33's FPU.

Generated from the source of ctdo.compute by `ctdo tables --fpu`. Do not edit.
"""

# Machine code for: fpu
# ruff: noqa: F821, ANN001, ANN202
# mypy: disable-error-code="name-defined, no-untyped-def, no-untyped-call, untyped-decorator"

from array import array

import micropython
import uctypes

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Result

WIDTH = 9  # floats a sample: compute's four arguments, then its five results

# As bytes, because a float literal can parse a few bits off. Each use shows the value.
_CONSTANTS = array(
    "f",
    b"\x0a\xd7\x23\x3c\x00\x00\x00\xc0\x00\x00\x0c\x42\x00\x00\x00\x00\x00\x40\x1c\x46"
    b"\x00\x00\x7a\x44\x49\xf2\x1b\x48\xfe\xa6\x9a\x4f\xd0\x42\x87\xd0\x96\x52\x0f\x54"
    b"\x63\x8b\xd0\x51\x8e\x05\xfa\x54\x2c\x00\x64\x57\x2b\x10\x39\x33\xec\x15\xfb\x37"
    b"\x29\x5b\x9b\x3b\x65\x64\x5c\x3f\xc9\x49\xe8\x41\x8f\xc2\x95\x3f\x55\x55\x8d\x40"
    b"\xab\xaa\x26\x40\xab\xaa\xea\x3e\x72\x1c\xc7\x3e\xe4\x38\x0e\x3d\x65\xde\x3a\x42"
    b"\x13\x6d\x5b\x42\xe9\xdb\xe8\x3f\xf7\x75\x9c\x3f\xc3\xf5\xd0\x3d\xdc\xe8\x9d\x40"
    b"\x11\x56\xe1\x40\xae\x26\xc1\x41\x00\x00\x00\x40\xb0\x17\x6e\x45\xe0\xe9\x76\x42"
    b"\x00\x00\xc8\x43\x00\x00\xc0\x3f\x00\x00\x80\x3f\x6f\x12\x03\x3c\x00\x00\x20\x41"
    b"\x6f\x12\x03\x3a\x3b\x88\xc4\x2b\xca\x0c\x1d\x32\x8d\x2d\x0d\x37\x27\x00\x80\x3f"
    b"\x33\x93\x88\x43\x41\xf3\x0c\x44\xbe\xa3\x7c\x3f\x4e\x76\x8f\x3e\x26\x51\x8f\x3e"
    b"\x01\xeb\xcc\x3e\x76\xaa\x2a\x3f\xf2\xde\x05\xbc\xce\xbb\x2e\x3c\xe3\xcb\xfa\x3b"
    b"\xad\xe5\xcf\x3b\xf9\x2d\x03\x35\x96\xcf\x78\x40\x50\x02\x9e\x40\x9d\xde\x87\x40"
    b"\xc7\x1a\x55\x40\xaf\x84\x9f\x3f\xe1\x01\x45\x32\x38\x3d\xb8\x34\x1c\xa3\x08\x37"
    b"\x27\xa7\x2a\x39\x70\xaa\x2a\x3b\x03\x00\x00\x3d\x00\x00\x80\x3e\xea\x2e\xde\xb5"
    b"\xf7\x86\xd6\x38\xee\x95\xbb\x3b\xf4\x4d\xfd\x39\x76\x4a\xb9\x31\xb4\x87\x5d\x35"
    b"\x0a\x61\xa0\x38\xcd\x0c\x86\x3b\xf9\x11\x53\x3f\x36\xdb\xe0\x31\xb8\x7a\x96\x35"
    b"\x48\x38\xd2\x38\xba\x16\x15\x3c\x6d\x2c\x8b\x3d\x0a\x2f\x21\x3e\x6f\x12\x83\x3a"
    b"\xcd\xcc\xcc\xbd\x00\x00\xa0\xc1\x00\x00\xc8\x42\x00\x00\x7a\xc4\x00\x40\x9c\x46"
    b"\x00\x00\xc0\x7f\x0a\xd7\x23\xbc\xac\xc5\x27\x37\x00\x00\x96\x43\x00\x40\x1c\xc6"
    b"\x00\x00\x28\x42",
)
_AT = uctypes.addressof(_CONSTANTS)  # cheaper to pass than the array
_SCRATCH = array("f", bytes(4 * WIDTH))


def compute(c_ms_cm: float, t_c: float, p_dbar: float, o2_umol_l: float) -> "Result":
    """Return (salinity, sigma_t, o2_sat_pct, o2_umol_kg, flags). Never raises.

    Two cores must not call it at once: give the second an array of its own, with `in_place`.
    """
    a = _SCRATCH  # callbacks and thread switches come only at a jump, and there is none here
    a[0] = c_ms_cm
    a[1] = t_c
    a[2] = p_dbar
    a[3] = o2_umol_l
    o2_umol_l = _run(a, 1, _AT)  # the flags: another local would put the frame on the heap
    return a[4], a[5], a[6], a[7], o2_umol_l  # type: ignore[return-value]


def in_place(samples: "array[float]") -> "Callable[..., int]":
    """Make a function that computes all of `samples`, and returns the last one's flags.

    It allocates nothing, so it runs with the heap locked, or as a hard interrupt's handler.
    The array is checked here, once, as machine code would write past the end of a wrong one.
    """
    count = len(samples) // WIDTH
    floats = isinstance(samples, array) and repr(samples[:0]) == "array('f')"
    if not floats or not count or len(samples) != count * WIDTH:
        raise ValueError("samples must be an array('f') with %d floats for each sample" % WIDTH)

    # Defaults are cheaper to reach than a closure's cells or globals.
    def run(
        _: object = None,
        a: object = samples,
        n: int = count,
        k: int = _AT,
        f: "Callable[..., int]" = _run,
    ) -> int:
        return f(a, n, k)

    return run


@micropython.asm_thumb
def _run(r0, r1, r2):
    label(NEXT)
    vldr(s0, [r0, 0])
    vldr(s1, [r0, 4])
    vldr(s2, [r0, 8])
    vldr(s3, [r0, 12])
    vldr(s15, [r2, 0])  # 0.01
    vcmp(s0, s15)
    vmrs(APSR_nzcv, FPSCR)
    ble_w(L2)
    vldr(s15, [r2, 4])  # -2
    vcmp(s1, s15)
    vmrs(APSR_nzcv, FPSCR)
    blt_w(L2)
    vldr(s15, [r2, 8])  # 35
    vcmp(s1, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L2)
    vldr(s15, [r2, 12])  # 0
    vcmp(s2, s15)
    vmrs(APSR_nzcv, FPSCR)
    blt_w(L4)
    vldr(s15, [r2, 16])  # 10000
    vcmp(s2, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L4)
    vldr(s15, [r2, 12])  # 0
    vcmp(s3, s15)
    vmrs(APSR_nzcv, FPSCR)
    blt_w(L4)
    vldr(s15, [r2, 20])  # 1000
    vcmp(s3, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L4)
    # ratio
    vldr(s15, [r2, 24])  # 159689.145
    vsub(s4, s2, s15)
    vmul(s4, s4, s2)
    vldr(s15, [r2, 28])  # 5.18927049e+09
    vadd(s4, s4, s15)
    vmul(s4, s4, s2)
    vldr(s15, [r2, 32])  # -1.81544225e+10
    vmul(s5, s15, s1)
    vldr(s15, [r2, 36])  # 2.46226361e+12
    vadd(s5, s5, s15)
    vmul(s5, s5, s0)
    vldr(s15, [r2, 40])  # 1.11961468e+11
    vmul(s6, s15, s1)
    vldr(s15, [r2, 44])  # 8.59067997e+12
    vadd(s6, s6, s15)
    vmul(s6, s6, s1)
    vldr(s15, [r2, 48])  # 2.50689396e+14
    vadd(s6, s6, s15)
    vadd(s5, s5, s6)
    vdiv(s4, s4, s5)
    vldr(s15, [r2, 52])  # 4.30883734e-08
    vmul(s5, s15, s1)
    vldr(s15, [r2, 56])  # 2.99317402e-05
    vsub(s5, s5, s15)
    vmul(s5, s5, s1)
    vldr(s15, [r2, 60])  # 0.00474109198
    vadd(s5, s5, s15)
    vmul(s5, s5, s1)
    vldr(s15, [r2, 64])  # 0.860906918
    vadd(s5, s5, s15)
    vmul(s5, s5, s1)
    vldr(s15, [r2, 68])  # 29.0360287
    vadd(s5, s5, s15)
    vmul(s4, s5, s4)
    vadd(s4, s4, s5)
    vdiv(s4, s0, s4)
    vldr(s15, [r2, 72])  # 1.17
    vcmp(s4, s15)
    vmrs(APSR_nzcv, FPSCR)
    bpl_w(L7)
    # salinity
    vsqrt(s5, s4)
    vldr(s15, [r2, 76])  # 4.41666667
    vsub(s6, s5, s15)
    vmul(s6, s6, s5)
    vldr(s15, [r2, 80])  # 2.60416667
    vadd(s6, s6, s15)
    vmul(s6, s6, s5)
    vldr(s15, [r2, 84])  # 0.458333333
    vadd(s6, s6, s15)
    vmul(s6, s6, s5)
    vldr(s15, [r2, 88])  # 0.388888889
    vadd(s6, s6, s15)
    vmul(s6, s6, s5)
    vldr(s15, [r2, 92])  # 0.0347222222
    vsub(s6, s6, s15)
    vldr(s15, [r2, 96])  # 46.7171829
    vadd(s7, s1, s15)
    vldr(s15, [r2, 100])  # 54.8565189
    vdiv(s7, s15, s7)
    vldr(s15, [r2, 104])  # 1.81921111
    vadd(s7, s15, s7)
    vmul(s6, s6, s7)
    vldr(s15, [r2, 108])  # 1.22235
    vmul(s7, s15, s5)
    vsub(s6, s6, s7)
    vldr(s15, [r2, 112])  # 0.10203125
    vadd(s6, s6, s15)
    vldr(s15, [r2, 116])  # 4.934675
    vmul(s7, s15, s5)
    vldr(s15, [r2, 120])  # 7.04175625
    vadd(s7, s7, s15)
    vmul(s5, s7, s5)
    vldr(s15, [r2, 124])  # 24.1438875
    vadd(s5, s5, s15)
    vmul(s5, s5, s4)
    vadd(s0, s6, s5)
    vldr(s15, [r2, 128])  # 2
    vcmp(s0, s15)
    vmrs(APSR_nzcv, FPSCR)
    bpl_w(L10)
    vmov(r4, s0)
    vmov(s5, r4)
    # hill
    vldr(s15, [r2, 96])  # 46.7171829
    vadd(s6, s1, s15)
    vldr(s15, [r2, 132])  # 3809.48048
    vdiv(s6, s15, s6)
    vldr(s15, [r2, 136])  # 61.7283951
    vsub(s6, s15, s6)
    vldr(s15, [r2, 140])  # 400
    vmul(s7, s15, s4)
    vldr(s15, [r2, 144])  # 1.5
    vadd(s8, s7, s15)
    vmul(s8, s8, s7)
    vldr(s15, [r2, 148])  # 1
    vadd(s8, s8, s15)
    vldr(s15, [r2, 152])  # 0.008
    vdiv(s8, s15, s8)
    vsub(s5, s5, s8)
    vsqrt(s8, s4)
    vldr(s15, [r2, 156])  # 10
    vmul(s7, s15, s8)
    vldr(s15, [r2, 160])  # 0.0005
    vmul(s8, s15, s6)
    vldr(s15, [r2, 148])  # 1
    vadd(s9, s7, s15)
    vmul(s9, s9, s7)
    vldr(s15, [r2, 148])  # 1
    vadd(s9, s9, s15)
    vmul(s7, s9, s7)
    vldr(s15, [r2, 148])  # 1
    vadd(s7, s7, s15)
    vdiv(s7, s8, s7)
    vsub(s5, s5, s7)
    vldr(s15, [r2, 164])  # 1.39644489e-12
    vmul(s7, s15, s6)
    vldr(s15, [r2, 168])  # 9.14151097e-09
    vsub(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 172])  # 8.41486085e-06
    vadd(s7, s7, s15)
    vmul(s6, s7, s6)
    vldr(s15, [r2, 176])  # 1.00000471
    vadd(s6, s6, s15)
    vmul(s0, s6, s5)
    label(L10)
    movw(r3, 0)
    # results
    vldr(s15, [r2, 180])  # 273.15
    vadd(s5, s1, s15)
    vldr(s15, [r2, 184])  # 563.80083
    vdiv(s5, s15, s5)
    vldr(s15, [r2, 188])  # 0.986873498
    vsub(s5, s5, s15)
    # log
    vldr(s15, [r2, 148])  # 1
    vsub(s6, s5, s15)
    vldr(s15, [r2, 148])  # 1
    vadd(s5, s5, s15)
    vdiv(s5, s6, s5)
    vmul(s6, s5, s5)
    vldr(s15, [r2, 192])  # 0.280199468
    vmul(s7, s15, s6)
    vldr(s15, [r2, 196])  # 0.279915988
    vadd(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 200])  # 0.400230438
    vadd(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 204])  # 0.666663527
    vadd(s7, s7, s15)
    vmul(s6, s7, s6)
    vldr(s15, [r2, 128])  # 2
    vadd(s6, s6, s15)
    vmul(s5, s6, s5)
    vldr(s15, [r2, 208])  # -0.00817083
    vmul(s6, s15, s5)
    vldr(s15, [r2, 212])  # 0.0106648937
    vsub(s6, s6, s15)
    vmul(s6, s6, s5)
    vldr(s15, [r2, 216])  # 0.00765369961
    vsub(s6, s6, s15)
    vmul(s6, s6, s5)
    vldr(s15, [r2, 220])  # 0.00634451833
    vsub(s6, s6, s15)
    vldr(s15, [r2, 224])  # 4.88682e-07
    vmul(s7, s15, s0)
    vsub(s6, s6, s7)
    vmul(s6, s6, s0)
    vldr(s15, [r2, 228])  # 3.88767
    vmul(s7, s15, s5)
    vmul(s7, s7, s5)
    vldr(s15, [r2, 232])  # 4.93778235
    vadd(s7, s7, s15)
    vmul(s7, s7, s5)
    vldr(s15, [r2, 236])  # 4.2459246
    vadd(s7, s7, s15)
    vmul(s7, s7, s5)
    vldr(s15, [r2, 240])  # 3.32975941
    vadd(s7, s7, s15)
    vmul(s7, s7, s5)
    vldr(s15, [r2, 244])  # 1.24623668
    vadd(s7, s7, s15)
    vadd(s6, s6, s7)
    # exp
    vldr(s15, [r2, 248])  # 1.14673364e-08
    vmul(s7, s15, s6)
    vldr(s15, [r2, 252])  # 3.43172132e-07
    vadd(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 256])  # 8.14420855e-06
    vadd(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 260])  # 0.000162747325
    vadd(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 264])  # 0.00260415301
    vadd(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 268])  # 0.0312500112
    vadd(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 272])  # 0.25
    vadd(s7, s7, s15)
    vmul(s6, s7, s6)
    vmul(s7, s6, s6)
    vadd(s8, s6, s6)
    vadd(s6, s7, s8)
    vmul(s7, s6, s6)
    vadd(s8, s6, s6)
    vadd(s6, s7, s8)
    vldr(s15, [r2, 148])  # 1
    vadd(s6, s6, s15)
    vdiv(s5, s3, s6)
    vldr(s15, [r2, 276])  # -1.6553943e-06
    vmul(s6, s15, s1)
    vldr(s15, [r2, 280])  # 0.000102294545
    vadd(s6, s6, s15)
    vmul(s6, s6, s1)
    vldr(s15, [r2, 284])  # 0.00572466
    vsub(s6, s6, s15)
    vsqrt(s7, s0)
    vmul(s6, s6, s7)
    vldr(s15, [r2, 288])  # 0.00048314
    vmul(s7, s15, s0)
    vadd(s6, s6, s7)
    vldr(s15, [r2, 292])  # 5.39267386e-09
    vmul(s7, s15, s1)
    vldr(s15, [r2, 296])  # 8.25263905e-07
    vsub(s7, s7, s15)
    vmul(s7, s7, s1)
    vldr(s15, [r2, 300])  # 7.64746946e-05
    vadd(s7, s7, s15)
    vmul(s7, s7, s1)
    vldr(s15, [r2, 304])  # 0.00409088158
    vsub(s7, s7, s15)
    vmul(s7, s7, s1)
    vldr(s15, [r2, 308])  # 0.824493
    vadd(s7, s7, s15)
    vadd(s6, s6, s7)
    vmul(s6, s6, s0)
    vldr(s15, [r2, 312])  # 6.54417936e-09
    vmul(s7, s15, s1)
    vldr(s15, [r2, 316])  # 1.12115867e-06
    vsub(s7, s7, s15)
    vmul(s7, s7, s1)
    vldr(s15, [r2, 320])  # 0.000100240639
    vadd(s7, s7, s15)
    vmul(s7, s7, s1)
    vldr(s15, [r2, 324])  # 0.00909965626
    vsub(s7, s7, s15)
    vmul(s7, s7, s1)
    vldr(s15, [r2, 328])  # 0.0679558255
    vadd(s7, s7, s15)
    vmul(s7, s7, s1)
    vldr(s15, [r2, 332])  # 0.157406
    vsub(s7, s7, s15)
    vadd(s1, s6, s7)
    vstr(s0, [r0, 16])
    vstr(s1, [r0, 20])
    vstr(s5, [r0, 24])
    vldr(s15, [r2, 336])  # 0.001
    vmul(s5, s15, s1)
    vldr(s15, [r2, 148])  # 1
    vadd(s5, s5, s15)
    vdiv(s5, s3, s5)
    vstr(s5, [r0, 28])
    cmp(r0, r0)
    beq_w(L1)
    label(L7)
    label(L4)
    label(L2)
    # conductivity_ratio
    vldr(s15, [r2, 340])  # -0.1
    vcmp(s15, s0)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L18)
    vldr(s15, [r2, 16])  # 10000
    vcmp(s0, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L18)
    vldr(s15, [r2, 344])  # -20
    vcmp(s15, s1)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L18)
    vldr(s15, [r2, 348])  # 100
    vcmp(s1, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L18)
    vldr(s15, [r2, 352])  # -1000
    vcmp(s15, s2)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L18)
    vldr(s15, [r2, 356])  # 20000
    vcmp(s2, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L18)
    # ratio
    vldr(s15, [r2, 24])  # 159689.145
    vsub(s5, s2, s15)
    vmul(s5, s5, s2)
    vldr(s15, [r2, 28])  # 5.18927049e+09
    vadd(s5, s5, s15)
    vmul(s5, s5, s2)
    vldr(s15, [r2, 32])  # -1.81544225e+10
    vmul(s6, s15, s1)
    vldr(s15, [r2, 36])  # 2.46226361e+12
    vadd(s6, s6, s15)
    vmul(s6, s6, s0)
    vldr(s15, [r2, 40])  # 1.11961468e+11
    vmul(s7, s15, s1)
    vldr(s15, [r2, 44])  # 8.59067997e+12
    vadd(s7, s7, s15)
    vmul(s7, s7, s1)
    vldr(s15, [r2, 48])  # 2.50689396e+14
    vadd(s7, s7, s15)
    vadd(s6, s6, s7)
    vdiv(s5, s5, s6)
    vldr(s15, [r2, 52])  # 4.30883734e-08
    vmul(s6, s15, s1)
    vldr(s15, [r2, 56])  # 2.99317402e-05
    vsub(s6, s6, s15)
    vmul(s6, s6, s1)
    vldr(s15, [r2, 60])  # 0.00474109198
    vadd(s6, s6, s15)
    vmul(s6, s6, s1)
    vldr(s15, [r2, 64])  # 0.860906918
    vadd(s6, s6, s15)
    vmul(s6, s6, s1)
    vldr(s15, [r2, 68])  # 29.0360287
    vadd(s6, s6, s15)
    vmul(s5, s6, s5)
    vadd(s5, s5, s6)
    vdiv(s5, s0, s5)
    cmp(r0, r0)
    beq_w(L17)
    label(L18)
    vldr(s5, [r2, 360])  # nan
    label(L17)
    # salinity_from_ratio
    vldr(s15, [r2, 364])  # -0.01
    vcmp(s15, s5)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L24)
    vldr(s15, [r2, 20])  # 1000
    vcmp(s5, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L24)
    vldr(s15, [r2, 344])  # -20
    vcmp(s15, s1)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L26)
    vldr(s15, [r2, 348])  # 100
    vcmp(s1, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L26)
    cmp(r0, r0)
    beq_w(L22)
    label(L26)
    label(L24)
    vldr(s4, [r2, 360])  # nan
    cmp(r0, r0)
    beq_w(L16)
    label(L22)
    vldr(s15, [r2, 368])  # 1e-05
    vcmp(s5, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L28)
    vldr(s4, [r2, 12])  # 0
    cmp(r0, r0)
    beq_w(L16)
    label(L28)
    # salinity
    vsqrt(s6, s5)
    vldr(s15, [r2, 76])  # 4.41666667
    vsub(s7, s6, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 80])  # 2.60416667
    vadd(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 84])  # 0.458333333
    vadd(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 88])  # 0.388888889
    vadd(s7, s7, s15)
    vmul(s7, s7, s6)
    vldr(s15, [r2, 92])  # 0.0347222222
    vsub(s7, s7, s15)
    vldr(s15, [r2, 96])  # 46.7171829
    vadd(s8, s1, s15)
    vldr(s15, [r2, 100])  # 54.8565189
    vdiv(s8, s15, s8)
    vldr(s15, [r2, 104])  # 1.81921111
    vadd(s8, s15, s8)
    vmul(s7, s7, s8)
    vldr(s15, [r2, 108])  # 1.22235
    vmul(s8, s15, s6)
    vsub(s7, s7, s8)
    vldr(s15, [r2, 112])  # 0.10203125
    vadd(s7, s7, s15)
    vldr(s15, [r2, 116])  # 4.934675
    vmul(s8, s15, s6)
    vldr(s15, [r2, 120])  # 7.04175625
    vadd(s8, s8, s15)
    vmul(s6, s8, s6)
    vldr(s15, [r2, 124])  # 24.1438875
    vadd(s6, s6, s15)
    vmul(s6, s6, s5)
    vadd(s6, s7, s6)
    vldr(s15, [r2, 128])  # 2
    vcmp(s6, s15)
    vmrs(APSR_nzcv, FPSCR)
    bpl_w(L31)
    vmov(r4, s6)
    vmov(s7, r4)
    # hill
    vldr(s15, [r2, 96])  # 46.7171829
    vadd(s8, s1, s15)
    vldr(s15, [r2, 132])  # 3809.48048
    vdiv(s8, s15, s8)
    vldr(s15, [r2, 136])  # 61.7283951
    vsub(s8, s15, s8)
    vldr(s15, [r2, 140])  # 400
    vmul(s9, s15, s5)
    vldr(s15, [r2, 144])  # 1.5
    vadd(s10, s9, s15)
    vmul(s10, s10, s9)
    vldr(s15, [r2, 148])  # 1
    vadd(s10, s10, s15)
    vldr(s15, [r2, 152])  # 0.008
    vdiv(s10, s15, s10)
    vsub(s7, s7, s10)
    vsqrt(s5, s5)
    vldr(s15, [r2, 156])  # 10
    vmul(s9, s15, s5)
    vldr(s15, [r2, 160])  # 0.0005
    vmul(s5, s15, s8)
    vldr(s15, [r2, 148])  # 1
    vadd(s10, s9, s15)
    vmul(s10, s10, s9)
    vldr(s15, [r2, 148])  # 1
    vadd(s10, s10, s15)
    vmul(s9, s10, s9)
    vldr(s15, [r2, 148])  # 1
    vadd(s9, s9, s15)
    vdiv(s5, s5, s9)
    vsub(s7, s7, s5)
    vldr(s15, [r2, 164])  # 1.39644489e-12
    vmul(s5, s15, s8)
    vldr(s15, [r2, 168])  # 9.14151097e-09
    vsub(s5, s5, s15)
    vmul(s5, s5, s8)
    vldr(s15, [r2, 172])  # 8.41486085e-06
    vadd(s5, s5, s15)
    vmul(s5, s5, s8)
    vldr(s15, [r2, 176])  # 1.00000471
    vadd(s5, s5, s15)
    vmul(s6, s5, s7)
    label(L31)
    vldr(s15, [r2, 12])  # 0
    vcmp(s6, s15)
    vmrs(APSR_nzcv, FPSCR)
    bpl_w(L34)
    vldr(s4, [r2, 12])  # 0
    cmp(r0, r0)
    beq_w(L16)
    label(L34)
    vldr(s15, [r2, 12])  # 0
    vcmp(s15, s6)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L36)
    vldr(s15, [r2, 372])  # 300
    vcmp(s6, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L36)
    vldr(s15, [r2, 344])  # -20
    vcmp(s15, s1)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L36)
    vldr(s15, [r2, 348])  # 100
    vcmp(s1, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L36)
    vmov(r4, s6)
    vmov(s4, r4)
    cmp(r0, r0)
    beq_w(L37)
    label(L36)
    vldr(s4, [r2, 360])  # nan
    label(L37)
    label(L16)
    vldr(s15, [r2, 12])  # 0
    vcmp(s4, s15)
    vmrs(APSR_nzcv, FPSCR)
    bne_w(L39)
    movw(r3, 16)
    cmp(r0, r0)
    beq_w(L40)
    label(L39)
    movw(r3, 0)
    label(L40)
    vcmp(s0, s0)
    vmrs(APSR_nzcv, FPSCR)
    beq_w(L41)
    movw(r3, 32)
    label(L41)
    # finish
    vcmp(s3, s3)
    vmrs(APSR_nzcv, FPSCR)
    beq_w(L44)
    movw(r4, 64)
    orr(r3, r4)
    cmp(r0, r0)
    beq_w(L45)
    label(L44)
    vldr(s15, [r2, 376])  # -10000
    vcmp(s15, s3)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L48)
    vldr(s15, [r2, 16])  # 10000
    vcmp(s3, s15)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L46)
    label(L48)
    movw(r4, 256)
    orr(r3, r4)
    vldr(s3, [r2, 360])  # nan
    cmp(r0, r0)
    beq_w(L47)
    label(L46)
    vldr(s15, [r2, 12])  # 0
    vcmp(s15, s3)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L51)
    vldr(s15, [r2, 20])  # 1000
    vcmp(s3, s15)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L49)
    label(L51)
    movw(r4, 8)
    orr(r3, r4)
    label(L49)
    label(L47)
    label(L45)
    vldr(s15, [r2, 12])  # 0
    vcmp(s15, s4)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L55)
    vldr(s15, [r2, 372])  # 300
    vcmp(s4, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L55)
    vldr(s15, [r2, 344])  # -20
    vcmp(s15, s1)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L55)
    vldr(s15, [r2, 348])  # 100
    vcmp(s1, s15)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L55)
    vldr(s15, [r2, 352])  # -1000
    vcmp(s15, s2)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L56)
    vldr(s15, [r2, 356])  # 20000
    vcmp(s2, s15)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L52)
    label(L56)
    label(L55)
    movw(r4, 32)
    tst(r3, r4)
    bne_w(L59)
    vcmp(s1, s1)
    vmrs(APSR_nzcv, FPSCR)
    bne_w(L59)
    vcmp(s2, s2)
    vmrs(APSR_nzcv, FPSCR)
    beq_w(L57)
    label(L59)
    movw(r4, 32)
    orr(r3, r4)
    cmp(r0, r0)
    beq_w(L58)
    label(L57)
    movw(r4, 128)
    orr(r3, r4)
    label(L58)
    vldr(s15, [r2, 360])  # nan
    vstr(s15, [r0, 16])
    vldr(s15, [r2, 360])  # nan
    vstr(s15, [r0, 20])
    vldr(s15, [r2, 360])  # nan
    vstr(s15, [r0, 24])
    vldr(s15, [r2, 360])  # nan
    vstr(s15, [r0, 28])
    cmp(r0, r0)
    beq_w(L43)
    label(L52)
    vldr(s15, [r2, 380])  # 42
    vcmp(s4, s15)
    vmrs(APSR_nzcv, FPSCR)
    ble_w(L60)
    movw(r4, 1)
    orr(r3, r4)
    label(L60)
    vldr(s15, [r2, 4])  # -2
    vcmp(s15, s1)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L64)
    vldr(s15, [r2, 8])  # 35
    vcmp(s1, s15)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L62)
    label(L64)
    movw(r4, 2)
    orr(r3, r4)
    label(L62)
    vldr(s15, [r2, 12])  # 0
    vcmp(s15, s2)
    vmrs(APSR_nzcv, FPSCR)
    bhi_w(L67)
    vldr(s15, [r2, 16])  # 10000
    vcmp(s2, s15)
    vmrs(APSR_nzcv, FPSCR)
    bls_w(L65)
    label(L67)
    movw(r4, 4)
    orr(r3, r4)
    label(L65)
    # results
    vldr(s15, [r2, 180])  # 273.15
    vadd(s0, s1, s15)
    vldr(s15, [r2, 184])  # 563.80083
    vdiv(s0, s15, s0)
    vldr(s15, [r2, 188])  # 0.986873498
    vsub(s0, s0, s15)
    # log
    vldr(s15, [r2, 148])  # 1
    vsub(s2, s0, s15)
    vldr(s15, [r2, 148])  # 1
    vadd(s0, s0, s15)
    vdiv(s0, s2, s0)
    vmul(s2, s0, s0)
    vldr(s15, [r2, 192])  # 0.280199468
    vmul(s5, s15, s2)
    vldr(s15, [r2, 196])  # 0.279915988
    vadd(s5, s5, s15)
    vmul(s5, s5, s2)
    vldr(s15, [r2, 200])  # 0.400230438
    vadd(s5, s5, s15)
    vmul(s5, s5, s2)
    vldr(s15, [r2, 204])  # 0.666663527
    vadd(s5, s5, s15)
    vmul(s2, s5, s2)
    vldr(s15, [r2, 128])  # 2
    vadd(s2, s2, s15)
    vmul(s0, s2, s0)
    vldr(s15, [r2, 208])  # -0.00817083
    vmul(s2, s15, s0)
    vldr(s15, [r2, 212])  # 0.0106648937
    vsub(s2, s2, s15)
    vmul(s2, s2, s0)
    vldr(s15, [r2, 216])  # 0.00765369961
    vsub(s2, s2, s15)
    vmul(s2, s2, s0)
    vldr(s15, [r2, 220])  # 0.00634451833
    vsub(s2, s2, s15)
    vldr(s15, [r2, 224])  # 4.88682e-07
    vmul(s5, s15, s4)
    vsub(s2, s2, s5)
    vmul(s2, s2, s4)
    vldr(s15, [r2, 228])  # 3.88767
    vmul(s5, s15, s0)
    vmul(s5, s5, s0)
    vldr(s15, [r2, 232])  # 4.93778235
    vadd(s5, s5, s15)
    vmul(s5, s5, s0)
    vldr(s15, [r2, 236])  # 4.2459246
    vadd(s5, s5, s15)
    vmul(s5, s5, s0)
    vldr(s15, [r2, 240])  # 3.32975941
    vadd(s5, s5, s15)
    vmul(s5, s5, s0)
    vldr(s15, [r2, 244])  # 1.24623668
    vadd(s5, s5, s15)
    vadd(s2, s2, s5)
    # exp
    vldr(s15, [r2, 248])  # 1.14673364e-08
    vmul(s5, s15, s2)
    vldr(s15, [r2, 252])  # 3.43172132e-07
    vadd(s5, s5, s15)
    vmul(s5, s5, s2)
    vldr(s15, [r2, 256])  # 8.14420855e-06
    vadd(s5, s5, s15)
    vmul(s5, s5, s2)
    vldr(s15, [r2, 260])  # 0.000162747325
    vadd(s5, s5, s15)
    vmul(s5, s5, s2)
    vldr(s15, [r2, 264])  # 0.00260415301
    vadd(s5, s5, s15)
    vmul(s5, s5, s2)
    vldr(s15, [r2, 268])  # 0.0312500112
    vadd(s5, s5, s15)
    vmul(s5, s5, s2)
    vldr(s15, [r2, 272])  # 0.25
    vadd(s5, s5, s15)
    vmul(s2, s5, s2)
    vmul(s5, s2, s2)
    vadd(s6, s2, s2)
    vadd(s2, s5, s6)
    vmul(s5, s2, s2)
    vadd(s6, s2, s2)
    vadd(s2, s5, s6)
    vldr(s15, [r2, 148])  # 1
    vadd(s2, s2, s15)
    vdiv(s0, s3, s2)
    vldr(s15, [r2, 276])  # -1.6553943e-06
    vmul(s2, s15, s1)
    vldr(s15, [r2, 280])  # 0.000102294545
    vadd(s2, s2, s15)
    vmul(s2, s2, s1)
    vldr(s15, [r2, 284])  # 0.00572466
    vsub(s2, s2, s15)
    vsqrt(s5, s4)
    vmul(s2, s2, s5)
    vldr(s15, [r2, 288])  # 0.00048314
    vmul(s5, s15, s4)
    vadd(s2, s2, s5)
    vldr(s15, [r2, 292])  # 5.39267386e-09
    vmul(s5, s15, s1)
    vldr(s15, [r2, 296])  # 8.25263905e-07
    vsub(s5, s5, s15)
    vmul(s5, s5, s1)
    vldr(s15, [r2, 300])  # 7.64746946e-05
    vadd(s5, s5, s15)
    vmul(s5, s5, s1)
    vldr(s15, [r2, 304])  # 0.00409088158
    vsub(s5, s5, s15)
    vmul(s5, s5, s1)
    vldr(s15, [r2, 308])  # 0.824493
    vadd(s5, s5, s15)
    vadd(s2, s2, s5)
    vmul(s2, s2, s4)
    vldr(s15, [r2, 312])  # 6.54417936e-09
    vmul(s5, s15, s1)
    vldr(s15, [r2, 316])  # 1.12115867e-06
    vsub(s5, s5, s15)
    vmul(s5, s5, s1)
    vldr(s15, [r2, 320])  # 0.000100240639
    vadd(s5, s5, s15)
    vmul(s5, s5, s1)
    vldr(s15, [r2, 324])  # 0.00909965626
    vsub(s5, s5, s15)
    vmul(s5, s5, s1)
    vldr(s15, [r2, 328])  # 0.0679558255
    vadd(s5, s5, s15)
    vmul(s5, s5, s1)
    vldr(s15, [r2, 332])  # 0.157406
    vsub(s5, s5, s15)
    vadd(s1, s2, s5)
    vstr(s4, [r0, 16])
    vstr(s1, [r0, 20])
    vstr(s0, [r0, 24])
    vldr(s15, [r2, 336])  # 0.001
    vmul(s0, s15, s1)
    vldr(s15, [r2, 148])  # 1
    vadd(s0, s0, s15)
    vdiv(s0, s3, s0)
    vstr(s0, [r0, 28])
    label(L43)
    label(L1)
    vmov(s0, r3)
    vcvt_f32_s32(s0, s0)
    vstr(s0, [r0, 32])
    add(r0, 36)
    sub(r1, 1)
    bgt_w(NEXT)
    mov(r0, r3)
