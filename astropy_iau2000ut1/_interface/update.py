"""`update_eop`: fetch the current IERS table."""

from .._eop.astropy_columns import records_of
from .._eop.astropy_table import update_table
from .._support.errors import EOPFormatError
from .eop import EOPCoverage, coverage_of


def update_eop() -> EOPCoverage:
    """Download the current IERS table into astropy's cache, and start using it.

    The table comes from ``iers.conf.iers_auto_url`` or its mirror, whatever
    ``auto_download`` is. astropy's default table is refreshed from it at once, and so are
    the named EOPs. Other processes use it once their installed table is stale, if
    ``auto_download`` is on. A table that you gave to ``earth_orientation_table.set``
    stays active.

    Returns
    -------
    named tuple
        The coverage of the refreshed table, as from `EOP.coverage`. It is unchanged if
        the server has nothing newer.

    Raises
    ------
    OSError
        If the download fails. The table in the cache stays as it was.
    EOPFormatError
        If the server sends anything but a whole table. The cache stays as it was.

    Warns
    -----
    ~astropy.utils.data.CacheMissingWarning
        If the cache cannot be written. The new table then serves this process only.

    Examples
    --------
    >>> from astropy.utils.data import conf
    >>> with conf.set_temp("allow_internet", False):  # as if offline
    ...     try:
    ...         print("Predictions begin on", iau.update_eop().predictions_start.iso)
    ...     except OSError:
    ...         print("Still on the old table")
    Still on the old table
    """
    try:
        table = update_table()
    except (OSError, EOPFormatError) as error:
        raise type(error)(
            f"the IERS table was not updated: {error}. Try again later, set "
            "astropy.utils.iers.conf.iers_auto_url to another server, or update "
            "astropy-iers-data"
        ) from None
    return coverage_of(records_of(table))
