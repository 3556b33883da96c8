"""An EOP in the shape of one of astropy's IERS tables."""

from collections.abc import Callable
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.time import Time
from astropy.utils import iers

from .._eop.astropy_columns import iers_table
from .._eop.records import Records
from .._eop.sources import Constant
from .._eop.table import SERIES_START
from .._orientation import parameters
from .._orientation.instants import Instants, evaluate
from .._support.constants import ARCSEC, MILLIARCSEC, Array
from .._support.notes import Notes
from .choice import Choice
from .times import Timeline

_LAST_DATE = 2_973_483.0  # 9999-12-31


def _source_codes(instants: Instants, flags: str) -> Any:
    """astropy's codes for where a value comes from."""
    data, date = instants.job.data, instants.moment.date
    if isinstance(data, Constant):
        return iers.FROM_IERS_A_PREDICTION
    predicted = data.rests_on(getattr(data.records, flags), date)
    codes = np.where(date >= data.rapid_start, iers.FROM_IERS_A, iers.FROM_IERS_B)
    codes = np.where(predicted, iers.FROM_IERS_A_PREDICTION, codes)
    before, after = data.ut1.beyond(date)
    if instants.job.options.outside in ("ignore", "stale"):
        # astropy would warn of the two codes below.
        return np.where(before | after, iers.FROM_IERS_A_PREDICTION, codes)
    codes = np.where(before, iers.TIME_BEFORE_IERS_RANGE, codes)
    return np.where(after, iers.TIME_BEYOND_IERS_RANGE, codes)


def _ut1(instants: Instants) -> tuple[Array]:
    instants.report_astropys_tt()
    return (instants.astropys_ut1_minus_utc,)


def _constant_records(data: Constant) -> Records:
    same = {
        name: np.full(2, getattr(data, name))
        for name in ("ut1_utc", "xp", "yp", "dx", "dy")
    }
    unknown = dict.fromkeys(("lod", "dx_error", "dy_error"), np.full(2, np.nan))
    flags = dict.fromkeys(("predicted", "offsets_predicted"), np.full(2, True))
    fields: dict[str, Any] = same | unknown | flags
    return Records("constant", np.array([SERIES_START, _LAST_DATE]), **fields)


def _of_rows(name: str) -> Any:
    return property(
        lambda bridge: getattr(bridge.rows(), name),
        lambda bridge, value: setattr(bridge.rows(), name, value),
    )


class Bridge(iers.IERS):
    """Its lookups are an EOP's. Its rows are those of a table made when first needed.

    A slice or a copy is a plain table, whose lookups follow its own rows.
    """

    chosen: Choice

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        return iers.IERS(*args, **kwargs)

    @classmethod
    def blank(cls) -> Self:
        bridge = object.__new__(cls)
        bridge.__dict__.update(vars(iers.IERS()))
        return bridge

    @classmethod
    def of(cls, choice: Choice) -> Self:
        bridge = cls.blank()
        bridge.chosen = choice
        return bridge

    def choice(self) -> Choice:
        return self.chosen

    @property
    def includes_subdaily(self) -> bool:
        return self.choice().options.subdaily

    def rows(self) -> iers.IERS:
        data = self.choice().source.load()
        if vars(self).get("_rows_of") is not data:
            records = (
                _constant_records(data) if isinstance(data, Constant) else data.records
            )
            self._rows, self._rows_of = iers_table(records), data
            # An edit would not reach the lookups.
            for column in self._rows.itercols():
                column.flags.writeable = False
        return self._rows

    def __getitem__(self, item: Any) -> Any:
        return self.rows()[item]

    def __len__(self) -> int:
        return len(self.rows())

    def __deepcopy__(self, memo: Any = None) -> Any:
        return self.rows().copy()

    def __reduce_ex__(self, protocol: Any) -> Any:
        return Bridge.of, (self.choice(),)

    columns, meta, copy, open, read = map(
        _of_rows, ("columns", "meta", "copy", "open", "read")
    )
    ut1_utc_source, pm_source, dcip_source = (
        _of_rows(f"{name}_source") for name in ("ut1_utc", "pm", "dcip")
    )

    def asked(self, lookup: str) -> Choice:
        """What answers one of the three lookups."""
        return self.choice()

    def _look_up(
        self,
        lookup: str,
        function: Callable[[Instants], Any],
        count: int,
        dates: tuple[Any, Any],
        flags: str | None,
    ) -> tuple[Timeline, Array]:
        """With ``flags`` the last column is the status, and nothing is said of it."""
        jd1, jd2 = dates
        if isinstance(jd1, Time):
            jd1, jd2 = jd1.utc.jd1, jd1.utc.jd2
        timeline = Timeline.of_dates("utc", jd1, jd2)
        job = self.asked(lookup).job(timeline.epochs)
        if flags is None:
            return timeline, evaluate(job, function, (count,), by_component=True).T

        def with_status(instants: Instants) -> tuple[Any, ...]:
            return *function(instants), _source_codes(instants, flags)

        with Notes():
            return timeline, evaluate(job, with_status, (count + 1,), True).T

    def ut1_utc(self, jd1: Any, jd2: Any = 0.0, return_status: bool = False) -> Any:
        """Return UT1 − UTC at a `~astropy.time.Time`, or a Julian date of UTC."""
        flags = "predicted" if return_status else None
        timeline, (seconds, *codes) = self._look_up(
            "ut1_utc", _ut1, 1, (jd1, jd2), flags
        )
        value = timeline.quantity(seconds, u.s)
        return [value, _status(timeline, codes[0])] if codes else value

    def pm_xy(self, jd1: Any, jd2: Any = 0.0, return_status: bool = False) -> Any:
        """Return the polar motion, likewise."""
        flags = "predicted" if return_status else None
        found = self._look_up(
            "pm_xy", lambda block: block.polar_motion, 2, (jd1, jd2), flags
        )
        return _angles(*found, ARCSEC, u.arcsec)

    def dcip_xy(self, jd1: Any, jd2: Any = 0.0, return_status: bool = False) -> Any:
        """Return the celestial pole offsets, likewise."""
        flags = "offsets_predicted" if return_status else None
        found = self._look_up("dcip_xy", parameters.offsets, 2, (jd1, jd2), flags)
        return _angles(*found, MILLIARCSEC, u.mas)


def _status(timeline: Timeline, codes: Array) -> Any:
    return timeline.shaped(codes.astype(int))[()]


def _angles(timeline: Timeline, columns: Array, size: float, unit: Any) -> list[Any]:
    angles = [timeline.quantity(column / size, unit) for column in columns[:2]]
    return angles + [_status(timeline, codes) for codes in columns[2:]]
