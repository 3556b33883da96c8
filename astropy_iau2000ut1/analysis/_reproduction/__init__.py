"""The papers' figures, computed again. One module for each paper."""

from astropy.table import Table

from . import fukushima, paper_2000, paper_2003, paper_2005

_PAPERS = {
    "2000": paper_2000.checks,
    "2003": paper_2003.checks,
    "2005": paper_2005.checks,
    "Fukushima": fukushima.checks,
}


def reproduce(paper: str | None = None) -> Table:
    """Compute the papers' published figures again, and compare.

    Every value is computed by the call, in about 15 s for all four papers. Where a paper
    has a slip, ``item`` says so and ``published`` is the mended value. Where it gives a
    bound or a plot in place of a number, ``item`` says what stands in ``published``.

    Parameters
    ----------
    paper : {"2000", "2003", "2005", "Fukushima"}, optional
        One paper alone.

    Returns
    -------
    `~astropy.table.Table`
        ``paper``; ``item``, which ends with the unit; the numbers ``published``,
        ``computed`` and ``tolerance``; and ``ok``, whether the two agree within it.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import reproduce
    >>> bool(reproduce("2000")["ok"].all())
    True
    """
    if paper is not None and (not isinstance(paper, str) or paper not in _PAPERS):
        raise ValueError(f"paper must be None or one of {list(_PAPERS)}, not {paper!r}")
    table = Table(
        rows=[
            (name, *check)
            for name, checks in _PAPERS.items()
            if paper in (None, name)
            for check in checks()
        ],
        names=("paper", "item", "published", "computed", "tolerance"),
        dtype=(str, str, float, float, float),
    )
    table["ok"] = abs(table["computed"] - table["published"]) <= table["tolerance"]
    return table
