"""The free core nutation (FCN): published amplitudes, and a fit to observed ones."""

from typing import Literal, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable
from astropy.time import Time

from .._eop.fcn import FCN_PERIOD, fcn_phase, free_core_nutation
from .._interface.eop import EOP
from .._interface.flat_time import FlatTime
from .._models.catalogue import get_model
from .._orientation.offsets import IERS_REFERENCE
from .._support.constants import CENTURY, MICROARCSEC, Array
from .._support.units import value_in
from ._epochs import mjd_of, time_of, tt_centuries
from ._observations import ObservedOffsets, interval, observed_offsets

_PERIOD = abs(FCN_PERIOD) / CENTURY
_SPACING = 0.02  # centuries (Capitaine et al. 2005, §2.5)
# A default node needs this many observations nearer to it than to any other.
_FEWEST_AT_NODE = 6

# Capitaine et al. 2005, Table 2, in mas: the node; cos and its error; sin and its error.
_TABLE_2: dict[str, tuple[tuple[str, float, float, float, float], ...]] = {
    "MHB2000": (
        ("1979-01-01", -0.0620, 0.1256, -0.1346, 0.1293),
        ("1984-01-01", 0.0447, 0.0302, -0.1679, 0.0309),
        ("1986-01-01", 0.2406, 0.0163, -0.2759, 0.0159),
        ("1988-01-01", 0.1183, 0.0127, -0.2163, 0.0128),
        ("1990-01-01", 0.0479, 0.0084, -0.1965, 0.0083),
        ("1992-01-01", -0.0796, 0.0071, -0.1321, 0.0071),
        ("1994-01-01", -0.0075, 0.0057, -0.1150, 0.0057),
        ("1996-01-01", -0.0128, 0.0058, -0.0998, 0.0058),
        ("1998-01-01", -0.0263, 0.0059, -0.1122, 0.0059),
        ("2000-01-01", 0.0519, 0.0071, 0.0081, 0.0070),
        ("2001-06-01", 0.2100, 0.0162, 0.1401, 0.0163),
    ),
    "fitted": (
        ("1979-01-01", 0.042, 0.015, -0.021, 0.015),
        ("1984-01-01", 0.022, 0.017, 0.005, 0.017),
        ("1986-01-01", 0.153, 0.016, -0.202, 0.016),
        ("1988-01-01", 0.075, 0.017, -0.247, 0.017),
        ("1990-01-01", 0.051, 0.013, -0.168, 0.013),
        ("1992-01-01", -0.038, 0.010, -0.134, 0.010),
        ("1994-01-01", -0.031, 0.011, -0.087, 0.011),
        ("1996-01-01", -0.010, 0.010, -0.084, 0.010),
        ("1998-01-01", -0.052, 0.012, -0.090, 0.012),
        ("2000-01-01", 0.078, 0.011, -0.030, 0.011),
        ("2001-01-01", 0.148, 0.010, 0.046, 0.010),
        ("2002-01-01", 0.149, 0.009, 0.101, 0.009),
        ("2003-01-01", 0.046, 0.009, 0.120, 0.009),
    ),
}
# The paper's own fits take MHB's amplitudes to 2000, and the fitted ones after.
_TABLE_2["adopted"] = _TABLE_2["MHB2000"][:-1] + _TABLE_2["fitted"][-3:]


class PoleOffsets(NamedTuple):
    """The offsets of the pole in X and Y, from `FreeCoreNutation.at`."""

    dx: Angle
    dy: Angle


def _node_epochs(nodes: Time) -> Array:
    """Check the nodes, and return t for each."""
    t = tt_centuries(FlatTime(nodes, "nodes"))
    if nodes.ndim != 1 or not t.size or t.size != nodes.size or (np.diff(t) <= 0).any():
        raise ValueError("nodes must be a list of unmasked times, in ascending order")
    return t


