"""`EarthRotation`: the GCRS-ITRS rotation in plain numbers, for loops."""

from typing import Any

import numpy as np
from astropy.time import Time

from .._models.catalogue import resolve_route
from .._models.model import Model
from .._numerics import dual
from .._numerics.epochs import Epochs
from .._orientation.earth import Earth
from .._orientation.instants import evaluate
from .._orientation.job import Job
from .._support.constants import DAY, MJD_ZERO, TURN, Array
from .._support.insides import inside
from .course import Course, plain, seconds
from .defaults import resolve_eop, resolve_model
from .eop import EOP
from .times import Timeline

# The spin changes so slowly that its rate is taken over this many seconds on each side.
_SPIN_STEP = 60.0


def _vectors(r: Any, v: Any, a: Any) -> list[Array]:
    if v is None and a is not None:
        raise ValueError("an acceleration needs the velocity too; give v")
    found = []
    for name, vector in (("r", r), ("v", v), ("a", a)):
        if vector is None and name != "r":
            break
        vector = plain(vector, name, "its value in your unit of length, per second")
        if vector.shape[-1:] != (3,):
            raise ValueError(
                f"{name} must have a last axis of 3, not the shape {vector.shape}; "
                "transpose it if x, y and z come first"
            )
        found.append(vector)
    return found


def _times(matrix: Array, vector: Array) -> Array:
    if matrix.ndim == 2:
        return vector.dot(matrix.T)
    return np.einsum("...ij,...j->...i", matrix, vector)


