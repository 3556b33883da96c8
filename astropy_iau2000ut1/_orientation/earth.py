"""The Earth's orientation at a block of instants, under one model and route."""

from typing import Any, NamedTuple

from .._constants import Array, centuries
from .._eop.sources import Constant
from .._lazy import lazy
from .._models.catalogue import get_model
from .._models.equator import Slow
from .._models.model import Model
from .._models.origins import earth_rotation_angle, tio_locator
from .._series.dual import polynomial, small_sincos
from .._series.rotations import Rows, r1, r2, r3, tilt
from .instants import Instants
from .offsets import IERS_REFERENCE, Equator, nutated_further, nutation_offsets

# Under these the IERS Conventions add tabulated dX and dY as they are.
_TAKE_OFFSETS_AS_GIVEN = ("IAU2000A", "IAU2006A")


class _Shift(NamedTuple):
    """How far the observed pole is from the model's: dX and dY, or dψ and dε."""

    first: Any
    second: Any
    in_nutation: bool = False
    # Following the SOFA examples, dX and dY added on a CEO route leave s as it is.
    keeps_s: bool = False


class Earth:
    def __init__(self, instants: Instants, model: Model, route: str) -> None:
        self.instants = instants
        self.model = model
        self.route = route

    def _slow(self, *rows: Slow) -> Array:
        instants = self.instants
        return instants.job.slow(self.model, self.route, *rows)(
            instants.day, instants.tt
        )

    @lazy
    def _shift(self) -> _Shift | None:
        job = self.instants.job
        if not job.options.pole_offsets or not job.data.has_offsets:
            return None
        data, reference = job.data, job.options.offsets_model
        if isinstance(data, Constant):
            if data.dpsi or data.deps:
                given = _Shift(data.dpsi, data.deps, in_nutation=True)
            else:
                given = _Shift(data.dx, data.dy)
        else:
            given = _Shift(*self.instants.tabulated_offsets)
            as_given = any(self.model is get_model(n) for n in _TAKE_OFFSETS_AS_GIVEN)
            if data.records.converted_offsets or (reference is None and not as_given):
                reference = get_model(IERS_REFERENCE)
        if reference is None or reference is self.model:
            return given._replace(
                keeps_s=self.route != "equinox" and not given.in_nutation
            )
        x, y = Earth(self.instants, reference, reference.native_route)._pole(given)
        modelled = self._slow(Slow.X, Slow.Y)
        return _Shift(x - modelled[0], y - modelled[1])

    def _pole(self, shift: _Shift) -> tuple[Array, Array]:
        if shift.in_nutation:
            return self._shifted(shift)[:2]
        x, y = self._slow(Slow.X, Slow.Y)
        return x + shift.first, y + shift.second

    def _shifted(self, shift: _Shift) -> Equator:
        modelled = Equator(*self._slow(*Slow))
        angles = (
            shift[:2] if shift.in_nutation else nutation_offsets(modelled, *shift[:2])
        )
        obliquity = self.model.precession._obliquity(self.instants.t)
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
        x, y = self._pole(self._shift)
        modelled = self._slow(Slow.X, Slow.Y)
        return x - modelled[0], y - modelled[1]

    @lazy
    def _gmst_lag(self) -> Any:
        """What GMST 1982 loses by taking precession at UT1 and not TT (2003, eq. 14)."""
        if not self.model._origins.classical:
            return 0.0
        gmst, instants = self.model._origins.gmst, self.instants
        return polynomial(gmst, instants.t) - self.gmst_minus_era

    @lazy
    def era(self) -> Array:
        return earth_rotation_angle(self.instants.day, self.instants.ut1)

    @lazy
    def gmst_minus_era(self) -> Array:
        origins, instants = self.model._origins, self.instants
        t = centuries(instants.day, instants.ut1) if origins.classical else instants.t
        return polynomial(origins.gmst, t)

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
        gmst = polynomial(self.model._origins.gmst, self.instants.t)
        return -self._slow(Slow.ORIGINS)[0] - gmst

    @lazy
    def classical_equation_of_origins(self) -> Array:
        """ERA − GST as a function of UT1 alone, nutation too, as `erfa.gst94` has it."""
        instants = self.instants
        origins = instants.job.slow(self.model, self.route, Slow.ORIGINS)
        at_ut1 = origins(instants.day, instants.ut1)[0]
        if self._shift is None:
            return at_ut1
        return at_ut1 + self._shifted(self._shift).origins - self._slow(Slow.ORIGINS)[0]

    @lazy
    def tio_locator(self) -> Any:
        return 0.0 if self.model._origins.classical else tio_locator(self.instants.t)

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
