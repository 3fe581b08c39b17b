"""Estimators and tests for selective reporting in meta-analysis.

Every estimator takes a DataFrame and returns a `Result`. Plots are in `compendium.plots`, and data
generators in `compendium.simulation`.
"""

from . import simulation  # noqa: F401
from .analysis.analyze import Analysis, analyze
from .analysis.calibration import Calibration, calibrate
from .analysis.examples import load_example
from .analysis.reading.effect_sizes import effect_sizes
from .analysis.reading.effects import read_effects
from .analysis.version import __version__  # noqa: F401
from .estimators.averaging.adjusted_mean import adjusted_mean
from .estimators.averaging.model_average import model_average
from .estimators.errors import InputError
from .estimators.excess.selection_tests import selection_tests
from .estimators.joint.joint_selection_model import joint_selection_model
from .estimators.p_uniform.p_uniform import p_uniform
from .estimators.p_uniform.p_uniform_star import p_uniform_star
from .estimators.random_effects.che import che
from .estimators.random_effects.random_effects import random_effects
from .estimators.results import Result, Status
from .estimators.selection.fit_and_bootstrap import Bootstrap, SelectionFit
from .estimators.selection.priors import Priors
from .estimators.selection.selection_model import beta_selection_model, selection_model
from .estimators.selection.sensitivity import sensitivity_curve
from .estimators.small_study.funnel_tests import funnel_tests
from .estimators.small_study.pet_peese import pet_peese
from .estimators.small_study.trim_and_fill import trim_and_fill
from .estimators.small_study.waap import waap

__all__ = [
    "Analysis",
    "Bootstrap",
    "Calibration",
    "InputError",
    "Priors",
    "Result",
    "SelectionFit",
    "Status",
    "adjusted_mean",
    "analyze",
    "beta_selection_model",
    "calibrate",
    "che",
    "effect_sizes",
    "funnel_tests",
    "joint_selection_model",
    "load_example",
    "model_average",
    "p_uniform",
    "p_uniform_star",
    "pet_peese",
    "random_effects",
    "read_effects",
    "selection_model",
    "selection_tests",
    "sensitivity_curve",
    "trim_and_fill",
    "waap",
]
