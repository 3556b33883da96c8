"""The `EOP` class, and the Earth orientation data that have names."""

import io
import os
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.time import Time

from .._eop.options import AS_GIVEN, LIKE_ASTROPY, Options
from .._eop.records import Records
from .._eop.sources import (
    AstropyTable,
    Constant,
    FixedTable,
    Source,
    Spliced,
    base_source,
    frozen,
)
from .._orientation.instants import evaluate
from .._orientation.parameters import STATUSES, parameters, uncertainties
from .._support.constants import ARCSEC
from .._support.insides import around, inside
from .._support.registry import Registry
from .._support.units import single, value_in
from .choice import NO_DATA, Choice
from .eop_options import changed_options
from .eop_storage import restored_options, restored_source, stored_source
from .iers_bridge import Bridge
from .splicing import offsets_of, spliced_records
from .times import Timeline

if TYPE_CHECKING:
    from astropy.table import QTable, Table
    from astropy.utils.iers import IERS

DEFAULT_EOP = "astropy"

Path: TypeAlias = str | os.PathLike[str]


class EOPValues(NamedTuple):
    """What `EOP.at` returns."""

    ut1_utc: u.Quantity
    xp: Angle
    yp: Angle
    dx: Angle
    dy: Angle
    lod: u.Quantity
    status: Any


class EOPUncertainty(NamedTuple):
    """What `EOP.uncertainty` returns."""

    ut1: u.Quantity
    xp: u.Quantity
    yp: u.Quantity
    dx: u.Quantity
    dy: u.Quantity


class EOPCoverage(NamedTuple):
    """What `EOP.coverage` returns."""

    start: Time
    stop: Time
    predictions_start: Time | None
    offsets_stop: Time | None