def _pole_offsets(t: Array, amplitude: Array) -> Array:
    """dX + i dY = (Xc + i Xs) exp(iφ), as an array of shape (..., 2, epochs)."""
    pole = amplitude * np.exp(1j * fcn_phase(mjd_of(t)))
    return np.stack([pole.real, pole.imag], axis=-2)


class FreeCoreNutation:
    """The free core nutation (FCN), as amplitudes at some dates.

    dX + i dY = (Xc + i Xs) exp(iφ), where φ turns backward once in 430.21 days from
    J2000. The amplitudes are linear between nodes, and held beyond the first and the
    last; they cannot be predicted for more than a year or two.

    Parameters
    ----------
    nodes : `~astropy.time.Time`
        In ascending order.
    xc, xs : `~astropy.units.Quantity`
        An angle for each node.
    xc_error, xs_error : `~astropy.units.Quantity`, optional
        Their standard errors.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import FreeCoreNutation
    >>> fcn = FreeCoreNutation(Time(["2000-01-01"]), [0.1] * u.mas, [0] * u.mas)
    >>> print(f"{fcn.at(Time('J2000')).dx.to(u.uas):.1f}")
    100.0 uas
    """

    def __init__(
        self,
        nodes: Time,
        xc: u.Quantity,
        xs: u.Quantity,
        xc_error: u.Quantity | None = None,
        xs_error: u.Quantity | None = None,
    ) -> None:
        self._t = _node_epochs(nodes)
        errors = {"xc_error": xc_error, "xs_error": xs_error}
        given = {"xc": xc, "xs": xs} | {
            k: v for k, v in errors.items() if v is not None
        }
        self._table = QTable({"node": nodes})
        for name, quantity in given.items():
            values = value_in(u.uas, quantity, name)
            if values.shape != nodes.shape:
                raise ValueError(f"{name} must have one value for each of the nodes")
            self._table[name] = values * u.uas
        self._amplitudes = xc.to_value(u.rad) + 1j * xs.to_value(u.rad)

    def __repr__(self) -> str:
        return f"<FreeCoreNutation of {self._t.size} nodes>"

    def to_table(self) -> QTable:
        """Return the columns ``node``, ``xc``, ``xs`` and, if known, their errors.

        Examples
        --------
        >>> from astropy_iau2000ut1.analysis import published_fcn
        >>> published_fcn().to_table().colnames
        ['node', 'xc', 'xs', 'xc_error', 'xs_error']
        """
        return self._table.copy()

    def at(self, time: Time) -> PoleOffsets:
        """Compute what the FCN adds to X and Y.

        Parameters
        ----------
        time : `~astropy.time.Time`

        Returns
        -------
        named tuple
            The angles ``dx`` and ``dy``.

        Examples
        --------
        >>> from astropy_iau2000ut1.analysis import published_fcn
        >>> print(f"{published_fcn().at(Time('J2000')).dy.to(u.uas):.0f}")
        -52 uas
        """
        flat_time = FlatTime(time)
        amplitudes = self._amplitudes.real, self._amplitudes.imag
        dates = mjd_of(tt_centuries(flat_time))
        offsets = free_core_nutation(dates, mjd_of(self._t), *amplitudes)
        return PoleOffsets(
            *(flat_time.quantity(each, u.rad, Angle) for each in offsets)
        )


def published_fcn(
    source: Literal["adopted", "MHB2000", "fitted"] = "adopted",
) -> FreeCoreNutation:
    """Return the FCN of Capitaine et al. 2005, Table 2, which covers 1979–2003.

    The table's "sin" is Xc, and its "cos" is −Xs.

    Parameters
    ----------
    source : {"adopted", "MHB2000", "fitted"}, optional
        The table's two halves are ``"MHB2000"`` and ``"fitted"``. ``"adopted"``, which
        the paper uses, is the first to 2000 and the second after.

    Returns
    -------
    FreeCoreNutation

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import published_fcn
    >>> published_fcn("MHB2000")
    <FreeCoreNutation of 11 nodes>
    """
    if not isinstance(source, str) or source not in _TABLE_2:
        raise ValueError(f"source must be one of {', '.join(_TABLE_2)}, not {source!r}")
    dates, *columns = zip(*_TABLE_2[source], strict=True)
    cosine, cosine_error, sine, sine_error = columns * u.mas
    nodes = Time(dates, scale="tt")
    return FreeCoreNutation(nodes, sine, -cosine, sine_error, cosine_error)


