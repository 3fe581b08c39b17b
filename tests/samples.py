"""Seeded data, and slow obvious versions of the likelihoods."""

import numpy as np
import pandas as pd
from scipy.stats import norm


def made_up(seed, studies=25, mu=0.25, tau=0.25, largest=4):
    rng = np.random.default_rng(seed)
    study = np.repeat(np.arange(studies), rng.integers(1, largest + 1, studies))
    v = rng.uniform(0.01, 0.12, len(study))
    y = mu + tau * rng.standard_normal(studies)[study] + np.sqrt(v + tau**2 / 3) * rng.standard_normal(len(study))
    return pd.DataFrame({"study": study, "yi": y, "vi": v, "x": rng.standard_normal(len(study))})


def step_log_likelihood(data, mu, tau2, lambdas, steps=(0.025,)):
    y, se, sd = data.yi.to_numpy(), np.sqrt(data.vi.to_numpy()), np.sqrt(data.vi.to_numpy() + tau2)
    weights, cuts = np.array([1, *lambdas]), norm.isf([0, *steps, 1])
    total = sum(
        w * (norm.cdf(cuts[h] * se, mu, sd) - norm.cdf(cuts[h + 1] * se, mu, sd)) for h, w in enumerate(weights)
    )
    return np.sum(np.log(weights[np.searchsorted(steps, norm.sf(y / se))] / total) + norm.logpdf(y, mu, sd))


def conditional_log_likelihood(data, mu, tau2):
    y, v = data.yi.to_numpy(), data.vi.to_numpy()
    cut, sd = norm.isf(0.025) * np.sqrt(v), np.sqrt(v + tau2)
    return np.sum(norm.logpdf(y, mu, sd) - np.where(y > cut, norm.logsf(cut, mu, sd), norm.logcdf(cut, mu, sd)), -1)
