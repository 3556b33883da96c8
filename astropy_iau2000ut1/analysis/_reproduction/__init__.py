"""The papers' figures, computed again. One module for each paper."""

from decimal import Decimal
from typing import Any

from astropy.table import Table

from . import fukushima, paper_2000, paper_2003, paper_2005
from .checks import Check
from .differences import recorded_cause

_PAPERS = {
    "2000": paper_2000.checks,
    "2003": paper_2003.checks,
    "2005": paper_2005.checks,
    "Fukushima": fukushima.checks,
}


def _row(paper: str, check: Check) -> dict[str, Any]:
    cause, slip = recorded_cause(paper, check.item), check.misprint
    notes = []
    if slip:
        notes.append(f"printed as {Decimal(slip.printed):f}; mended by {slip.proof}")
    if not check.ok:
        notes.append(cause or "no cause is recorded")
    return {
        "paper": paper,
        "item": check.item,
        "published": check.published,
        "computed": check.computed,
        "tolerance": check.tolerance,
        "ok": check.ok,
        "verdict": check.verdict_if_ok if check.ok else "differs",
        "recorded": "differs" if cause else check.verdict_if_ok,
        "note": "; ".join(notes),
    }


def reproduce(paper: str | None = None) -> Table:
    """Compute the papers' printed figures again, and give each a verdict.

    Every value is computed by the call, in about 15 s for all four papers. :doc:`/papers`
    gives the rules, and lists the figures that differ.

    Parameters
    ----------
    paper : {"2000", "2003", "2005", "Fukushima"}, optional
        One paper alone.

    Returns
    -------
    `~astropy.table.Table`
        - ``paper``, and ``item``, which ends with the unit.
        - ``published``, ``computed`` and ``tolerance``. A misprint is published as mended,
          and an upper limit as zero with that tolerance.
        - ``ok``: whether the two agree within the tolerance.
        - ``verdict``: ``"differs"`` if they do not; ``"unresolved"`` if zero would agree
          too; ``"misprint"`` if they agree once other figures of the same paper have mended
          the printed one; or else ``"agrees"``.
        - ``recorded``: the verdict that the manual records.
        - ``note``: what a misprint reads, or why a figure differs.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import reproduce
    >>> table = reproduce("2000")
    >>> print(*table[table["verdict"] == "misprint"]["item", "note"][0], sep=": ")
    sect. 5.2: Y1 (uas): printed as -22194; mended by eq. 19
    """
    if paper is not None and (not isinstance(paper, str) or paper not in _PAPERS):
        raise ValueError(f"paper must be None or one of {list(_PAPERS)}, not {paper!r}")
    return Table(
        [
            _row(name, check)
            for name, checks in _PAPERS.items()
            if paper in (None, name)
            for check in checks()
        ]
    )