def _default_nodes(t: Array) -> Array:
    """Nodes evenly spaced over the observations, without those that fall in a gap."""
    nodes = np.linspace(t[0], t[-1], max(round(np.ptp(t) / _SPACING), 1) + 1)
    edges = np.concatenate([t[:1], (nodes[1:] + nodes[:-1]) / 2, t[-1:]])
    kept = np.histogram(t, edges)[0] >= _FEWEST_AT_NODE
    kept[[0, -1]] = True
    return nodes[kept]


def fit_amplitudes(
    offsets: ObservedOffsets, nodes: Time | None, *others: Array
) -> FreeCoreNutation:
    """Fit FCN amplitudes that are linear between the nodes, or constant for one node.

    ``others`` are the partial derivatives of further terms to solve for, which would
    otherwise bias the amplitudes.
    """
    t = offsets.t
    if np.ptp(t) < _PERIOD:
        raise ValueError(
            f"the pole offsets of eop span {np.ptp(t) * CENTURY:.0f} days, less than one "
            "period of the FCN; widen start and stop, or use a longer series"
        )
    epochs = _default_nodes(t) if nodes is None else _node_epochs(nodes)
    # Each row is 1 at its own node, and falls linearly to 0 at the neighbouring ones.
    hats = np.array([np.interp(t, epochs, row) for row in np.eye(epochs.size)])
    # The slow part of the offsets is fitted too, so that it does not bias the FCN.
    slow = [hats[:, np.newaxis] * axis[:, np.newaxis] for axis in np.eye(2)]
    partials = np.concatenate(
        [_pole_offsets(t, hats), _pole_offsets(t, 1j * hats), *slow]
    )
    partials = np.array([*partials, *others])
    solution = offsets.solve(partials, offsets.from_pole_of(get_model(IERS_REFERENCE)))
    xc, xs = solution.values[: 2 * epochs.size].reshape(2, -1) / MICROARCSEC * u.uas
    xc_error, xs_error = (
        solution.errors[: 2 * epochs.size].reshape(2, -1) / MICROARCSEC * u.uas
    )
    if nodes is None:
        nodes = Time(time_of(epochs), format="iso")
    return FreeCoreNutation(nodes, xc, xs, xc_error, xs_error)


def fit_fcn(
    eop: str | EOP | None = None,
    *,
    start: Time | None = None,
    stop: Time | None = None,
    nodes: Time | None = None,
) -> FreeCoreNutation:
    """Fit the free core nutation to observed pole offsets (Capitaine et al. 2005, §2.5).

    All nodes are solved together, with a slow offset that is also linear between them.
    The observations are chosen and weighted as in `fit_precession_rates`, and are those
    that the transformations apply under ``IAU2000A``.

    Parameters
    ----------
    eop : str or EOP, optional
    start, stop : `~astropy.time.Time`, optional
        The interval of observations. By default, that of ``nodes``, or else all.
    nodes : `~astropy.time.Time`, optional
        Two or more dates of amplitudes. By default they are about two years apart.

    Returns
    -------
    FreeCoreNutation
        With formal errors.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import fit_fcn
    >>> fcn = fit_fcn("iers2010", start=Time("2004-01-01"), stop=Time("2014-01-01"))
    >>> print(f"{fcn.at(Time(54790, format='mjd')).dx.to(u.mas):.1f}")
    -0.2 mas
    """
    if nodes is not None:
        if _node_epochs(nodes).size < 2:
            raise ValueError("nodes must hold two times or more; or leave it out")
        start = nodes[0] if start is None else start
        stop = nodes[-1] if stop is None else stop
    offsets = observed_offsets(eop, *interval(start, stop))
    return fit_amplitudes(offsets, nodes)
