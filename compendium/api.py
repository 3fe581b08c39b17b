"""The public names of `compendium`."""

from .analysis.analyze import Analysis, analyze
from .errors import InputError
from .examples import load_example
from .methods.averaging.adjusted_mean import adjusted_mean
from .methods.averaging.model_average import model_average
from .methods.excess.selection_tests import selection_tests
from .methods.p_uniform.p_uniform import p_uniform
from .methods.p_uniform.p_uniform_star import p_uniform_star
from .methods.random_effects.che import che
from .methods.random_effects.random_effects import random_effects
from .methods.selection.fit_and_bootstrap import Bootstrap, SelectionFit
from .methods.selection.priors import Priors
from .methods.selection.selection_model import beta_selection_model, selection_model
from .methods.selection.sensitivity import sensitivity_curve
from .methods.small_study.funnel_tests import funnel_tests
from .methods.small_study.pet_peese import pet_peese
from .methods.small_study.trim_and_fill import trim_and_fill
from .methods.small_study.waap import waap
from .reading.effect_sizes import effect_sizes
from .reading.effects import read_effects
from .results import Result, Status
from .simulation.calibration import Calibration, calibrate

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
