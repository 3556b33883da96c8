"""The two kinds of result, and how each is printed as it is measured."""

from typing import NamedTuple


class Comparison(NamedTuple):
    """This package's time against a peer's, in seconds."""

    name: str
    ours: float
    peer: float
    target: float | None  # the least ratio
    difference: str  # between the two results, with its unit

    @property
    def ratio(self):
        return self.peer / self.ours

    @property
    def met(self):
        return self.target is None or self.ratio >= self.target

    def show(self):
        print(
            f"  {self.name.replace('`', '')[:66]:66}{self.ours:10.3g}{self.peer:10.3g}"
            f"{self.ratio:8.2f}{self.target or '-':>7}  {self.difference}"
            f"{'' if self.met else '  MISSED'}",
            flush=True,
        )
        return self


class Figure(NamedTuple):
    """A single measured number."""

    name: str
    value: float
    bound: float | None = None  # the most that is allowed

    @property
    def met(self):
        return self.bound is None or self.value <= self.bound

    def show(self):
        bound = "" if self.bound is None else f" (at most {self.bound})"
        verdict = "" if self.met else "  MISSED"
        print(
            f"  {self.name.replace('`', '')}: {self.value:.2f}{bound}{verdict}",
            flush=True,
        )
        return self


def show_heading(title):
    print(
        f"\n{title:68}{'ours, s':>10}{'peer, s':>10}{'ratio':>8}{'target':>7}  difference"
    )
