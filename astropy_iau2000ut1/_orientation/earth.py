"""The Earth's orientation at a block of instants, under one model and route."""

from typing import Any, NamedTuple

from .._eop.sources import Constant
from .._eop.table import Table
from .._models.catalogue import get_model
from .._models.equator import Slow
from .._models.model import Model
from .._models.origins import earth_rotation_angle
from .._numerics.dual import polynomial, small_sincos
from .._numerics.rotations import Rows, r1, r2, r3, tilt
from .._support.constants import Array, centuries
from .._support.extremes import extremes
from .._support.insides import inside
from .._support.lazy import lazy
from .._support.notes import tell
from .instants import Instants
from .offsets import IERS_REFERENCE, Equator, nutated_further, nutation_offsets


class _Shift(NamedTuple):
    """How far the observed pole is from the model's: dX and dY, or dψ and dε."""

    first: Any
    second: Any
    in_nutation: bool = False
    keeps_s: bool = False


def check_precession(model: Model, first: float, last: float) -> None:
    """Warn if the model's precession is more than 1″ off between two MJDs."""
    if (warning := inside(model).drift.warning(first, last)) is not None:
        tell([warning])


class Earth:
    def __init__(
        self, instants: Instants, model: Model, route: str, warns: bool = True
    ) -> None:
        self.instants = instants
        self.model = model
        self.theory = inside(model)
        self.route = route
        self._unchecked = warns

    def _rely_on_precession(self) -> None:
        if self._unchecked:
            self._unchecked = False
            check_precession(self.model, *extremes(self.instants.day))

    def _slow(self, *rows: Slow) -> Array:
        return self._slow_at(self.instants.tt, *rows)

    def _slow_at(self, fraction: Array, *rows: Slow) -> Array:
        self._rely_on_precession()
        instants = self.instants
        return instants.job.slow(self.model, self.route, *rows)(instants.day, fraction)

    def _origins_at(self, fraction: Array) -> Array:
        return self._slow_at(fraction, Slow.ORIGINS)[0]

    def _gmst_at(self, fraction: Array) -> Array:
        self._rely_on_precession()
        t = centuries(self.instants.day, fraction)
        return polynomial(self.theory.origins.gmst, t)

    @lazy
    def _shift(self) -> _Shift | None:
        job = self.instants.job
        if not job.options.pole_offsets or not job.offsets[0].has_offsets:
            return None
        data, reference = job.offsets[0], job.options.offsets_model
        if isinstance(data, Constant):
            if data.dpsi or data.deps:
                given = _Shift(data.dpsi, data.deps, in_nutation=True)
            else:
                given = _Shift(data.dx, data.dy)
        else:
            given = _Shift(*self.instants.tabulated_offsets)
            as_given = self.theory.takes_offsets_as_given
            converted = isinstance(data, Table) and data.records.converted_offsets
            if converted or (reference is None and not as_given):
                reference = get_model(IERS_REFERENCE)
        if reference is None or reference is self.model:
            by_ceo = self.route != "equinox" and not given.in_nutation
            return given._replace(keeps_s=by_ceo and self.theory.origins.offsets_keep_s)
        # A long-term model leaves the reference's pole before that goes wrong.
        precession = self.model.precession
        weight = inside(precession).weight_of_other_pole(self.instants.t)
        other = Earth(
            self.instants,
            reference,
            reference.native_route,
            not inside(precession).long_term,
        )
        x, y = other.shifted_pole(given)
        modelled = self._slow(Slow.X, Slow.Y)
        return _Shift(weight * (x - modelled[0]), weight * (y - modelled[1]))

    def shifted_pole(self, shift: _Shift) -> tuple[Array, Array]:
        if shift.in_nutation:
            return self._shifted(shift)[:2]
        x, y = self._slow(Slow.X, Slow.Y)
        return x + shift.first, y + shift.second

    def _shifted(self, shift: _Shift) -> Equator:
        modelled = Equator(*self._slow(*Slow))
        angles = (
            shift[:2] if shift.in_nutation else nutation_offsets(modelled, *shift[:2])
        )
        obliquity = inside(self.model.precession).obliquity(self.instants.t)
        moved = nutated_further(modelled, obliquity, *angles)
        if shift.keeps_s:
            return moved._replace(s=modelled.s, origins=moved.twist + modelled.s)
        return moved

    @lazy
    def observed_pole_offsets(self) -> tuple[Any, Any]:
        """dX and dY from this model's pole."""
        if self._shift is None:
            return 0.0, 0.0
        if not self._shift.in_nutation:
            return self._shift[:2]
        x, y = self.shifted_pole(self._shift)
        modelled = self._slow(Slow.X, Slow.Y)
        return x - modelled[0], y - modelled[1]

    @lazy
    def _gmst_lag(self) -> Any:
        """What GMST 1982 loses by taking precession at UT1 and not TT (2003, eq. 14)."""
        return self.theory.origins.lag(self._gmst_at, self.instants)

    @lazy
    def era(self) -> Array:
        return earth_rotation_angle(self.instants.day, self.instants.ut1)

    @lazy
    def gmst_minus_era(self) -> Array:
        return self._gmst_at(self.theory.origins.argument(self.instants))

    @lazy
    def xys(self) -> Rows:
        shift = self._shift
        if shift is None:
            x, y, s = self._slow(Slow.X, Slow.Y, Slow.S)
        elif shift.keeps_s:
            x, y, s = self._slow(Slow.X, Slow.Y, Slow.S)
            x, y = x + shift.first, y + shift.second
        else:
            x, y, s = self._shifted(shift)[:3]
        return x, y, s + self._gmst_lag

    @lazy
    def equation_of_origins(self) -> Array:
        """ERA − GST."""
        if self._shift is None:
            return self._slow(Slow.ORIGINS)[0] + self._gmst_lag
        return self._shifted(self._shift).origins + self._gmst_lag

    @lazy
    def equation_of_equinoxes(self) -> Array:
        """GST − GMST, without pole offsets."""
        tt = self.instants.tt
        return -self._origins_at(tt) - self._gmst_at(tt)

    @lazy
    def era_minus_gast(self) -> Array:
        """For sidereal time, which may take nutation at UT1 too, as `erfa.gst94` does."""
        origins = self.theory.origins
        if self._shift is None:
            return self._origins_at(origins.argument(self.instants))
        lag = origins.lag(self._origins_at, self.instants)
        return self._shifted(self._shift).origins - lag

    @lazy
    def tio_locator(self) -> Any:
        return self.theory.origins.tio_locator(self.instants.t)

    def to_mean_equinox(self) -> Rows:
        """P B (2003, eq. 30)."""
        self._rely_on_precession()
        return inside(self.model.precession).matrix(self.instants.t)

    def to_true_equinox(self) -> Rows:
        """N P B (2003, eq. 29)."""
        if self._shift is not None:
            return self._shifted(self._shift).to_equinox()
        x, y, twist = self._slow(Slow.X, Slow.Y, Slow.TWIST)
        return r3(twist, tilt(x, y))

    def to_ceo(self, then_turn: Any = 0.0) -> Rows:
        """From the GCRS to the CIP and the CEO, or to an origin east of it."""
        x, y, s = self.xys
        return r3(then_turn - s, tilt(x, y))

    def wobble(self, rows: Rows) -> Rows:
        """Polar motion without s′, which joins the rotation before it (2000, eq. 7)."""
        xp, yp = self.instants.polar_motion
        return r1(-yp, r2(-xp, rows, small_sincos), small_sincos)

    def to_itrs(self) -> Rows:
        """From the GCRS (2003, eq. 27, and polar motion)."""
        return self.wobble(self.to_ceo(self.era + self.tio_locator))
