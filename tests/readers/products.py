"""The same weeks of C04 as bulletins, XML and the files of GNSS, VLBI and JPL.

Each writer follows its format's description, and takes rows like those of `files.days`.
"""

import re
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from . import files
from .files import ARCSEC, MAS, column, joined

# Those that every writer gives: the pole and the offsets in mas, UT1 in ms.
ERRORS = {"x": 0.03, "y": 0.04, "ut1": 0.005, "dx": 0.1, "dy": 0.2}


def _observed(rows):
    return [r for r in rows if not r.predicted]


def _iso(r, mark="-"):
    return f"{r.year}{mark}{r.month:02d}{mark}{r.day:02d}"


def bulletin_a(rows):
    observed = _observed(rows)
    final, rapid, last = observed[:-7], observed[-7:], observed[-1].mjd

    def date(r):
        return f"{r.year % 100:5d}{r.month:3d}{r.day:3d}  {r.mjd:.0f}"

    return joined(
        [
            "      *                   I E R S   B U L L E T I N - A                    *",
            "      5 January 2017                                       Vol. XXX No. 001",
            "         MJD = Julian Date - 2 400 000.5 days",
            "              MJD      x    error     y    error   UT1-UTC   error",
            '                       "      "       "      "        s        s',
            *(
                f"{date(r)} {r.x:.6f} .00003 {r.y:.6f} .00004 {r.ut1:10.7f} 0.000005"
                for r in rapid
            ),
            "                               MJD        x        y      UT1-UTC",
            *(f"{date(r)} {r.x:9.6f} {r.y:9.6f} {r.ut1:11.7f}" for r in final),
            "      PREDICTIONS:",
            "      x =  0.0883 + 0.0924 cos A - 0.0663 sin A - 0.0495 cos C + 0.0063 sin C",
            f"      S x,y = 0.00068 (MJD-{last:.0f})**0.80   "
            f"S t = 0.00025 (MJD-{last:.0f})**0.75",
            "                                 UT1-UTC        0.0014 0.0024 0.0032 0.0040",
            "                    MJD      x(arcsec)   y(arcsec)   UT1-UTC(sec)",
            *(
                f"{r.year:11d}{date(r)[5:]} {r.x:12.6f} {r.y:11.6f} {r.ut1:13.7f}"
                for r in rows[len(observed) :]
            ),
            "                      MJD      dpsi    error     deps    error",
            *(
                f"{r.mjd:26.0f} {r.dpsi * 1e3:8.2f} 0.25 {r.deps * 1e3:8.2f} 0.20"
                for r in rapid
            ),
            "                     IAU2000A Celestial Pole Offset Series",
            "                      MJD      dX     error     dY     error",
            *(
                f"{r.mjd:26.0f} {r.dx * 1e3:8.3f} 0.100 {r.dy * 1e3:8.3f} 0.200"
                for r in rapid
            ),
            "                             MJD     dX         dY",
            *(f"{r.mjd:32.0f} {r.dx * 1e3:8.3f} {r.dy * 1e3:8.3f}" for r in final),
            "         2016  December 31,   23h 59m 60s",
        ]
    )


def bulletin_b(rows):
    def date(r):
        return f"{r.year}{r.month:4d}{r.day:4d}{r.mjd:8.0f}"

    values = [
        f"{date(r)}{r.x * 1e3:9.3f}{r.y * 1e3:9.3f}{r.ut1 * 1e3:10.4f}{r.dx * 1e3:9.3f}"
        f"{r.dy * 1e3:7.3f}    0.030    0.040    0.0050  0.100  0.200"
        for r in rows
    ]
    if rows[0].ut1 > 10:  # a positive number that fills its field needs a blank
        values = [f"{text[:38]} {text[38:]}" for text in values]
    final = _observed(rows)
    return joined(
        [
            "                                  BULLETIN B 348",
            " 1 - DAILY FINAL VALUES OF x, y, UT1-UTC, dX, dY",
            "   DATE     MJD       x       y      UT1-UTC      dX     dY     x err    y err",
            " Mean formal error      0.030    0.040    0.0050    0.100  0.200",
            *values[: len(final)],
            " Preliminary extension",
            *values[len(final) :],
            " 2 - DAILY FINAL VALUES OF CELESTIAL POLE OFFSETS dPsi1980 & dEps1980",
            *(
                f"{date(r)}{r.dpsi * 1e3:10.3f}{r.deps * 1e3:10.3f}  0.250  0.200"
                for r in final
            ),
            " 3 - EARTH ANGULAR VELOCITY : DAILY FINAL VALUES OF LOD, OMEGA AT 0hUTC",
            *(
                f"{date(r)}{r.lod * 1e3:8.4f}  0.0188  15.04106695955  0.00000000327"
                for r in final
            ),
            " 5 - SUMMARY OF CONTRIBUTED EARTH ORIENTATION PARAMETERS SERIES",
            " 57742.21 to 57761.21         117   318    17     -   180    79",
        ]
    )


_UNITS = {
    "C04": ("arcsec", "sec", "sec", "arcsec"),
    "finals": ("arcsec", "sec", "msec", "marcsec"),
    "A": ("arcsec", "sec", None, "marcsec"),
    "B": ("marcsec", "msec", "msec", "marcsec"),
}


