"""The models that are averaged over, and their prior probabilities.

With s the size of a large effect, tau is 0 or inverse gamma with shape 1 and scale 0.15 s, and mu is N(0, s^2) or
N(0, (small_effect s)^2). Each choice has probability 1/2.

`psma` is the ensemble of Bartoš, Maier, Wagenmakers, Doucouliagos and Stanley (2023). `extended` adds the p-hacking
model of Moss and De Bin (2023). `REPORTING`, which gives the adjusted mean, crosses each way of reporting with each
shape of true effects, so that skew or an outlier need not be read as selection. It has no regression on precision, no
probability on a mean of exactly 0, and no step at p = .5, which could explain any skew by hidden negative results.
"""

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from .shapes import HEAVY_TAILED, NORMAL, SKEWED

NO_BIAS, ONE_SIDED, TWO_SIDED, ON_SE, ON_VARIANCE, HACKING = range(6)
TAU_PRIOR_SCALE = 0.15
HACKING_ALPHA = 0.025


class Bias(NamedTuple):
    family: str  # for readers
    kind: int
    steps: tuple[float, ...] = ()  # p-values of the kind's own sidedness


class Model(NamedTuple):
    bias: Bias
    shape: int = NORMAL


_NONE = Bias("none", NO_BIAS)
_HACKING = Bias("p-hacking", HACKING)
_ON_SIGNIFICANCE = (
    Bias("selection", TWO_SIDED, (0.05,)),
    Bias("selection", ONE_SIDED, (0.05,)),
    Bias("selection", ONE_SIDED, (0.025, 0.05)),
)
_OTHER_STEPS = (
    Bias("selection", TWO_SIDED, (0.05, 0.1)),
    Bias("selection", ONE_SIDED, (0.05, 0.5)),
    Bias("selection", ONE_SIDED, (0.025, 0.05, 0.5)),
)
_ON_PRECISION = (Bias("small-study effects", ON_SE), Bias("small-study effects", ON_VARIANCE))
MODELS = (
    *(Model(bias) for bias in (_NONE, *_ON_SIGNIFICANCE, *_OTHER_STEPS, *_ON_PRECISION, _HACKING)),
    *(Model(bias, shape) for shape in (SKEWED, HEAVY_TAILED) for bias in (_NONE, *_ON_SIGNIFICANCE, _HACKING)),
)
FAMILIES = np.array([model.bias.family for model in MODELS])
IS_BIASED = FAMILIES != "none"


class Ensemble(NamedTuple):
    chances: Floats  # for each of MODELS
    small_effect: float  # 0 stands for no effect at all


def _crossed(by_group: dict[tuple[Bias, ...], float], by_shape: dict[int, float]) -> Floats:
    """The biases of a group share its probability equally."""
    by_bias = {bias: chance / len(group) for group, chance in by_group.items() for bias in group}
    return np.array([by_bias.get(bias, 0.0) * by_shape.get(shape, 0.0) for bias, shape in MODELS])


_ALL_STEPS = (*_ON_SIGNIFICANCE, *_OTHER_STEPS)
_EXTENDED = {(_NONE,): 1 / 2, _ALL_STEPS: 1 / 6, _ON_PRECISION: 1 / 6, (_HACKING,): 1 / 6}
_PSMA = {(_NONE,): 1 / 2, _ALL_STEPS: 1 / 4, _ON_PRECISION: 1 / 4}
_REPORTING = {(_NONE,): 1 / 2, _ON_SIGNIFICANCE: 1 / 4, (_HACKING,): 1 / 4}
ENSEMBLES = {
    "extended": Ensemble(_crossed(_EXTENDED, {NORMAL: 1.0}), small_effect=0.0),
    "psma": Ensemble(_crossed(_PSMA, {NORMAL: 1.0}), small_effect=0.0),
}
REPORTING = Ensemble(_crossed(_REPORTING, {NORMAL: 1 / 2, SKEWED: 1 / 4, HEAVY_TAILED: 1 / 4}), small_effect=0.15)
