"""The models that are averaged over, and their prior probabilities.

With s the size of a large effect, tau is 0 or inverse gamma with shape 1 and scale 0.15 s, and mu is N(0, s^2) or
N(0, (small_effect s)^2). Each choice has probability 1/2.

`psma` is the ensemble of Bartoš, Maier, Wagenmakers, Doucouliagos and Stanley (2023). `extended` adds the p-hacking
model of Moss and De Bin (2023). `REPORTING`, which gives the adjusted mean, drops the regressions on precision, allows
skewed true effects, and puts no probability on a mean of exactly 0.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.jit import Floats

NO_BIAS, ONE_SIDED, TWO_SIDED, ON_SE, ON_VARIANCE, HACKING, SKEWED = range(7)
TAU_PRIOR_SCALE = 0.15
HACKING_ALPHA = 0.025


class Bias(NamedTuple):
    family: str  # for readers
    kind: int
    steps: tuple[float, ...] = ()  # p-values of the kind's own sidedness


BIASES = (
    Bias("none", NO_BIAS),
    Bias("selection", TWO_SIDED, (0.05,)),
    Bias("selection", TWO_SIDED, (0.05, 0.1)),
    Bias("selection", ONE_SIDED, (0.05,)),
    Bias("selection", ONE_SIDED, (0.025, 0.05)),
    Bias("selection", ONE_SIDED, (0.05, 0.5)),
    Bias("selection", ONE_SIDED, (0.025, 0.05, 0.5)),
    Bias("small-study effects", ON_SE),
    Bias("small-study effects", ON_VARIANCE),
    Bias("p-hacking", HACKING),
    Bias("skewed effects", SKEWED),
)
FAMILIES = np.array([bias.family for bias in BIASES])
IS_BIASED = ~np.isin(FAMILIES, ["none", "skewed effects"])


class Ensemble(NamedTuple):
    chances: Floats  # for each of BIASES
    small_effect: float  # 0 stands for no effect at all


def _shared_equally(by_family: dict[str, float]) -> Floats:
    return np.array([by_family.get(family, 0.0) / (family == FAMILIES).sum() for family in FAMILIES])


ENSEMBLES = {
    "extended": Ensemble(
        _shared_equally({"none": 1 / 2, "selection": 1 / 6, "small-study effects": 1 / 6, "p-hacking": 1 / 6}), 0.0
    ),
    "psma": Ensemble(_shared_equally({"none": 1 / 2, "selection": 1 / 4, "small-study effects": 1 / 4}), 0.0),
}
REPORTING = Ensemble(
    _shared_equally({"none": 3 / 8, "skewed effects": 1 / 8, "selection": 1 / 4, "p-hacking": 1 / 4}), 0.15
)
