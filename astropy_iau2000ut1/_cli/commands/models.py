"""``iau2000ut1 models``: list the named models."""

import argparse
from typing import Any

import numpy as np

from ..._models.catalogue import DEFAULT_MODEL, get_model, list_models
from ..._models.model import Model
from ..files import opened
from ..output import add_output_options, write_report
from ..report import Column, Report


def add_parser(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "models",
        help="list the models",
        description="List the precession-nutation models, and the routes of each.",
        epilog="examples:\n  iau2000ut1 models\n  iau2000ut1 models --format json",
    )
    add_output_options(parser)
    return parser


def run(arguments: argparse.Namespace) -> int:
    models = map(get_model, list_models())
    rows = [(model.name, _routes(model), model.description) for model in models]
    report = Report(
        [Column("model"), Column("routes"), Column("description")],
        [list(np.array(rows).T)],
        [f"The default is {DEFAULT_MODEL}. Each model's native route comes first."],
        {"default": DEFAULT_MODEL},
    )
    with opened(arguments.output) as stream:
        write_report(report, arguments, stream)
    return 0


def _routes(model: Model) -> str:
    """List a model's routes, with its native one first."""
    return " ".join(dict.fromkeys([model.native_route, *model.routes]))
