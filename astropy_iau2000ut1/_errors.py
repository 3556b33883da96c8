"""The package's exceptions and warnings."""

from astropy.utils.exceptions import AstropyWarning


class EOPRangeWarning(AstropyWarning):
    """A time lies outside the Earth orientation data, and a stand-in was used.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     difference = iau.delta_t(Time("1900-01-01", scale="tt"))
    >>> caught[0].category is iau.EOPRangeWarning
    True
    """


class EOPRangeError(ValueError):
    """A time lies outside the data of an `EOP` that has ``outside="raise"``.

    Examples
    --------
    >>> strict = iau.get_eop("astropy").replace(outside="raise")
    >>> try:
    ...     iau.delta_t(Time("1900-01-01", scale="tt"), eop=strict)
    ... except iau.EOPRangeError:
    ...     print("no data")
    no data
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
