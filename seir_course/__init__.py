"""Epidemic models, declared once as flows between compartments.

Examples
--------
>>> from seir_course import models
>>> round(models.sir.simulate(20)["R"][-1], 2)
np.float64(99.31)
"""

from . import models, plots
from ._declaration import Flow, Parameter, Steps
from ._model import Model
from ._run import Run

__all__ = ["Flow", "Model", "Parameter", "Run", "Steps", "models", "plots"]
