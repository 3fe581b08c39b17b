"""Every method. One that is listed in METHODS joins the analysis, the report and calibration."""

from .averaging.adjusted_mean import ADJUSTED_MEAN
from .averaging.model_average import MODEL_AVERAGE, PSMA, UNCAPPED
from .description import Method
from .excess.descriptions import TESTS
from .p_uniform.descriptions import (
    P_UNIFORM,
    P_UNIFORM_EXACT,
    P_UNIFORM_STAR,
    PLUG_IN,
    STAR_EXACT,
    STAR_FISHER,
    STAR_IRWIN_HALL,
)
from .random_effects.che import CHE, CHE_ISCW
from .random_effects.random_effects import RANDOM_EFFECTS
from .random_effects.simple_means import FIXED_EFFECT, PLAIN_MEAN
from .selection.descriptions import ARGL, CML, HEDGES1992
from .small_study.funnel_tests import FUNNEL_TESTS
from .small_study.pet_peese import PEESE, PET, PET_PEESE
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
_VARIANTS = (
    PLAIN_MEAN,
    FIXED_EFFECT,
    UNCAPPED,
    PSMA,
    PET,
    PEESE,
    PLUG_IN,
    STAR_IRWIN_HALL,
    STAR_FISHER,
    P_UNIFORM_EXACT,
    STAR_EXACT,
)

BY_KEY = {method.key: method for method in METHODS}
LABELS = {item.key: item.label for item in (*METHODS, *_VARIANTS, *TESTS, *FUNNEL_TESTS)}
COLOURS = {item.key: item.colour for item in (*METHODS, *_VARIANTS, *TESTS, *FUNNEL_TESTS)}


def suited_to(clustered: bool) -> list[Method]:
    dependence = "dependent" if clustered else "independent"
    return [method for method in METHODS if dependence in method.suits]
