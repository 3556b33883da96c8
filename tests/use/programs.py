"""Small random programs that use astropy's frames and times, for `test_drop_in`.

A program is a function of no arguments, made from a seed. It builds all its objects
anew on each call, so nothing that astropy caches passes from one run to the other.
"""

from dataclasses import dataclass, field

import astropy.coordinates as co
import astropy.units as u
import numpy as np
from astropy.time import Time
from astropy.utils import minversion
from astropy.utils.masked import Masked

FRAMES = [co.ICRS, co.GCRS, co.CIRS, co.TETE, co.ITRS, co.TEME, co.AltAz, co.HADec]
# Paths through these pass along replaced edges too.
OTHER_FRAMES = [co.FK5, co.PrecessedGeocentric, co.HCRS, co.GeocentricTrueEcliptic]
SHAPES = [(), (), (), (1,), (3,), (2, 1), (2, 3), (0,)]
CAN_MASK = minversion("astropy", "7.0")
# Sizes for each kind of data; None is a direction.
SIZES = {
    "direction": None,
    "number": 2.5 * u.one,
    "satellite": 9000 * u.km,
    "moon": 3.8e8 * u.m,
    "planet": 1.5 * u.au,
    "star": 10 * u.pc,
    "speed": 7.5 * u.km / u.s,
    "field": 30_000 * u.nT,
}
SIDEREAL_MODELS = {
    "mean": ("IAU2006", "IAU2000", "IAU1982"),
    "apparent": ("IAU2006A", "IAU2000A", "IAU2000B", "IAU1994"),
}
LENGTHS = ("satellite", "moon", "planet", "star")
DIFFERENTIALS = {
    co.CartesianRepresentation: [co.CartesianDifferential],
    co.SphericalRepresentation: [
        co.SphericalCosLatDifferential,
        co.SphericalDifferential,
        co.UnitSphericalCosLatDifferential,
        co.RadialDifferential,
    ],
    co.UnitSphericalRepresentation: [
        co.UnitSphericalCosLatDifferential,
        co.UnitSphericalDifferential,
        co.SphericalCosLatDifferential,
    ],
    co.PhysicsSphericalRepresentation: [co.PhysicsSphericalDifferential],
    co.CylindricalRepresentation: [co.CylindricalDifferential],
}


class OwnTime(Time):
    pass


class OwnLocation(co.EarthLocation):
    pass


class OwnCartesian(co.CartesianRepresentation):
    pass


OWN_FRAMES = {kind: type(f"Own{kind.__name__}", (kind,), {}) for kind in FRAMES}


