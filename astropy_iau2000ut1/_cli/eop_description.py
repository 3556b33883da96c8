"""Describe Earth orientation data in labelled lines, for ``eop`` and ``update``."""

from astropy.time import Time

from .._eop.records import Records
from .._interface.eop import EOPCoverage
from .._support.impl import impl
from .earth_options import GivenEOP, applied_terms
from .files import opened
from .messages import encodable

_FORECASTS = {
    "file": "the data's own predictions",
    "fitted": "fitted, for the pole offsets and for the pole past the end",
}


def describe(source: GivenEOP) -> dict[str, str]:
    """Return what the data cover and how they are applied, by label."""
    eop = source.eop
    coverage, options = eop.coverage(), eop.options
    if coverage is None:
        return {"EOP": source.name, "Covers": "every date, with constant values"}
    facts = {
        "EOP": source.name,
        **describe_coverage(coverage),
        "Interpolation": options["interpolation"],
        "Applied": ", ".join(["UT1-UTC", "polar motion", *applied_terms(eop)]),
        "Forecast": _FORECASTS[options["forecast"]],
    }
    if coverage.offsets_stop is not None:
        facts["Offsets refer to"] = _offsets_reference(source)
    rows = len(_records(source).mjd)
    return facts | {"Format": describe_format(source), "Rows": f"{rows:,}"}


def describe_coverage(coverage: EOPCoverage) -> dict[str, str]:
    return {
        "Data begin": describe_date(coverage.start),
        "Data end": describe_date(coverage.stop),
        "Predictions begin": describe_date(coverage.predictions_start),
        "Pole offsets end": describe_date(coverage.offsets_stop),
    }


def describe_date(time: Time | None) -> str:
    if time is None:
        return "(there are none)"
    minute = time.isot[:16].removesuffix("T00:00")
    return f"{minute} UTC (MJD {round(time.mjd, 3):.10g})"


def describe_format(source: GivenEOP) -> str:
    """Name the formats that were detected in the source's files."""
    if not source.paths:
        return "astropy's IERS table"
    return " + ".join(_records(source).formats)


def _offsets_reference(source: GivenEOP) -> str:
    """Name the model from whose pole dX and dY are measured."""
    model = source.eop.options["offsets_model"]
    if model is None:
        return "IAU2006A if that model is in use, otherwise IAU2000A"
    is_converted = _records(source).converted_offsets
    return model.name + " (converted from dpsi and deps)" * is_converted


def _records(source: GivenEOP) -> Records:
    return impl(source.eop).source.load().records


def print_paragraphs(paragraphs: list[dict[str, str]]) -> None:
    """Print labels and their texts in two aligned columns."""
    width = max(len(label) for facts in paragraphs for label in facts)
    texts = (
        "".join(f"{label:<{width}}  {fact}\n" for label, fact in facts.items())
        for facts in paragraphs
    )
    with opened(None) as stream:
        stream.write(encodable("\n".join(texts), stream))