class EOP:
    """Earth orientation parameters, and how they are applied.

    Make one with `get_eop`, `read`, `from_table` or `constant`, and vary it with
    `replace`. An `EOP` never changes.

    Examples
    --------
    >>> eop = iau.get_eop("iers2010").replace(libration=False)
    >>> print(f"{eop.at(Time('2007-04-05 12:00')).ut1_utc:.3f}")
    -0.072 s
    """

    _inside: Choice

    def __init__(self) -> None:
        raise TypeError(
            "make an EOP with get_eop, EOP.read, EOP.from_table or EOP.constant"
        )

    @classmethod
    def _of(cls, source: Source, options: Options) -> Self:
        return around(cls, Choice(source, options))

    @classmethod
    def _of_records(cls, records: Records, options: dict[str, Any]) -> Self:
        stated = {"offsets_model": records.offsets_model}
        return cls._of(
            FixedTable(records), changed_options(Options(), stated | options)
        )

    @classmethod
    def constant(
        cls,
        *,
        ut1_utc: u.Quantity | None = None,
        xp: u.Quantity | None = None,
        yp: u.Quantity | None = None,
        dx: u.Quantity | None = None,
        dy: u.Quantity | None = None,
        dpsi: u.Quantity | None = None,
        deps: u.Quantity | None = None,
    ) -> Self:
        """Make parameters that are the same at every date, with nothing added.

        Parameters
        ----------
        ut1_utc : `~astropy.units.Quantity`, optional
            UT1 − UTC. This and the others are zero if left out.
        xp, yp : `~astropy.units.Quantity`, optional
            Polar motion.
        dx, dy : `~astropy.units.Quantity`, optional
            Celestial pole offsets, added to X and Y of whichever model is used.
        dpsi, deps : `~astropy.units.Quantity`, optional
            In place of ``dx`` and ``dy``: offsets added to that model's nutation. The
            ones that the IERS publishes belong to ``IAU1980``.

        Returns
        -------
        EOP

        Examples
        --------
        >>> eop = iau.EOP.constant(ut1_utc=-0.0720737 * u.s, xp=0.0349 * u.arcsec)
        >>> print(f"{iau.delta_t(Time('2007-04-05'), eop=eop):.4f}")
        65.2561 s
        """
        if (dx is not None or dy is not None) and (
            dpsi is not None or deps is not None
        ):
            raise ValueError(
                "give dx and dy, or dpsi and deps: they are two forms of one offset"
            )
        given = {"ut1_utc": ut1_utc, "xp": xp, "yp": yp}
        given |= {"dx": dx, "dy": dy, "dpsi": dpsi, "deps": deps}
        values = {
            name: single(
                value_in(u.s if name == "ut1_utc" else u.rad, value, name), name
            )
            for name, value in given.items()
            if value is not None
        }
        for name, value in values.items():
            if name != "ut1_utc" and abs(value) > 60 * ARCSEC:
                raise ValueError(
                    f"{name} is {given[name]}, over an arcminute; check its unit"
                )
        return cls._of(Constant(**values), AS_GIVEN)

    @classmethod
    def read(cls, path: Path | Iterable[Path], **options: Any) -> Self:
        """Read a file of Earth orientation parameters, whose format is recognised.

        Parameters
        ----------
        path : path-like, or a list of them
            A local file, gzipped or not, in one of the formats of :doc:`/eop-files`.
            Several files make one series. On an epoch given twice, observed beats
            predicted, and then the later file wins.
        **options
            As for `replace`. The defaults are those of ``"iers2010"``.

        Returns
        -------
        EOP

        Raises
        ------
        EOPFormatError
            If the file is damaged, or holds something else.

        Examples
        --------
        >>> from astropy.utils.iers import IERS_B_FILE
        >>> print(iau.EOP.read(IERS_B_FILE).coverage().start.iso)
        1962-01-01 00:00:00.000
        """
        from .._readers import read_files

        # A bad option should not wait for a long file.
        changed_options(Options(), options)
        is_one = isinstance(path, str | bytes | os.PathLike | io.IOBase)
        paths: Any = [path] if is_one or not isinstance(path, Iterable) else list(path)
        if not paths:
            raise ValueError("path is an empty list; give at least one file")
        return cls._of_records(read_files(paths), options)

    @classmethod
    def from_table(cls, table: "Table", **options: Any) -> Self:
        """Take Earth orientation parameters from a table with named columns and units.

        Parameters
        ----------
        table : `~astropy.table.Table`
            A column ``mjd`` (UTC) or a `~astropy.time.Time` column; ``ut1_utc`` or
            ``ut1_tai``; ``xp`` and ``yp``; and optionally ``dx`` and ``dy`` (or ``dpsi``
            and ``deps``) and ``lod``. astropy's IERS tables are taken as they are.
        **options
            As for `replace`. The defaults are those of ``"iers2010"``.

        Returns
        -------
        EOP

        Examples
        --------
        >>> from astropy.table import QTable
        >>> eop = iau.EOP.from_table(QTable({
        ...     "mjd": [60000, 60001], "ut1_utc": [-15.0, -16.0] * u.ms,
        ...     "xp": [-40, -41] * u.mas, "yp": [305, 308] * u.mas,
        ... }), ocean_tides=False, libration=False)
        >>> print(f"{eop.at(Time(60000.5, format='mjd')).ut1_utc:.4f}")
        -0.0155 s
        """
        from .._readers import read_table

        return cls._of_records(read_table(table), options)

    def to_table(self) -> "QTable":
        """Return the records as a table, with no sub-daily terms added.

        Returns
        -------
        `~astropy.table.QTable`
            `from_table` takes it back whole, and so does `read` once it is written.

        Raises
        ------
        ValueError
            For constant parameters, which have no records.

        Examples
        --------
        >>> table = iau.get_eop("iers2010").to_table()
        >>> print(f"{table['ut1_utc'][0].to(u.ms):.1f}")
        32.6 ms
        """
        from .._readers import records_table

        data, model = self._inside.source.load(), self._inside.options.offsets_model
        if isinstance(data, Constant):
            raise ValueError(
                "constant parameters have no records; get their values with EOP.at"
            )
        records = spliced_records(self._inside.source, self._inside.options)
        return records_table(records, None if model is None else model.name)

    def to_iers(self) -> "IERS":
        """Return a table for astropy, whose lookups give this EOP's values.

        ``ut1_utc``, ``pm_xy`` and ``dcip_xy`` include the sub-daily terms, and follow
        ``outside`` unless the status is asked for. The data are those of this moment.
        Before 1972, ``ut1_utc`` is the value with which astropy gets the right UT1: it
        leaves out the drift of UTC since midnight, of up to 2.6 ms.

        Returns
        -------
        `~astropy.utils.iers.IERS`
            For ``earth_orientation_table.set``. A slice or a copy is a plain table.

        Examples
        --------
        >>> table = iau.get_eop("iers2010").to_iers()
        >>> print(f"{table.ut1_utc(Time('1965-06-01')):.3f}")
        -0.072 s
        """
        return Bridge.of(Choice(frozen(self._inside.source), self._inside.options))

    def with_offsets(self, source: Any) -> Self:
        """Return the same UT1 and pole, with other celestial pole offsets.

        Parameters
        ----------
        source : str, EOP or `~astropy_iau2000ut1.analysis.FreeCoreNutation`
            An EOP gives the dX and dY of its `at`, with its ``offsets_model``. So
            ``"astropy"`` and ``"zero"`` give none. A free core nutation holds at every
            date, with no warning, though its amplitudes are known only near its nodes.

        Returns
        -------
        EOP

        Examples
        --------
        >>> from astropy_iau2000ut1.analysis import published_fcn
        >>> eop = iau.get_eop("iers2010").with_offsets(published_fcn())
        >>> print(f"{eop.at(Time('J2000')).dy.to(u.uas):.0f}")
        -52 uas
        """
        if isinstance(source, str | EOP):
            source = inside(get_eop(source))
        offsets, options = offsets_of(source)
        return self._of(
            Spliced(base_source(self._inside.source), offsets, options.interpolation),
            self._inside.options._replace(
                pole_offsets=True, offsets_model=options.offsets_model
            ),
        )

    def replace(self, **options: Any) -> Self:
        """Return the same data with other options.

        Parameters
        ----------
        interpolation : {"linear", "cubic"}, optional
            ``"cubic"`` is four-point Lagrange interpolation.
        pole_offsets : bool, optional
            Apply the celestial pole offsets.
        ocean_tides, libration : bool, optional
            Add these diurnal and semidiurnal terms to polar motion and UT1.
        outside : {"warn", "raise", "ignore"}, optional
            What a time outside the data does.
        offsets_model : str, Model or None, optional
            The model from whose pole dX and dY are measured. With None they are added
            as they are under ``IAU2000A`` and ``IAU2006A``, and taken to refer to
            ``IAU2000A`` under other models.
        future : {"hold", "model"}, optional
            After both the data's end and the end of leap seconds in 2027: hold
            UT1 − UTC, or let TT − UT1 join its long-term trend.

        Returns
        -------
        EOP

        Examples
        --------
        >>> iau.get_eop("astropy").replace(outside="raise").options["outside"]
        'raise'
        """
        return self._of(
            self._inside.source, changed_options(self._inside.options, options)
        )

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `replace`, as they stand."""
        return self._inside.options._asdict()

    def at(self, time: Time) -> EOPValues:
        """Return the parameters as they are applied at some times.

        Parameters
        ----------
        time : `~astropy.time.Time`

        Returns
        -------
        named tuple
            ``ut1_utc``; the angles ``xp``, ``yp``, ``dx`` and ``dy``; ``lod``, the
            excess of the day over 86,400 s; and ``status``, which is ``"observed"``,
            ``"predicted"``, ``"extrapolated"`` or ``"constant"``. Each has the shape
            and mask of ``time``. ``dx`` and ``dy`` are zero if ``pole_offsets`` is off.

        Examples
        --------
        >>> values = iau.get_eop("astropy").at(Time("1965-06-01"))
        >>> print(f"{values.ut1_utc:.4f}, {values.status}")
        -0.0718 s, observed
        """
        timeline = Timeline(time)
        columns = evaluate(
            self._inside.job(timeline.epochs, rates=True), parameters, (7,)
        ).real.T
        ut1_utc, *angles, lod, status = columns
        names = timeline.masked(timeline.shaped(np.array(STATUSES)[status.astype(int)]))
        xp, yp, dx, dy = (
            timeline.quantity(a / ARCSEC, u.arcsec, Angle) for a in angles
        )
        return EOPValues(
            timeline.quantity(ut1_utc.copy(), u.s),
            xp,
            yp,
            dx,
            dy,
            timeline.quantity(lod.copy(), u.s),
            names if time.shape or time.masked else str(names),
        )

    def uncertainty(self, time: Time) -> EOPUncertainty:
        """Return the standard errors of the parameters at some times.

        Within the data they are the file's own, and NaN if it gives none, as for
        constants. In gaps and beyond the ends they are this package's estimates: a
        third of the figure of `EOPRangeWarning`. Asking raises no warning.

        Parameters
        ----------
        time : `~astropy.time.Time`

        Returns
        -------
        named tuple
            ``ut1``, in seconds, and the angles ``xp``, ``yp``, ``dx`` and ``dy``.

        Examples
        --------
        >>> print(f"{iau.get_eop('astropy').uncertainty(Time('1962-01-01')).ut1:.3f}")
        0.002 s
        """
        timeline = Timeline(time)
        job = self._inside.quiet().job(timeline.epochs)
        ut1, *angles = evaluate(job, uncertainties, (5,), by_component=True).T
        return EOPUncertainty(
            timeline.quantity(ut1, u.s),
            *(timeline.quantity(angle / ARCSEC, u.arcsec) for angle in angles),
        )

    def coverage(self) -> EOPCoverage | None:
        """Say which dates the data cover.

        Returns
        -------
        named tuple or None
            The UTC times ``start`` and ``stop``; ``predictions_start``, the first
            predicted epoch; and ``offsets_stop``, the last with pole offsets. The last
            two may be None. Constant parameters hold at any date, and give None.

        Examples
        --------
        >>> print(iau.get_eop("astropy").coverage().start.iso)
        1962-01-01 00:00:00.000
        """
        data = self._inside.source.load()
        if isinstance(data, Constant):
            return None
        records = spliced_records(self._inside.source, self._inside.options)

        def epoch(rows: Any, index: int) -> Time | None:
            return Time(records.mjd[rows][index], format="mjd") if rows.any() else None

        known = np.isfinite(records.ut1_utc)
        return EOPCoverage(
            epoch(known, 0),
            epoch(known, -1),
            epoch(records.predicted, 0),
            epoch(np.isfinite(records.dx), -1),
        )

    def _state(self) -> tuple[Any, ...]:
        return *stored_source(self._inside.source), self.options

    def __reduce__(self) -> tuple[Any, ...]:
        if (name := EOPS.built_in_name(self)) is not None:
            return get_eop, (name,)
        return _restore_eop, self._state()

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EOP):
            return NotImplemented
        return self._inside == inside(other)

    def __hash__(self) -> int:
        return hash(self._inside.options)

    def __repr__(self) -> str:
        if (name := EOPS.name_of(self)) is not None:
            return f"<EOP {name}>"
        kind, data, options = self._state()
        listed = ", ".join(f"{key}={value!r}" for key, value in options.items())
        return f"<EOP {data.get('label', kind)}: {listed}>"


def _restore_eop(kind: str, data: dict[str, Any], options: dict[str, Any]) -> EOP:
    """Pickles name this function, so it keeps its place and its arguments."""
    return around(
        EOP, Choice(restored_source(kind, data), restored_options(kind, options))
    )


EOPS: Registry[EOP] = Registry(
    "EOP",
    {
        "astropy": partial(around, EOP, Choice(AstropyTable(), LIKE_ASTROPY)),
        "iers2010": partial(around, EOP, Choice(AstropyTable(), Options())),
        "zero": partial(around, EOP, NO_DATA),
    },
    aliases={},
    remedy="Open a file with EOP.read(path); a name of your own must first be "
    "registered, in each process, with astropy_iau2000ut1.register_eop(name, eop)",
)


def get_eop(name: str | EOP) -> EOP:
    """Look up Earth orientation parameters.

    Parameters
    ----------
    name : str or EOP
        ``"astropy"``: astropy's active IERS table as astropy uses it, and C04 before it.
        ``"iers2010"``: the same data with cubic interpolation, pole offsets, ocean tides
        and libration. ``"zero"``: UT1 = UTC and no polar motion. Or a registered name.
        An `EOP` is returned as it is.

    Returns
    -------
    EOP

    Examples
    --------
    >>> iau.get_eop("iers2010").options["ocean_tides"]
    True
    """
    if isinstance(name, EOP):
        return name
    if not isinstance(name, str):
        raise TypeError(
            f"eop must be a name or an EOP, not {type(name).__name__}; make one from a "
            "file with EOP.read, or from a table with EOP.from_table"
        )
    return EOPS.get(name)


def register_eop(name: str, eop: EOP, *, overwrite: bool = False) -> None:
    """Give an `EOP` a name, so that frames which use it can be stored.

    Parameters
    ----------
    name : str
    eop : EOP
    overwrite : bool, optional
        Replace what was registered earlier under that name. Built-in names stay.

    Examples
    --------
    >>> iau.register_eop("strict", iau.get_eop("iers2010").replace(outside="raise"))
    >>> iau.get_eop("strict")
    <EOP strict>
    """
    if not isinstance(eop, EOP):
        raise TypeError(f"eop must be an EOP, not {type(eop).__name__}")
    EOPS.add(name, eop, overwrite)
