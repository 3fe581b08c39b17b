"""The kinds of bias that are averaged over, and their prior probabilities.

With s the size of a large effect, mu is 0 or N(0, s^2), and tau is 0 or inverse gamma with shape 1 and scale 0.15 s,
each with probability 1/2. `psma` is the ensemble of Bartoš, Maier, Wagenmakers, Doucouliagos and Stanley (2023).
`extended` is ours: it adds the p-hacking model of Moss and De Bin (2019).
"""

from typing import NamedTuple

import numpy as np

NO_BIAS, ONE_SIDED, TWO_SIDED, ON_SE, ON_VARIANCE, HACKING = range(6)
TAU_PRIOR_SCALE = 0.15
HACKING_ALPHA = 0.025


class Bias(NamedTuple):
    family: str  # for readers
    kind: int
    steps: tuple[float, ...] = ()  # p-values of the kind's own sidedness

    def describe(self) -> str:
        if self.steps:
            return f"{'one' if self.kind == ONE_SIDED else 'two'}-sided, at {', '.join(map(str, self.steps))}"
        return {NO_BIAS: "no bias", ON_SE: "PET", ON_VARIANCE: "PEESE", HACKING: "p-hacking"}[self.kind]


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
)
_FAMILY_PRIORS = {
    "extended": {"none": 1 / 2, "selection": 1 / 6, "small-study effects": 1 / 6, "p-hacking": 1 / 6},
    "psma": {"none": 1 / 2, "selection": 1 / 4, "small-study effects": 1 / 4, "p-hacking": 0.0},
}
FAMILIES = np.array([bias.family for bias in BIASES])
# A family's prior is shared equally among its models.
ENSEMBLES = {
    name: np.array([priors[family] / (family == FAMILIES).sum() for family in FAMILIES])
    for name, priors in _FAMILY_PRIORS.items()
}
