"""Every method. One that is listed in METHODS joins the analysis, the report and calibration."""

from .averaging.adjusted_mean import ADJUSTED_MEAN
from .averaging.model_average import MODEL_AVERAGE
from .description import Method
from .excess.selection_tests import TEST_LABELS
from .p_uniform.p_uniform import P_UNIFORM
from .p_uniform.p_uniform_star import P_UNIFORM_STAR
from .random_effects.che import CHE, CHE_ISCW
from .random_effects.random_effects import RANDOM_EFFECTS
from .selection.descriptions import ARGL, CML, HEDGES1992
from .small_study.funnel_tests import FUNNEL_LABELS
from .small_study.pet_peese import PET_PEESE
from .small_study.trim_and_fill import TRIM_AND_FILL
from .small_study.waap import WAAP

METHODS = (
    RANDOM_EFFECTS,
    CHE,
    CHE_ISCW,
    ADJUSTED_MEAN,
    HEDGES1992,
    CML,
    ARGL,
    P_UNIFORM,
    P_UNIFORM_STAR,
    TRIM_AND_FILL,
    WAAP,
    PET_PEESE,
    MODEL_AVERAGE,
)
BY_KEY = {method.key: method for method in METHODS}
LABELS = {method.key: method.label for method in METHODS} | TEST_LABELS | FUNNEL_LABELS
COLOURS = {method.key: method.colour for method in METHODS}


def suited_to(clustered: bool) -> list[Method]:
    dependence = "dependent" if clustered else "independent"
    return [method for method in METHODS if dependence in method.suits]
