"""Each mistake gets one line that names its cause."""

from pathlib import Path

import pytest

RANGE = "at --start 2024-01-01 --stop 2024-01-02"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "give a command: at, compare"),
        ("when", "invalid choice: 'when'"),
        ("at", "give a time"),
        ("at J2000 --colour", "unrecognized arguments: --colour"),
        ("models all", "unrecognized arguments: all"),
        ("at J2000 --model", "--model: expected one argument"),
        ("at yesterday", "cannot read the time 'yesterday'"),
        ("at 'a\nb'", "cannot read the time"),
        ("at 60000", "MJD60000, JD60000"),
        ("at 2024-03-20 03:00", "join it to its date"),
        ("at 2023-02-29", "there is no time '2023-02-29'"),
        ("at 2023-02-01T24:00", "hour must be"),
        ("at 2023-12-31T23:59:60", "that minute of UTC has 60 seconds"),
        ("at 2016-12-31T23:58:60", "has 60 seconds"),
        ("at 2016-12-31T23:59:61", "has 61 seconds"),
        ("at 2016-12-31T23:59:60 --scale tt", "of TT has 60 seconds"),
        ("at 2024-03-20T03:00Z --scale tt", "which means UTC"),
        ("at J2451545", "outside the years 1 to 9999"),
        ("at JD60000", "mixed up"),
        ("at MJD1e99", "outside the years"),
        ("at MJDnan", "cannot read the time"),
        ("at J2000 --scale gps", "invalid choice: 'gps'"),
        ("at J2000 --format xml", "invalid choice: 'xml'"),
        ("at J2000 --model IAU2020", "the known ones are IAU2006A, "),
        ("at J2000 --route north", "unknown route 'north'"),
        ("at J2000 --route series --model IAU1980", "the routes of IAU1980 are"),
        ("at J2000 --eop finals.all", "neither a local file nor a known name (astropy"),
        ("at J2000 --longitude west", "cannot read the longitude 'west'"),
        ("at J2000 --longitude 5km", "cannot read the longitude"),
        ("at J2000 --longitude 1e400", "longitude '1e400'"),
        ("at J2000 --longitude -704", "between -360 and 360"),
        ("at J2000 --step 1d", "but not both"),
        ("at --start J2000", "also needs --stop and --step"),
        ("at --start J2001 --stop J2000 --step 1d", "before the start"),
        (f"{RANGE} --step 10", "a unit of time"),
        (f"{RANGE} --step 10m", "10min"),
        (f"{RANGE} --step hourly", "cannot read the step 'hourly'"),
        (f"{RANGE} --step 1parsnip", "cannot read the step"),
        (f"{RANGE} --step 0s", "must be positive"),
        (f"{RANGE} --step -1h", "must be positive"),
        (f"{RANGE} --step 1ps", "at least 1 ns"),
        (f"{RANGE} --step 1M", "ambiguous, since m may be minutes or months"),
        (f"{RANGE} --step '1 month'", "months differ in length"),
        (f"{RANGE} --step P1M", "differ in length"),
        (f"{RANGE} --step 1MS", "M is mega"),
        (f"{RANGE} --step 10:30", "hh:mm or mm:ss"),
        (f"{RANGE} --step 1h-5min", "cannot read the step"),
        ("at 01/02/2024", "may be 1 February or 2 January"),
        ("at 20 Mar 2024", "put it in quotes"),
        ("at 03:00", "it has no date"),
        ("at '2024-03-20 TT' --scale utc", "which means TT, but the scale is utc"),
        ("at J2000 -", "but not both"),
        ("at - --times t.txt", "but not both"),
        ("at --times t.txt --step 1d", "but not both"),
        ("at --times t.txt", "t.txt: No such file"),
        ("at 60000 --numbers mjd", "--numbers is for --times"),
        ("at J2000 --columns xp,wobble", "unknown column 'wobble'; --columns takes"),
        ("at J2000 --columns lmst", "lmst needs --longitude"),
        ("at J2000 --columns ,", "the list is empty"),
        ("at J2000 --column xp", "give --columns"),
        ("at - --column 0", "counts from 1"),
        ("at - --column 1,time", "names or numbers"),
        ("at J2000 --no-ocean-tides --ocean-tides iers2010", "not allowed with"),
        ("eop zero --format csv", "zero is constant"),
        ("at J2000 -o x.xlsx", ".xlsx names a format that this command does not write"),
        ("at J2000 -o x.PARQUET.gz", ".parquet names a format"),
        ("at J2000 -o x.csv.zip --format csv", "one of .gz, .bz2, .xz"),
        ("reproduce -o x.h5", ".h5 names a format"),
        ("run", "give a SCRIPT, or -m MODULE"),
        ("run -m", "give a SCRIPT"),
        ("run --model P99 a.py", "unknown model 'P99'"),
        ("run --fast a.py", "unrecognized arguments: --fast"),
        ("eop zero --plot a.png", "zero is constant"),
        ("eop astropy iers2010 zero", "one source, or two"),
        ("eop zero --start 2024-01-01", "need --plot"),
        ("eop --plot a.png --start J2001 --stop J2000", "before the start"),
        ("compare IAU2000A", "required: B"),
        ("compare IAU2000A P99", "unknown model 'P99'"),
        ("compare F03 F03 --table --summary", "not allowed with"),
        ("compare F03 F03 --plot a.png -o ./a.png", "both name 'a.png'"),
        ("eop nothing", "'nothing' is neither"),
        ("eop .", "."),
    ],
)
def test_mistake(refused, line, cause):
    assert cause in refused(line)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("content", [b"", b"shopping list\n", bytes(range(256))])
def test_a_file_that_holds_no_eop(refused, content):
    Path("notes.txt").write_bytes(content)
    assert "notes.txt" in refused("at J2000 --eop notes.txt")