@dataclass
class Program:
    """Call it to run it. Afterwards ``features`` describes the inputs that it drew."""

    seed: int
    method: str | None = None  # the kind of program, if that is not to be drawn too
    features: dict = field(default_factory=dict)

    def __call__(self):
        self.random = np.random.default_rng(self.seed)
        self.features.clear()
        self.day = self.random.integers(45_000, 60_000)
        step = self.pick(*[self.transform] * 8, self.time_method, self.site_method)
        if self.method is not None:
            step = getattr(self, self.method)
        self.features["program"] = step.__name__
        return step()

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def rarely(self, feature, one_in=12):
        if drawn := self.random.integers(one_in) == 0:
            self.features[feature] = True
        return drawn

    def numbers(self, low, high, shape=None, name=""):
        """Random numbers: sometimes in another dtype, and sometimes masked."""
        values = self.random.uniform(
            low, high, self.shape() if shape is None else shape
        )
        if name and self.rarely(f"float32 {name}", 20):
            values = values.astype("f4")
        elif name and self.rarely(f"big-endian {name}", 30):
            values = values.astype(">f8")
        if name and CAN_MASK and values.size and self.rarely(f"masked {name}", 30):
            values = Masked(values, mask=self.random.random(values.shape) < 0.4)
        return values

    def shape(self):
        return self.pick(*SHAPES[: 8 if self.random.integers(8) == 0 else 7])

    def time(self):
        kind = OwnTime if self.rarely("time subclass", 30) else Time
        scale = self.pick("utc", "utc", "utc", "tai", "tt", "tdb", "tcb", "ut1")
        self.features.setdefault("scales", []).append(scale)
        location = self.location(()) if self.rarely("time with location") else None
        fraction = self.numbers(0, 1)
        time = kind(self.day, fraction, format="mjd", scale=scale, location=location)
        if self.rarely("own UT1"):
            time.delta_ut1_utc = self.pick(0.3, -0.0, 0.0, -0.4)
        if self.rarely("own TDB", 30):
            time.delta_tdb_tt = 1e-3
        if CAN_MASK and time.ndim and time.size and self.rarely("masked time", 20):
            time[0] = np.ma.masked
        return time

    def location(self, shape=None):
        kind = OwnLocation if self.rarely("location subclass", 30) else co.EarthLocation
        longitude = self.numbers(-180, 180, shape, "location") * u.deg
        site = kind.from_geodetic(
            longitude,
            self.random.uniform(-89, 89) * u.deg,
            self.random.uniform(0, 4000) * u.m,
            self.pick("WGS84", "WGS84", "WGS72"),
        )
        return site.to(u.km) if self.rarely("location in km", 6) else site

    def observer(self, size, other_unit, name):
        shape = self.shape()
        x, y, z = self.numbers(-1, 1, (3, *shape), name) * size
        if self.rarely("mixed units", 4):
            y = y.to(other_unit)
        vector = co.CartesianRepresentation(x, y, z)
        return vector.xyz if self.rarely("observer as a quantity", 4) else vector

    def attributes(self, kind, shared):
        """Values for a frame's attributes; often the other frame's, or equal to them."""
        makers = {
            "obstime": (self.time, 1),
            "location": (self.location, 1 if kind in (co.AltAz, co.HADec) else 0.4),
            "obsgeoloc": (lambda: self.observer(7e6 * u.m, u.km, "obsgeoloc"), 0.3),
            "obsgeovel": (
                lambda: self.observer(7e3 * u.m / u.s, u.km / u.s, "obsgeovel"),
                0.3,
            ),
            "pressure": (lambda: self.numbers(0.6, 1, name="weather") * u.bar, 0.4),
            "temperature": (
                lambda: self.numbers(-9, 30, name="weather") * u.deg_C,
                0.3,
            ),
            "relative_humidity": (lambda: self.numbers(0, 1, name="weather"), 0.3),
            "obswl": (lambda: self.pick(500 * u.nm, 21 * u.cm), 0.3),
        }
        found = {}
        for name, (make, share) in makers.items():
            if name not in kind.frame_attributes:
                continue
            if name in shared and self.random.random() < 0.8:
                value = shared[name]
                found[name] = value.copy() if self.random.integers(2) else value
            elif self.random.random() < share and not self.rarely(f"no {name}", 60):
                found[name] = make()
        return found

    def data(self):
        what = self.pick(*SIZES, "direction", "satellite", "star")
        size, shape = SIZES[what], self.shape()
        self.features["data"] = what
        xyz = self.numbers(0.4, 1, (3, *shape), "data")
        xyz *= self.random.choice([-1, 1], xyz.shape)
        kind = self.pick(
            *[co.CartesianRepresentation, co.SphericalRepresentation] * 2,
            co.PhysicsSphericalRepresentation,
            co.CylindricalRepresentation,
        )
        data = co.CartesianRepresentation(xyz * (u.one if size is None else size))
        if size is None:
            kind = co.UnitSphericalRepresentation
        if what in LENGTHS and self.rarely("mixed units"):
            data = co.CartesianRepresentation(data.x, data.y.to(u.lyr), data.z)
        if what in (*LENGTHS, "direction") and self.rarely("velocity", 4):
            return self.with_velocity(data, kind, size)
        if kind is co.CartesianRepresentation and self.rarely("data subclass"):
            return OwnCartesian(data.xyz)
        return data.represent_as(kind)

    def with_velocity(self, data, kind, size):
        rates = self.pick(*DIFFERENTIALS[kind])
        self.features["differential"] = rates.__name__
        speed = self.numbers(-7, 7, (3, *data.shape), "velocity") * u.km / u.s
        if size is None:
            data = co.CartesianRepresentation(data.xyz * u.au)
        moving = data.with_differentials(co.CartesianDifferential(speed))
        if size is not None:
            return moving.represent_as(kind, rates)
        full = moving.represent_as(co.SphericalRepresentation, rates)
        return kind(full.lon, full.lat, differentials=full.differentials["s"])

    def transform(self):
        old, new = (
            self.pick(*OTHER_FRAMES)
            if self.rarely("other frame")
            else self.pick(*FRAMES)
            for _ in range(2)
        )
        first = self.attributes(old, {})
        second = self.attributes(new, first)
        self.features.update(
            source=old, target=new, first=set(first), second=set(second)
        )
        data, target = self.data(), new(**second)
        if old in FRAMES and self.rarely("frame subclass"):
            source = OWN_FRAMES[old](data, **first)
            return co.frame_transform_graph.get_transform(old, new)(source, target)
        source = old(data, **first)
        if self.rarely("SkyCoord", 3):
            return co.SkyCoord(source).transform_to(target)
        return source.transform_to(target)

    def longitude(self):
        if self.rarely("bad longitude"):
            return self.pick(None, "nowhere", 3 * u.m, co.Latitude(10 * u.deg))
        angle = self.numbers(-180, 180, name="longitude")
        # These two have a wrap angle, which astropy passes on under some models.
        wrapped = self.location(), co.Longitude(angle * u.deg, wrap_angle=180 * u.deg)
        return self.pick(
            *("greenwich", "tio", "10d30m", 12, [1.0]),
            *(angle, angle * u.deg, (angle * u.deg).to(u.arcmin)),
            *wrapped * 3,
        )

    def kind_and_model(self):
        kind = self.pick(*SIDEREAL_MODELS)
        model = self.pick(None, *SIDEREAL_MODELS[kind])
        if self.rarely("other letter case", 6):
            return kind.title(), model and model.lower()
        if self.rarely("bad kind or model"):
            return self.pick(("true", model), (kind, "IAU1980"), ("mean", "IAU2006A"))
        return kind, model

    def time_method(self):
        time, longitude = self.time(), self.longitude()
        if time.location is not None and self.rarely("longitude of the time", 2):
            longitude = None
        kind, model = self.kind_and_model()
        calls = {
            "sidereal_time": lambda: time.sidereal_time(kind, longitude, model),
            "earth_rotation_angle": lambda: time.earth_rotation_angle(longitude),
            "delta_ut1_utc": lambda: time.delta_ut1_utc,
            "scale": lambda: getattr(time, self.pick("ut1", "utc", "tdb")),
        }
        name = self.pick(*calls, "sidereal_time", "sidereal_time")
        self.features.update(
            call=name, model=model and model.upper(), longitude=repr(longitude)[:40]
        )
        return calls[name]()

    def body(self):
        self.features["body"] = name = self.pick("sun", "mars")
        return name

    def site_method(self):
        site, time = self.location(), self.time()
        calls = {
            "get_gcrs_posvel": lambda: site.get_gcrs_posvel(time),
            "get_gcrs": lambda: site.get_gcrs(time),
            "get_body": lambda: co.get_body(self.body(), time, site),
        }
        self.features["call"] = name = self.pick(*calls)
        return calls[name]()
