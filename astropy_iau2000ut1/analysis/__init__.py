"""The derivations of the four papers, as functions of any model and any dates."""

from ._cip_series import CipSeries, cip_series
from ._comparison import compare_models, z_rotation
from ._continuity import continuity_constants
from ._drawing import plot_comparison
from ._equinox_fit import FukushimaFit, fit_fukushima
from ._fcn import FreeCoreNutation, fit_fcn, published_fcn
from ._fukushima import fukushima_relations
from ._harmonics import HarmonicFit, fit_harmonics
from ._integrals import integrate_delta_q, integrate_q, integrate_s, ut1_sensitivity
from ._paper_plots import plot_papers
from ._polar_motion import integrate_s_prime
from ._polynomials import cip_polynomials
from ._precession import precession_quantities
from ._rates import PrecessionFit, fit_precession_rates
from ._reproduction import reproduce
from ._sidereal import dee, dgmst, gmst_expression

__all__ = [
    "CipSeries",
    "FreeCoreNutation",
    "FukushimaFit",
    "HarmonicFit",
    "PrecessionFit",
    "cip_polynomials",
    "cip_series",
    "compare_models",
    "continuity_constants",
    "dee",
    "dgmst",
    "fit_fcn",
    "fit_fukushima",
    "fit_harmonics",
    "fit_precession_rates",
    "fukushima_relations",
    "gmst_expression",
    "integrate_delta_q",
    "integrate_q",
    "integrate_s",
    "integrate_s_prime",
    "plot_comparison",
    "plot_papers",
    "precession_quantities",
    "published_fcn",
    "reproduce",
    "ut1_sensitivity",
    "z_rotation",
]
