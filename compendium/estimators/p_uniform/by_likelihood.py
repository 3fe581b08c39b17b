"""p-uniform and p-uniform* by maximum likelihood. The equations are in `conditional_likelihood.py`."""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri

from ..numerics.arrays import Floats
from ..numerics.newton import UNBOUNDED, workspace
from ..results import Row
from .conditional_likelihood import Conditional, fit_conditional
from .cutoffs import Sample, search_range

Interval = Literal["profile", "plug-in"]
_PLUG_IN, _PROFILE = range(2)


class LikelihoodFit(NamedTuple):
    status: int
    mu: float
    tau2: float
    inference: Floats  # as in `fit_conditional`

    def rows(self, interval: Interval = "profile") -> tuple[Row, Row]:
        """For mu and tau2. Both tests refit the other parameter, whichever interval is asked for."""
        if math.isnan(self.mu):
            return Row(), Row()
        limits = self.inference[_PROFILE if interval == "profile" else _PLUG_IN, :, :2]
        if interval == "plug-in" and self.status == UNBOUNDED:  # there is no estimate to plug in
            limits = np.full((2, 2), np.nan)
        (mu_low, mu_high), (tau2_low, tau2_high) = limits.tolist()
        no_effect, homogeneous = self.inference[_PROFILE, :, 2].tolist()
        # tau2 = 0 is on the boundary: half of the statistic's null distribution is a point mass at 0.
        homogeneous, boundary_p = (0.0, 1.0) if self.tau2 == 0 else (homogeneous, chdtrc(1, homogeneous) / 2)
        return (
            Row(self.mu, math.nan, mu_low, mu_high, no_effect, 1, chdtrc(1, no_effect)),
            Row(self.tau2, math.nan, tau2_low, tau2_high, homogeneous, 1, boundary_p),
        )


def likelihood_fit(
    sample: Sample, level: float, heterogeneous: bool = True, plug_in: bool = False, for_tau2: bool = True
) -> LikelihoodFit:
    """Profile inference for mu always; for tau2, and plug-in inference, as asked."""
    for_tau2 = for_tau2 and heterogeneous
    search = search_range(sample)
    work = workspace(
        lower=[search.centre - search.reach, 0],
        upper=[search.centre + search.reach, search.ceiling if heterogeneous else 0],
        leverage=(0.0, 1.0),
    )
    model = Conditional(*sample, search.unit)
    theta = np.array([search.centre, 0])
    wanted = np.array([[plug_in, plug_in and for_tau2], [True, for_tau2]])
    inference = np.full((2, 2, 3), np.nan)
    status, mu, tau2 = fit_conditional(model, work, theta, ndtri(0.5 - level / 2) ** 2, wanted, inference)
    return LikelihoodFit(status, mu, tau2, inference)