class EarthRotation:
    """The rotation between the GCRS and the ITRS, for integrators, drives and other loops.

    Every method takes ``t``, the SI seconds since ``epoch``, as a float or an array.
    Vectors are plain arrays with a last axis of 3, in any unit of length, per second.
    The model and the data are fixed when the object is made. Outside the data it warns
    once, and again each time that the likely error has doubled.

    Parameters
    ----------
    epoch : `~astropy.time.Time`
        A single time. To fix UT1 − UTC, use `EOP.constant`.
    model : str or Model, optional
    route : {"ceo", "cio", "equinox", "series"}, optional
    eop : str or EOP, optional

    Examples
    --------
    >>> earth = iau.EarthRotation(Time("2007-04-05 12:00"), eop="iers2010")
    >>> r, v = earth.to_itrs(0.0, [7000, 0, 0], [0, 7.5, 0])
    >>> print(r.round(3), v.round(3))
    [ 6.811730e+03 -1.612547e+03  4.981000e+00] [1.61  6.802 0.   ]
    """

    def __init__(
        self,
        epoch: Time,
        model: str | Model | None = None,
        *,
        route: str | None = None,
        eop: str | EOP | None = None,
    ) -> None:
        timeline = Timeline(epoch, "epoch")
        if epoch.shape or not len(timeline.epochs):
            raise ValueError(
                "epoch must be a single, unmasked time; pick one, and give the others "
                "as t, in seconds since it"
            )
        if timeline.epochs.ut1_utc is not None:
            raise ValueError(
                "epoch has a delta_ut1_utc of its own, which holds for that instant "
                "alone; give it as eop=EOP.constant(ut1_utc=...), with a plain epoch"
            )
        chosen, given = (
            resolve_model(model),
            inside(resolve_eop(eop)).job(timeline.epochs),
        )
        job = Job(given.epochs, given.frozen_source(), given.options)
        day, tai = evaluate(job, lambda block: (block.day, block.tai), (2,)).T
        start = job.at(Epochs("tai", day + MJD_ZERO, tai))
        self.__setstate__((start, chosen, resolve_route(route, chosen), epoch.copy()))

    def __getstate__(self) -> tuple[Any, ...]:
        start, *others = self._state
        return start.at(start.epochs), *others

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._state = state
        start, model, route, _ = state
        told: set[Any] = set()

        def matrix(block: Any) -> Any:
            return Earth(block, model, route).to_itrs()

        def gast(block: Any) -> Any:
            earth = Earth(block, model, inside(model).origins.sidereal_route)
            return earth.era - earth.era_minus_gast

        name = (inside(model).serial, route)
        moving = Job(start.epochs, start.source, start.options, rates=True)
        quiet = Job(
            start.epochs, start.source, start.options._replace(outside="ignore"), True
        )
        self._matrix = Course(start, name, matrix, (3, 3), told)
        self._moving = Course(moving, name, matrix, (3, 3), told)
        self._beside = Course(quiet, name, matrix, (3, 3), told)
        self._gast = Course(start, inside(model).serial, gast, (), told)

    def __repr__(self) -> str:
        _, model, route, epoch = self._state
        return (
            f"<EarthRotation from {epoch} {epoch.scale.upper()}: {model.name}, {route}>"
        )

    def matrix(self, t: Any) -> Array:
        """Return the matrix from the GCRS to the ITRS, of shape ``t.shape + (3, 3)``.

        Examples
        --------
        >>> print(iau.EarthRotation(Time("2007-04-05")).matrix(43200.0)[0].round(4))
        [ 9.731e-01  2.304e-01 -7.000e-04]
        """
        return self._matrix(t)

    def matrix_rate(self, t: Any) -> Array:
        """Return the derivative of `matrix`, per second.

        Examples
        --------
        >>> print(f"{iau.EarthRotation(Time('2007-04-05')).matrix_rate(43200.0)[0, 1]:.3e}")
        7.096e-05
        """
        return _per_second(self._moving(t))

    def angular_velocity(self, t: Any) -> Array:
        """Return the angular velocity of the ITRS, in the GCRS, in radians a second.

        Examples
        --------
        >>> print(f"{iau.EarthRotation(Time('2007-04-05')).angular_velocity(0.0)[2]:.5e}")
        7.29211e-05
        """
        spin = _spin(self._moving(t))
        return (spin[..., (1, 2, 0), (2, 0, 1)] - spin[..., (2, 0, 1), (1, 2, 0)]) / 2

    def sidereal_time(self, t: Any) -> Any:
        """Return Greenwich apparent sidereal time, in radians from 0 to 2π.

        Examples
        --------
        >>> print(f"{iau.EarthRotation(Time('2007-04-05')).sidereal_time(43200.0):.5f}")
        0.23409
        """
        # Twice, because the first can round up to a whole turn.
        return self._gast(t)[()] % TURN % TURN

    def to_itrs(self, t: Any, r: Any, v: Any = None, a: Any = None) -> Any:
        """Turn a position, and its velocity and acceleration, from the GCRS to the ITRS.

        Returns
        -------
        numpy.ndarray or tuple
            ``r`` alone, or as many vectors as were given. The acceleration includes the
            Coriolis, centrifugal and Euler terms.

        Examples
        --------
        >>> earth = iau.EarthRotation(Time("2007-04-05"))
        >>> print(f"{earth.to_itrs(43200.0, [7000, 0, 0])[0]:.3f}")
        6811.730
        """
        return self._turned(t, _vectors(r, v, a), back=False)

    def to_gcrs(self, t: Any, r: Any, v: Any = None, a: Any = None) -> Any:
        """Turn vectors from the ITRS to the GCRS: the inverse of `to_itrs`.

        Examples
        --------
        >>> earth = iau.EarthRotation(Time("2007-04-05"))
        >>> r, v = earth.to_gcrs(0.0, [6378137, 0, 0], [0, 0, 0])
        >>> print(f"{np.linalg.norm(v):.1f}")
        465.1
        """
        return self._turned(t, _vectors(r, v, a), back=True)

    def _turned(self, t: Any, vectors: list[Array], back: bool) -> Any:
        if len(vectors) == 1:
            matrix = self._matrix(t)
            return _times(matrix.swapaxes(-1, -2) if back else matrix, vectors[0])
        moving = self._moving(t)
        matrices = [moving.real, _per_second(moving)]
        if len(vectors) == 3:
            spin, t = _spin(moving), seconds(t)[()]
            behind, ahead = (
                _spin(self._beside(t + s)) for s in (-_SPIN_STEP, _SPIN_STEP)
            )
            # Across a step in the data's rate, the gentler side is the true one.
            before, after = spin - behind, ahead - spin
            change = np.where(np.abs(before) < np.abs(after), before, after)
            matrices.append(moving.real @ (spin @ spin + change / _SPIN_STEP))
        if back:
            matrices = [each.swapaxes(-1, -2) for each in matrices]
        (turn, rate, *second), (r, v, *a) = matrices, vectors
        state = _times(turn, r), _times(turn, v) + _times(rate, r)
        if not a:
            return state
        return *state, _times(turn, a[0]) + 2 * _times(rate, v) + _times(second[0], r)


def _per_second(moving: Array) -> Array:
    return moving.imag * (1 / (dual.STEP * DAY))


def _spin(moving: Array) -> Array:
    """S in R′ = R S, which is constant but for the changes of the Earth's spin."""
    return moving.real.swapaxes(-1, -2) @ _per_second(moving)
