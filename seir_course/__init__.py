"""Epidemic models, declared once as flows between compartments.

Examples
--------
>>> from seir_course import models
>>> print(f"{models.sir.simulate(20)['R'][-1]:.1f} of 100 people are infected in the end")
99.3 of 100 people are infected in the end
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import models, plots
from ._analysis.equilibria import Equilibrium
from ._declaration import Flow, Parameter, Steps
from ._explorer import Explorer, explore
from ._fitting import Fit, FitWarning, fit
from ._model import Model
from ._run import Run

if TYPE_CHECKING:
    from .data import read_cases

__all__ = [
    "Equilibrium",
    "Explorer",
    "Fit",
    "FitWarning",
    "Flow",
    "Model",
    "Parameter",
    "Run",
    "Steps",
    "explore",
    "fit",
    "models",
    "plots",
    "read_cases",
]


def __getattr__(name: str) -> Any:
    # The reader needs pandas, which would add half a second to every import.
    if name == "read_cases":
        return importlib.import_module(".data", __name__).read_cases
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
