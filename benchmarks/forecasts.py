"""Score archived predictions, and their stated errors, against the installed C04.

    python -m benchmarks.forecasts FOLDER [--plot FILE]

FOLDER holds old releases of ``finals2000A.all``, gzipped or not. Every release of
``astropy-iers-data`` contains one.
"""

import argparse
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.table import Table, vstack
from astropy.time import Time
from astropy.utils import iers

import astropy_iau2000ut1 as iau

# Only the daily values are compared.
DAILY = {"ocean_tides": False, "libration": False, "outside": "ignore"}
# Each quantity, with its unit and its components.
QUANTITIES = {
    "UT1": (u.ms, ("ut1",)),
    "xp, yp": (u.mas, ("xp", "yp")),
    "dX, dY": (u.mas, ("dx", "dy")),
}
SPANS = ((1, 30), (31, 180), (181, 365))
LAST_DAY = 740


def compare(eop, truth, quantity):
    """A row for each component and day after its last observation, as far as C04 goes."""
    unit, components = QUANTITIES[quantity]
    records = eop.to_table()
    is_offsets = "dx" in components
    given = np.isfinite(records["dx" if is_offsets else "ut1_utc"])
    predicted = records["offsets_predicted" if is_offsets else "predicted"]
    mjd = u.Quantity(records["mjd"], u.day).value
    ahead = np.arange(1, LAST_DAY + 1)
    dates = mjd[given & ~predicted][-1] + ahead
    known = dates <= truth.coverage().stop.mjd
    ahead, dates = ahead[known], dates[known]
    time = Time(dates, format="mjd")
    found, right, sigma = eop.at(time), truth.at(time), eop.uncertainty(time)
    parts = []
    for name in components:
        field = "ut1_utc" if name == "ut1" else name
        in_file = records[f"{name}_error"][given].to_value(unit)
        columns = {
            "ahead": ahead,
            "past_end": dates - mjd[given][-1],
            "error": (getattr(found, field) - getattr(right, field)).to_value(unit),
            "sigma": getattr(sigma, name).to_value(unit),
            "file_sigma": np.interp(dates, mjd[given], in_file, right=np.nan),
        }
        parts.append(Table(columns))
    return vstack(parts)


def score(paths):
    """The rows of all files, for each quantity and each value of ``forecast``."""
    truth = iau.EOP.read(iers.IERS_B_FILE, **DAILY)
    eops = [iau.EOP.read(path, **DAILY) for path in paths]
    return {
        (quantity, forecast): vstack(
            [compare(eop.replace(forecast=forecast), truth, quantity) for eop in eops]
        )
        for quantity in QUANTITIES
        for forecast in (("file",) if quantity == "UT1" else ("file", "fitted"))
    }


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def within(rows, name, first, last):
    return rows[(rows[name] >= first) & (rows[name] <= last)]


def print_scores(scores):
    print(
        "Quantity       forecast  Days               rms error   rms σ  Ratio  Within 3σ"
    )
    for (quantity, forecast), rows in scores.items():
        groups = {f"{a}-{b} ahead": within(rows, "ahead", a, b) for a, b in SPANS}
        if quantity == "dX, dY":
            groups["predicted span"] = rows[rows["past_end"] <= 0]
        else:
            if forecast == "fitted":  # which leaves these predictions alone
                groups = {}
            groups["1-365 past the end"] = within(rows, "past_end", 1, 365)
        for days, group in groups.items():
            if not len(group):
                continue
            error, sigma = rms(group["error"]), rms(group["sigma"])
            covered = np.mean(np.abs(group["error"]) <= 3 * group["sigma"])
            label = f"{quantity} ({QUANTITIES[quantity][0]})"
            print(
                f"{label:<14} {forecast:<9} {days:<18} {error:9.3g} {sigma:7.3g} "
                f"{sigma / error:6.2f} {covered:10.1%}"
            )


def plot(scores, path):
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "forecasts"})
    figure, panels = plt.subplots(
        3, sharex=True, figsize=(7, 7.5), layout="constrained"
    )
    edges = np.unique(np.geomspace(1, LAST_DAY + 1, 60).astype(int))
    for axes, (quantity, (unit, _)) in zip(panels, QUANTITIES.items(), strict=True):
        curves = [
            ("fitted", "error", "C1-", 'real error, "fitted"'),
            ("fitted", "sigma", "C1--", 'EOP.uncertainty, "fitted"'),
            ("file", "error", "C0-", 'real error, "file"'),
            ("file", "sigma", "C0--", 'EOP.uncertainty, "file"'),
            ("file", "file_sigma", "k:", "the file's own σ"),
        ]
        for forecast, name, style, label in curves[2 * (quantity == "UT1") :]:
            rows = scores[quantity, forecast]
            bins = rows.group_by(np.digitize(rows["ahead"], edges)).groups
            days = [each["ahead"].mean() for each in bins]
            axes.loglog(days, [rms(each[name]) for each in bins], style, label=label)
        axes.set_ylabel(f"{quantity}, rms in {unit}")
        axes.spines[["top", "right"]].set_visible(False)
    panels[1].legend(frameon=False)
    panels[-1].set_xlabel("Days after the last observation")
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="old releases of finals2000A.all")
    parser.add_argument("--plot", type=Path, help="draw the errors into this file")
    arguments = parser.parse_args()
    paths = sorted(path for path in arguments.folder.glob("*") if path.is_file())
    if not paths:
        parser.error(f"there are no files in {arguments.folder}")
    iers.conf.auto_download = False
    scores = score(paths)
    print(f"{len(paths)} files; errors are those of one component")
    print_scores(scores)
    if arguments.plot:
        plot(scores, arguments.plot)


if __name__ == "__main__":
    main()
