"""Fitting a model to counts, with honest intervals and warnings."""

from ._fit import fit
from ._result import Fit, FitWarning

__all__ = ["Fit", "FitWarning", "fit"]
