"""The manual's page shows what an 80-column terminal does."""

import re
import textwrap
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs" / "command.rst"
EXAMPLES = re.findall(
    r"^    \$ iau2000ut1 (.*)\n((?:    (?!\$).*\n|\n)*)",
    PAGE.read_text(encoding="utf-8"),
    re.MULTILINE,
)
FRACTION = re.compile(r"\d+\.\d+")


def test_the_examples_are_found():
    assert len(EXAMPLES) == PAGE.read_text(encoding="utf-8").count("$ iau2000ut1") > 4


@pytest.mark.parametrize(("line", "shown"), EXAMPLES, ids=[e[0] for e in EXAMPLES])
def test_example(on_terminal, capsys, line, shown):
    printed = on_terminal(line).splitlines()
    assert capsys.readouterr().err == ""
    expected = textwrap.dedent(shown).rstrip().splitlines()
    for found, wanted in zip(printed, expected, strict=True):
        if wanted.endswith("..."):
            assert found.startswith(wanted.removesuffix("..."))
            continue
        assert FRACTION.sub("#", found) == FRACTION.sub("#", wanted)
        # The IERS revises past values of UT1 by tens of microseconds.
        numbers = [list(map(float, FRACTION.findall(each))) for each in (found, wanted)]
        assert numbers[0] == pytest.approx(numbers[1], abs=1.1e-3)
