"""Every method. One that is listed in METHODS joins the analysis, the report and calibration."""

from ..simulation.methods.averages import ADJUSTED_MEAN
from ..simulation.methods.averages import MODEL_AVERAGE
from .catalogue import Method
from .catalogue import TEST_LABELS
from ..simulation.methods.p_uniform import P_UNIFORM
from ..simulation.methods.p_uniform import P_UNIFORM_STAR
from ..simulation.methods.unadjusted import CHE, CHE_ISCW
from ..simulation.methods.unadjusted import RANDOM_EFFECTS
from ..simulation.methods.step_model import ARGL, CML, HEDGES1992
from ..estimators.small_study.funnel_tests import FUNNEL_LABELS
from ..simulation.methods.small_study import PET_PEESE
from ..simulation.methods.small_study import TRIM_AND_FILL
from ..simulation.methods.small_study import WAAP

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
