"""Estimators and tests for selective reporting in meta-analysis.

Every estimator takes a DataFrame and returns a `Result`. Plots are in `compendium.plots`, and data
generators in `compendium.simulation`.
"""

from .errors import InputError
from .estimators.che import che, pet_peese
from .estimators.effect_sizes import effect_sizes
from .estimators.p_uniform import p_uniform
from .estimators.p_uniform_star import p_uniform_star
from .estimators.priors import Priors
from .estimators.random_effects import random_effects
from .estimators.selection import beta_selection_model, selection_model
from .estimators.selection_fit import Bootstrap, SelectionFit
from .estimators.selection_tests import selection_tests
from .estimators.sensitivity import sensitivity_curve
from .examples import load_example
from .reading.effects import read_effects
from .report.analysis import Analysis, analyze
from .results import Result, Status
from .simulation.calibration import Calibration, calibrate

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "Bootstrap",
    "Calibration",
    "InputError",
    "Priors",
    "Result",
    "SelectionFit",
    "Status",
    "analyze",
    "beta_selection_model",
    "calibrate",
    "che",
    "effect_sizes",
    "load_example",
    "p_uniform",
    "p_uniform_star",
    "pet_peese",
    "random_effects",
    "read_effects",
    "selection_model",
    "selection_tests",
    "sensitivity_curve",
]
