"""Each model and route, composed from pyerfa's functions."""

import astropy.units as u
import erfa
import numpy as np

import astropy_iau2000ut1 as iau

UT1_UTC, XP, YP = -0.3 * u.s, 0.21 * u.arcsec, -0.43 * u.arcsec
CONSTANT = iau.EOP.constant(ut1_utc=UT1_UTC, xp=XP, yp=YP)


class Reference:
    """The rotations at times in TT, under a constant EOP."""

    def __init__(self, time, model, ut1_utc=UT1_UTC, xp=XP, yp=YP):
        self.model = model
        self.tt = (time.tt.jd1, time.tt.jd2)
        # The bare ufuncs do not warn of years without UTC.
        utc = erfa.ufunc.taiutc(*erfa.tttai(*self.tt))[:2]
        clocks = erfa.ufunc.dat(*erfa.jd2cal(*utc))[0]
        self.ut1 = erfa.taiut1(*erfa.tttai(*self.tt), ut1_utc.to_value(u.s) - clocks)
        self.pole = (xp.to_value(u.rad), yp.to_value(u.rad))
        self.era = erfa.era00(*self.ut1)

    @property
    def precession(self):
        precess = {"IAU2006A": erfa.pmat06, "IAU1980": erfa.pmat76}
        return precess.get(self.model, erfa.pmat00)(*self.tt)

    @property
    def npb(self):
        return {
            "IAU2006A": erfa.pnm06a,
            "IAU2000A": erfa.pnm00a,
            "IAU2000B": erfa.pnm00b,
            "IAU1980": erfa.pnm80,
        }[self.model](*self.tt)

    @property
    def gmst(self):
        if self.model == "IAU1980":
            return erfa.gmst82(*self.ut1)
        return (erfa.gmst06 if self.model == "IAU2006A" else erfa.gmst00)(
            *self.ut1, *self.tt
        )

    @property
    def equinoxes(self):
        return {
            "IAU2006A": erfa.ee06a,
            "IAU2000A": erfa.ee00a,
            "IAU2000B": erfa.ee00b,
            "IAU1980": erfa.eqeq94,
        }[self.model](*self.tt)

    @property
    def gast(self):
        return self.gmst + self.equinoxes

    @property
    def xys(self):
        x, y = erfa.bpn2xy(self.npb)
        if self.model == "IAU1980":
            return x, y, erfa.anpm(self.era - self.gast - erfa.eors(self.npb, 0.0))
        return (
            x,
            y,
            (erfa.s06 if self.model == "IAU2006A" else erfa.s00)(*self.tt, x, y),
        )

    @property
    def polar_motion(self):
        return erfa.pom00(
            *self.pole, 0 if self.model == "IAU1980" else erfa.sp00(*self.tt)
        )

    def matrix(self, route):
        if route == "equinox":
            return erfa.c2teqx(self.npb, self.gast, self.polar_motion)
        return erfa.c2tcio(erfa.c2ixys(*self.xys), self.era, self.polar_motion)

    def from_gcrs(self, frame):
        if frame is iau.MeanOfDate:
            return self.precession
        if frame is iau.TrueOfDate:
            return self.npb
        intermediate = erfa.c2ixys(*self.xys)
        if frame is iau.CelestialIntermediate:
            return intermediate
        turned = erfa.rz(self.era, intermediate)
        return (
            turned
            if frame is iau.TerrestrialIntermediate
            else self.polar_motion @ turned
        )

    def to_itrs(self, frame):
        by_equinox = frame in (iau.MeanOfDate, iau.TrueOfDate)
        whole = self.matrix("equinox" if by_equinox else "ceo")
        return whole @ np.swapaxes(self.from_gcrs(frame), -1, -2)
