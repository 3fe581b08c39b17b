"""Studies with several correlated standardised mean differences, selectively reported.

A study has n people, df = n - 2, and outcomes that correlate at r ~ Beta. Its true effects are mu + N(0, tau^2) +
N(0, omega^2), the last term for each outcome. Cohen's d is the mean difference over the pooled SD, and

    g = J d,    J = 1 - 3 / (4 df - 1),    null_variance = 4 J^2 / n,    v = null_variance + g^2 / (2 df).

An effect is significant if d sqrt(n) / 2 passes the critical t. Any other is kept with chance lambda1.
"""

import math

import numpy as np

from ..estimators.numerics.arrays import Floats, Integers
from ..estimators.numerics.jit import kernel

# Columns of a pool of study designs, and rows of the generated effects.
SAMPLE_SIZE, OUTCOMES, CRITICAL_T = range(3)
G, VARIANCE, NULL_VARIANCE, NONSIGNIFICANT = range(4)
NORMAL, EXPONENTIAL, STUDENT_T3 = range(3)  # shapes of the studies' true effects, all with the SD tau


@kernel
def fill_studies(
    rng: np.random.Generator,
    pool: Floats,
    mu: float,
    tau: float,
    omega: float,
    correlation_shapes: tuple[float, float],
    lambda1: float,
    shape: int,
    effects: Floats,
    starts: Integers,
) -> None:
    """Draw studies until each cluster of `starts` has a reported effect. `effects` has room for them all.

    No raw outcomes are needed. With outcome correlation r and one W ~ chi2(df) a study, outcome i's pooled
    sum of squares is (sqrt(r W) + sqrt(1 - r) N_i)^2 + (1 - r) chi2_i(df - 1).
    """
    study = end = starts[0] = 0
    while study < len(starts) - 1:
        row = int(rng.random() * len(pool))
        n = pool[row, SAMPLE_SIZE]
        df = pool[row, SAMPLE_SIZE] - 2.0
        treated = np.rint(0.5 * n)
        se = math.sqrt(1.0 / treated + 1.0 / (n - treated))
        correction = 1.0 - 3.0 / (4.0 * df - 1.0)
        r = rng.beta(correlation_shapes[0], correlation_shapes[1])
        if shape == EXPONENTIAL:
            centre = mu + tau * (rng.standard_gamma(1.0) - 1.0) + math.sqrt(r) * se * rng.standard_normal()
        elif shape == STUDENT_T3:
            centre = mu + tau * rng.standard_t(3.0) / math.sqrt(3.0) + math.sqrt(r) * se * rng.standard_normal()
        else:
            centre = mu + math.sqrt(tau * tau + r * se * se) * rng.standard_normal()
        spread = math.sqrt(omega * omega + (1.0 - r) * se * se)
        own = math.sqrt(1.0 - r)
        shared = math.sqrt(2.0 * r * rng.standard_gamma(0.5 * df))
        for _ in range(int(pool[row, OUTCOMES])):
            difference = centre + spread * rng.standard_normal()
            kept_anyway = rng.random() < lambda1
            if difference <= 0.0 and not kept_anyway:
                continue  # not significant, whatever its standard deviation
            squares = (shared + own * rng.standard_normal()) ** 2
            squares += 2.0 * (1.0 - r) * rng.standard_gamma(0.5 * (df - 1.0))
            d = difference * math.sqrt(df / squares)
            significant = 0.5 * d * math.sqrt(n) > pool[row, CRITICAL_T]
            if significant or kept_anyway:
                g = correction * d
                null_variance = 4.0 * correction * correction / n
                effects[G, end], effects[VARIANCE, end] = g, null_variance + g * g / (2.0 * df)
                effects[NULL_VARIANCE, end] = null_variance
                effects[NONSIGNIFICANT, end] = not significant
                end += 1
        if end > starts[study]:
            study += 1
            starts[study] = end
