"""The derivations of the four papers, as functions of any model and any dates."""

from ._comparison import compare_models, z_rotation
from ._drawing import plot_comparison

__all__ = ["compare_models", "plot_comparison", "z_rotation"]