def _groups(r, product):
    """For the pole, UT1 and the offsets: the type, and each element's text and unit."""
    pole, time, lod, offset = _UNITS[product]

    def cell(value, unit):
        return (f"{value * (1e3 if unit[0] == 'm' else 1):.7f}" if unit else "", unit)

    def pair(name, key, unit):
        return {
            name: cell(getattr(r, key), unit),
            f"sigma_{name}": cell(ERRORS[key] / 1e3, unit),
        }

    kind = "prediction" if r.predicted else "rapid" if product == "A" else "final"
    return kind * (product != "C04"), {
        "pole": pair("X", "x", pole) | pair("Y", "y", pole),
        "UT": pair("UT1-UTC", "ut1", time)
        | {"LOD": cell(r.lod, lod) if lod else ("", "")},
        "nutation": pair("dX", "dx", offset) | pair("dY", "dy", offset),
    }


def iers_csv(rows, product):
    lines = [
        "MJD;Year;Month;Day;Type;x_pole;sigma_x_pole;y_pole;sigma_y_pole;Type;UT1-UTC;"
        "sigma_UT1-UTC;LOD;sigma_LOD;Type;dPsi;sigma_dPsi;dEpsilon;sigma_dEpsilon;dX;"
        "sigma_dX;dY;sigma_dY"
    ]
    for r in rows:
        kind, groups = _groups(r, product)
        pole, ut, offsets = (
            ";".join(t for t, _ in g.values()) for g in groups.values()
        )
        lines.append(
            f"{r.mjd:.0f};{_iso(r, ';')};{kind};{pole};{kind};{ut};;{kind};;;;;{offsets}"
        )
    return joined(lines)


def iers_xml(rows, product):
    source = ' source="BulletinA"' * (product == "finals")
    groups = _groups(rows[0], product)[1].values()
    units = "".join(f"<{n}>{unit}</{n}>" for g in groups for n, (_, unit) in g.items())
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<EOP xmlns="http://www.iers.org/2003/schema/iers">',
        f"<version><product>{product}</product><date>2017-01-12</date></version>",
        f"<headerLine><headerLineUnits><product{source}>{units}</product>",
        "</headerLineUnits></headerLine><data>",
    ]
    for r in rows:
        kind, groups = _groups(r, product)
        marks = source + f' type="{kind}"' * bool(kind)
        lines += [
            f"<timeSeries><time><dateYear>{r.year}</dateYear><dateMonth>{r.month}"
            f"</dateMonth><dateDay>{r.day}</dateDay><MJD>{r.mjd:.0f}</MJD>",
            "</time><dataEOP>",
            *(
                f"<{group}{marks}>"
                + "".join(f"<{n}>{text}</{n}>" for n, (text, _) in cells.items())
                + f"</{group}>"
                for group, cells in groups.items()
            ),
            '<UT source="BulletinB" type="final"><UT1-UTC/></UT>' * bool(source),
            "</dataEOP></timeSeries>",
        ]
    return joined([*lines, "</data></EOP>"])


def older_xml(rows):
    """The layout of ``finals`` whose root is Finals, and which states no units."""
    lines = ['<?xml version="1.0"?>', '<Finals type="IAU2000A"><data>']
    for r in rows:
        kind = "prediction" if r.predicted else "iers"
        lines.append(f"<EOPSet><date>{_iso(r)}</date><MJD>{r.mjd:.0f}</MJD><bulletinA>")
        for group, cells in _groups(r, "finals")[1].items():
            group = group.replace("UT", "UT1")
            tags = [re.sub("_(?=[XYU])", "", name).replace("-", "_") for name in cells]
            values = zip(tags, cells.values(), strict=True)
            inner = "".join(f"<{tag}>{text}</{tag}>" for tag, (text, _) in values)
            lines.append(f'<{group} type="{kind}">{inner}</{group}>')
        lines.append("</bulletinA><bulletinB><UT1_UTC/></bulletinB></EOPSet>")
    return joined([*lines, "</data></Finals>"])


def igs_erp(rows):
    return joined(
        [
            "version 2",
            "  MJD  Xpole  Ypole  UT1-UTC  LOD  Xsig  Ysig  UTsig LODsig  Nr Nf Nt  Xrt  Yrt",
            '         10**-6"   .1us  .1us/d   10**-6"   .1us  .1us/d          10**-6"/d',
            *(
                f"{r.mjd:.2f}{r.x * 1e6:9.0f}{r.y * 1e6:9.0f} {r.ut1 * 1e7:9.0f}"
                f"{r.lod * 1e7:7.0f}     30     40      50      8 "
                f"{0 if r.predicted else 99:3d}"
                " 40 32    -996    163"
                for r in rows
            ),
        ]
    )


