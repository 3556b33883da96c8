"""The verdicts that ``docs/papers.rst`` records, with the cause of each difference.

A row that is not listed here is expected to agree, or to be the misprint that it is
marked as. The patterns are those of `fnmatch`, and match an item without its unit.
"""

from fnmatch import fnmatchcase

from .checks import Check, Verdict

_REISSUED = "the C04 series of 2004 is not available, and today's is a new solution"
_OTHER_DATA = "the paper fitted VLBI sessions, not today's C04"
_WRONG_ARGUMENT = "there is no such term, and the amplitude is that of {}"

_CAUSES = {
    "2000": {
        "eq. 19: Y, t^4": "the paper leaves out the fourth power of psi_A",
        "Table 1: terms of ? changed by products": "the paper gives no cut-off",
        "Table 1: terms of Y in t*": "the paper gives one rough count for X and Y",
        "Table 2a: s + XY/2, t^3": "cause unknown; Capitaine et al. 2003 has -72574.09",
        "Table 2a: t^0 sin(-lp - Om)": (
            "Table 3 of Capitaine et al. 2003 has the other sign"
        ),
        "Table 2a: t^0 sin(lp + 2F - 2D + 2Om)": (
            "Table 3 of Capitaine et al. 2003 has 0.14 too"
        ),
        "Table 2b: s + XY/2, t^5": "it follows from the t^4 of eq. 19, which gives 13.45",
        "Table 2b: t^2 sin(2F + 3Om)": _WRONG_ARGUMENT.format("2F + Om"),
        "Table 2b: t^2 sin(2F - 2D + 3Om)": _WRONG_ARGUMENT.format("2F - 2D + Om"),
        "eqs. 11, 27: *": "cause unknown",
        "eq. 26: precession rates, t^1 cos(2F + 2Om)": "eq. 25 gives 0.06 too",
        "sect. 5.2: change in the rate of UT1, from t^2*": (
            "it follows from the misprinted -119 of eq. 26"
        ),
        "eq. 28: area of the *ly term": "it needs ten times the sigma of sect. 5.4",
    },
    "2003": {
        "Table 1: provisional s + XY/2, t^1": (
            "cause unknown; with the 16 of sect. 3.2 added, the computed value agrees "
            "with the integrated one"
        ),
        "sect. 3.4: fall in the rate of s": (
            "the paper subtracts 3839 from 3850, which are both rounded"
        ),
        "Table 3: t^0 sin(2F - 2Om)": _WRONG_ARGUMENT.format("2F - 2D"),
        "Table 3: t^0 *(8L_Ve - 13L_E)": _WRONG_ARGUMENT.format("8L_Ve - 13L_E - p_A"),
        "Table 3: t^1 sin(Om)": "cause unknown; the difference is 0.02 uas",
    },
    "2005": {
        "footnote 1: its slope in psi_A": "the 557 beside it needs 1400",
        "Table 1: * to 2000.0, *": _REISSUED,
        "Table 1: * to 2004.3, d?0": _REISSUED,
        "Table 1: P03rev1 - C04 to 2004.3, dY1": _REISSUED,
        "Table 2: FCN from C04 in 198[68], sin": _OTHER_DATA,
        "Table 2: FCN from C04 in 199[24], sin": _OTHER_DATA,
        "Table 2: FCN from C04 in 200?, *": _OTHER_DATA,
        "Table 2: FCN from C04 in 1986, cos": _OTHER_DATA,
        "Table 2: FCN from C04 in 199[0468], cos": _OTHER_DATA,
        "Table 4: Pi_A, t^4": "cause unknown; P_A and Q_A of Table 3 give -40.3 too",
    },
    "Fukushima": {
        "sect. 2: q of 1980 *, t^1": (
            "it is quoted from Aoki & Kinoshita 1983; the three largest terms of "
            "nutation alone give -3875.5"
        ),
        "sect. 2: error of the series for delta q, largest": (
            "the paper does not list its terms"
        ),
        "eq. 23: line from C04, *": _OTHER_DATA,
        "eq. 24: rms *": _OTHER_DATA,
        "eq. 28: *": "an error of derivation: the paper subtracts E, which eq. 19 adds",
        "eq. 32: *": (
            "an error of derivation: the paper differentiates eq. 26 in place of eq. 11"
        ),
    },
}

# Figures that are smaller than the stated accuracy and within it, but whose digits do not
# match. A printed zero that does not differ is always unresolved, and needs no entry.
_UNRESOLVED = {
    "2000": (),
    "2003": (),
    "2005": (
        "Table 1: IAU2006A - C04 to 2004.3, dX1",
        "Table 1: P03rev1 - C04 to 2004.3, dX1",
        "Table 4: [Pp]i_A, t^5",
        "Table 4: zeta_A, t^5",
        "Table 4: z_A, t^5",
        "Table 4: integrated GMST - ERA, t^[35]",
        "Table 5: z_r, t^3",
    ),
    "Fukushima": ("eq. [89]: *, t^5", "eqs. 10, 11: *, t^5", "eq. 26: *, t^5"),
}


def recorded_cause(paper: str, check: Check) -> str:
    """Why a figure differs, or an empty string if it is not known to differ."""
    for pattern, cause in _CAUSES[paper].items():
        if fnmatchcase(check.name, pattern):
            return cause
    return ""


def recorded_verdict(paper: str, check: Check) -> Verdict:
    """The verdict that the manual records. It does not depend on the computed value."""
    if recorded_cause(paper, check):
        return "differs"
    if check.published == 0 or any(
        fnmatchcase(check.name, pattern) for pattern in _UNRESOLVED[paper]
    ):
        return "unresolved"
    return "misprint" if check.misprint else "agrees"
