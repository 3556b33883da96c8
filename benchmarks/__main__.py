"""Print every ratio with its target and its error. Exit with 1 if a target is missed."""

import argparse
import platform
import sys
import warnings
from importlib.metadata import version

from astropy.coordinates import NonRotationTransformationWarning
from astropy.utils import iers

from . import first_answer, growth, orekit, programs, short_calls
from .contests import CONTESTS
from .workloads import workloads

_OREKIT_AGREEMENT = 15  # µas


def _verdict(met):
    return "" if met else "  MISSED"


def _run(contest, sets):
    """Print the contest's rows, and yield whether each met its target."""
    print(f"\n{contest.name}")
    if lacking := contest.missing():
        print(f"  skipped: {lacking} is not installed")
        return
    for workload, target in zip(sets, contest.targets, strict=True):
        whole = contest.whole_day and workload is sets[0]
        sample, chosen = workload.sample(workload.size if whole else contest.sample)
        our_cost, ours = contest.ours(workload)
        their_cost, theirs = contest.peer(sample)
        ratio = their_cost / our_cost
        if contest.comparable:
            ours = contest.comparable(sample.fresh_time())
        elif chosen is not ...:
            ours = ours[chosen]
        error = contest.error(ours, theirs)
        met = target is None or ratio >= target
        print(
            f"  {workload.name:12}{our_cost:10.3f}{their_cost:11.2f}{ratio:9.1f}"
            f"{target or '-':>8}{error:13.3f} {contest.unit}{_verdict(met)}"
        )
        yield met


def _table(title, rows, scale):
    """Print rows of whole timings, and yield whether each met its target."""
    for index, (name, our_cost, their_cost, target, difference) in enumerate(rows):
        if not index:
            print(
                f"\n{title:38}{'ours':>10}{'peer':>11}{'ratio':>9}{'target':>8}  difference"
            )
        ratio = their_cost / our_cost
        met = target is None or ratio >= target
        print(
            f"  {name:36}{our_cost * scale:10.1f}{their_cost * scale:11.1f}{ratio:9.1f}"
            f"{target or '-':>8}  {difference}{_verdict(met)}",
            flush=True,
        )
        yield met


def _bounded(name, value, bound):
    print(f"  {name}: {value:.2f} (at most {bound}){_verdict(value <= bound)}")
    return value <= bound


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "only", nargs="?", default="", help="run the parts with this word"
    )
    parser.add_argument(
        "--many", type=int, default=10**6, help="epochs in the large sets"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the programs' gains")
    arguments = parser.parse_args()
    iers.conf.auto_download, iers.conf.auto_max_age = False, None
    iers.earth_orientation_table.get()
    warnings.simplefilter("ignore", NonRotationTransformationWarning)  # astroplan's

    packages = ", ".join(
        f"{name} {version(name)}" for name in ("astropy", "numpy", "pyerfa")
    )
    print(f"Python {platform.python_version()} on {platform.machine()}; {packages}")
    gains = list(programs.rows(arguments.only))
    if arguments.plot:
        programs.draw(gains, arguments.plot)
    results = [
        *_table("programs, ms", gains, 1e3),
        *_table("short calls, us", short_calls.rows(arguments.only), 1e6),
    ]
    if contests := [
        each for each in CONTESTS if arguments.only in f"arrays: {each.name}"
    ]:
        print(
            f"\n{'':14}{'ours, us':>10}{'peer, us':>11}{'ratio':>9}{'target':>8}{'error':>13}"
        )
        sets = workloads(arguments.many)
        for contest in contests:
            results += _run(contest, sets)
    if arguments.only in "Orekit agreement" and not orekit.missing():
        print("\nOrekit agreement: one file, the series route, no libration")
        error, count, stray = orekit.agreement()
        results.append(
            _bounded(f"uas at {count} table epochs", error, _OREKIT_AGREEMENT)
        )
        print(
            f"  uas on {orekit.STRAY}, where Orekit strays from erfa too: {stray:.2f}"
        )
    if arguments.only in "first answer":
        print("\nfirst answer: a fresh process, against `import astropy.coordinates`")
        results += [_bounded(*check) for check in first_answer.checks()]
    if arguments.only in "growth":
        print("\ngrowth")
        results += [_bounded(*check) for check in growth.checks(arguments.many)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
