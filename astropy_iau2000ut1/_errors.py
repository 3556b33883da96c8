"""The package's exceptions and warnings. Each carries its facts as attributes."""

import astropy.units as u
from astropy.utils.exceptions import AstropyWarning


class _WithFacts(Exception):
    def __init__(self, *args: object, **facts: object) -> None:
        super().__init__(*args)
        vars(self).update(facts)


class _OutsideData(_WithFacts):
    likely_error: u.Quantity | None = None
    data: str = ""
    reasons: tuple[str, ...] = ()
    remedy: str = ""


class EOPRangeWarning(_OutsideData, AstropyWarning):
    """A time lies outside the Earth orientation data, and a stand-in was used.

    Attributes
    ----------
    likely_error : `~astropy.units.Quantity`
        The largest of the call, in seconds of the Earth's rotation.
    data : str
        The data, and the dates that they cover.
    reasons : tuple of str
        Which dates they lack, and what stood in.
    remedy : str

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     difference = iau.delta_t(Time("1900-01-01", scale="tt"))
    >>> print(caught[0].category.__name__, caught[0].message.likely_error)
    EOPRangeWarning 0.5 s
    """


class EOPRangeError(_OutsideData, ValueError):
    """A time lies outside the data of an `EOP` that has ``outside="raise"``.

    It has the attributes of `EOPRangeWarning`.

    Examples
    --------
    >>> strict = iau.get_eop("astropy").replace(outside="raise")
    >>> try:
    ...     iau.delta_t(Time("1900-01-01", scale="tt"), eop=strict)
    ... except iau.EOPRangeError as error:
    ...     print(error.likely_error)
    0.5 s
    """


class EOPFormatError(ValueError):
    """A file or table cannot be read as Earth orientation data.

    Examples
    --------
    >>> from astropy.table import Table
    >>> try:
    ...     iau.EOP.from_table(Table({"flux": [1.0, 2.0]}))
    ... except iau.EOPFormatError:
    ...     print("not Earth orientation data")
    not Earth orientation data
    """


class PrecessionRangeWarning(_WithFacts, AstropyWarning):
    """At some date of a call, the model's precession is more than 1″ off.

    Attributes
    ----------
    likely_error : `~astropy.units.Quantity`
        The largest of the call, as an angle.
    model : str
        The model's name.
    remedy : str

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("error", iau.PrecessionRangeWarning)
    """

    likely_error: u.Quantity | None = None
    model: str = ""
    remedy: str = ""