def eop_mod(rows):
    return joined(
        [
            f"EOP-MOD Ver 2.1  {rows[0].mjd + 2_400_000.5:.1f}   1.0  "
            f"{len(rows):5d}  UT1-TAI   UTC",
            f"# Last date with real data:  {_iso(_observed(rows)[-1], '.')}",
            *(
                f"{r.mjd + 2_400_000.5:.1f} {r.x * 10:8.5f} {r.y * 10:8.5f} "
                f"{(r.ut1 - r.leap) * 1e6:11.1f} 0.0003 0.0004      5.  .000  .000  .000"
                for r in rows
            ),
        ]
    )


def jpl_eop2(rows):
    last = _iso(_observed(rows)[-1])
    return joined(
        [
            f" $  Last UTPM Data Point   {last}T00:00:00 UTC",
            f" EOP2LXY='      LAST DX,DY DATUM {last}. DX,DY PREDICTS-> {_iso(rows[-1])}.'",
            " EOP2UT1='UT1'",
            " EOP2PNM='IAU 2006/2000A'",
            " $   MJD,      PMx,        PMy,     TAI-UT1,     PMxSig,   PMySig,    UTSig",
            " EOP2=",
            *(
                f" {r.mjd + r.leap / 86_400:.9f}, {r.x * 1e3:10.4f}, {r.y * 1e3:10.4f}, "
                f"{(r.leap - r.ut1) * 1e3:11.4f}, 0.0300, 0.0400, 0.0050, -0.1797, -0.0541, "
                f"0.0333, {r.dx * 1e3:8.3f}, {r.dy * 1e3:8.3f}, 0.100, 0.200, 0.000,"
                f"  $ {_iso(r)}"
                for r in rows
            ),
            " $END",
        ]
    )


def iers_series(rows, nutation=False):
    return joined(
        f"{r.mjd:.5f} {r.x:.6f} {r.y:.6f} {r.ut1:.7f} {r.dpsi if nutation else r.dx:.6f} "
        f"{r.deps if nutation else r.dy:.6f} 0.000030 0.000040 0.0000050 0.000100 0.000200 "
        f"25.0 0.1 0.1 0.1 0.1 5000 24.0 0 -0.001 0.001 {r.lod:.7f} 0.0 0.0 0.0001 0.0001 "
        "0.00001 0.0 0.0"
        for r in rows
    )


def tai_ut1_csv(rows):
    return joined(
        ["mjd,TAI-UT1 [s],xp [arcsec],yp [arcsec],e_ut1,xp_err [mas],sigma_yp [uas]"]
        + [
            f"{r.mjd:.0f},{r.leap - r.ut1:.7f},{r.x:.6f},{r.y:.6f},0.000005,0.03,40"
            for r in rows
        ]
    )


class Product(NamedTuple):
    write: object
    has_flags: bool = True
    # Each is "all" rows, those "observed", or "none".
    offsets: str = "all"
    lod: str = "all"


PRODUCTS = {
    "bulletin_a": Product(bulletin_a, offsets="observed", lod="none"),
    "bulletin_b": Product(bulletin_b, lod="observed"),
    "bulletin_a_csv": Product(partial(iers_csv, product="A"), lod="none"),
    "bulletin_b_csv": Product(partial(iers_csv, product="B")),
    "bulletin_a_xml": Product(partial(iers_xml, product="A"), lod="none"),
    "bulletin_b_xml": Product(partial(iers_xml, product="B")),
    "finals_xml": Product(partial(iers_xml, product="finals")),
    "older_xml": Product(older_xml),
    "c04_xml": Product(partial(iers_xml, product="C04"), has_flags=False),
    "igs_erp": Product(igs_erp, offsets="none"),
    "eop_mod": Product(eop_mod, offsets="none", lod="none"),
    "jpl_eop2": Product(jpl_eop2, lod="none"),
    "iers_series": Product(iers_series, has_flags=False),
    "tai_ut1_csv": Product(tai_ut1_csv, has_flags=False, offsets="none", lod="none"),
}


def text(name):
    return PRODUCTS[name].write(files.days())


def assert_holds(records, name):
    """Every value and flag of `files.days` that this product carries."""
    product, predicted = PRODUCTS[name], column("predicted")
    given = {"all": True, "observed": ~predicted, "none": False}
    assert_allclose(records.mjd, column("mjd"), rtol=0, atol=2e-9)
    for found, key, rows in (
        (records.ut1_utc, "ut1", "all"),
        (records.xp / ARCSEC, "x", "all"),
        (records.yp / ARCSEC, "y", "all"),
        (records.dx / ARCSEC, "dx", product.offsets),
        (records.dy / ARCSEC, "dy", product.offsets),
        (records.lod, "lod", product.lod),
    ):
        wanted = np.where(given[rows], column(key), np.nan)
        assert_allclose(found, wanted, rtol=0, atol=1e-12)
    predicted = predicted & product.has_flags
    assert_array_equal(records.predicted, predicted)
    assert_array_equal(records.offsets_predicted, predicted & given[product.offsets])


def assert_has_errors(records, row):
    found = [records.xp_error / MAS, records.yp_error / MAS, records.ut1_error * 1e3]
    if np.isfinite(records.dx[row]):
        found += [records.dx_error / MAS, records.dy_error / MAS]
    assert_allclose(np.array(found)[:, row], list(ERRORS.values())[: len(found)])
