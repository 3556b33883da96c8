"""The figures that are known to differ, and why. ``docs/papers.rst`` lists the same.

A key is a pattern for `fnmatch`, and matches items without their unit.
"""

from fnmatch import fnmatchcase

_CUT = "the last digit is cut, not rounded"
_STAND_IN = "IAU 2000A stands in for the 1996 nutation, with which it is {}"
_REISSUED = "C04 has been computed anew since 2004"
_OTHER_DATA = "he fitted the VLBI sessions of his day, not today's C04"

_CAUSES = {
    "2000": {
        "eq. 18: X, t^[12]": "the paper leaves out the squares of nutation, and dalpha0",
        "eq. 19: Y, t^4": "the paper leaves out the fourth power of psi_A",
        "Table 1: terms of ? changed by products": "not known; no cut-off is given",
        "Table 1: terms of X in t": _STAND_IN.format("123"),
        "Table 1: terms of Y in t*": "the paper gives one rough count for X and Y",
        "Table 2a: s + XY/2, t^1": _STAND_IN.format("3809.1"),
        "Table 2a: s + XY/2, t^2": _STAND_IN.format("-104.5"),
        "Table 2a: s + XY/2, t^3": "not known; the paper of 2003 has -72574.09",
        "Table 2a: t^0 sin(-lp - Om)": "Table 3 of 2003 has the other sign",
        "Table 2a: t^0 sin(lp + 2F - 2D + 2Om)": "Table 3 of 2003 has 0.14 too",
        "Table 2b: s + XY/2, t^5": "it follows from the t^4 of eq. 19",
        "Table 2b: t^2 sin(2F + 3Om)": "the amplitude is that of 2F + Om",
        "eqs. 11, 27: *": "not known; this is the mean square speed of the CEP",
        "eq. 22: daily rate*": "it rests on 3850 uas a century in s (2003, sect. 3.4)",
        "eq. 26: nutation, t^1": _STAND_IN.format("4.8"),
        "eq. 26: precession rates, t^1 cos(2F + 2Om)": "not known; eq. 25 gives 0.06",
        "sect. 5.2: change in the rate of UT1, from t^2*": "it follows from the -119",
        "eq. 28: area of the 18.6-year term": _CUT,
        "eq. 28: area of the *ly term": "it needs about ten times the sigma of sect. 5.4",
        "eq. 28: X1 sigma(b)/omega": _CUT,
    },
    "2003": {
        "Table 1: provisional s + XY/2, t^[12]": "sect. 3.2 replaces it by the integral",
        "eq. 10: rate of s from shorter periods": "not known; Table 1 needs about 3858",
        "eq. 10: rate of s": "it follows from the 3856",
        "sect. 3.4: rate of s under IAU 1980": "it may have only three digits",
        "sect. 3.4: fall in the rate of s": "it follows from the 3850 and the 3839",
        "Table 3: t^0 sin(2F - 2Om)": "the amplitude is that of 2F - 2D",
        "Table 3: t^0 sin(8L_Ve - 13L_E)": "the argument lacks -p_A",
    },
    "2005": {
        "eq. 3: correction to r0 for the procedure": (
            "MHB2000 takes zeta, theta and z of 1976; psi, omega and chi give -361"
        ),
        "sect. 2.5: *": "the slope depends on dates and weights, which are even here",
        "footnote 1: its slope in psi_A": "not known; the 557 beside it needs 1400",
        "Table 1: * to 2000.0, *": _REISSUED,
        "Table 1: * to 2004.3, d?0": _REISSUED,
        "Table 1: P03rev1 - C04 to 2004.3, dY1": _REISSUED,
        "Table 3: P_A of IAU 2000, t^1": "the angles of 1976 are rounded to 0.1 mas",
        "Table 3: Q_A of IAU 2000, t^2": "the angles of 1976 are rounded to 0.01 mas",
        "Table 4: Pi_A, t^4": "not known; P_A and Q_A of Table 3 give -40.3 too",
    },
    "Fukushima": {
        "sect. 2: q of 1980 *, t^1": "not known; the paper of 2003 has 3850",
        "sect. 2: error of the series for delta q, largest": "his terms are not listed",
        "sect. 3: the same in right ascension": _CUT,
        "eq. 23: line from C04, *": _OTHER_DATA,
        "eq. 24: rms *": _OTHER_DATA,
    },
}


def recorded_cause(paper: str, item: str) -> str:
    """Why a figure differs; empty if it is not known to."""
    name = item.rpartition(" (")[0]
    causes = _CAUSES[paper].items()
    return next((cause for pattern, cause in causes if fnmatchcase(name, pattern)), "")
