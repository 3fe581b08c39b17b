"""Simulations run the methods that users run. A method that joins the catalogue is covered at once."""

from dataclasses import replace

import numpy as np
import pytest

from compendium.analysis.catalogue import METHODS
from compendium.analysis.request import Request
from compendium.estimators.selection.fit_and_bootstrap import Bootstrap
from compendium.simulation import dependent_data
from compendium.simulation.honest_data import honest


def independent():
    """Mixed so that PET and PEESE are both chosen, and WAAP and trim and fill both do and do not act."""
    condition = {"literature": "registered reports", "mu": 0.2, "tau": 0.15, "lambda1": 0.4, "studies": 16}
    return honest(condition, 10, np.random.default_rng(0))


def dependent():
    """A study's effects share one variance, since the block's closed forms need that."""
    pools = dependent_data.design_pools(dependent_data.stand_in_sizes())
    condition = {"mu": 0.2, "tau": 0.2, "omega_ratio": 0.5, "rho": 0.4, "studies": 16, "lambda1": 0.5}
    samples = dependent_data.generate(pools, condition | {"sample_size": "small"}, 6, np.random.default_rng(0))
    return replace(samples, v=samples.study_variance).with_normal_cutoffs()


SAMPLES = {"independent": independent, "dependent": dependent}
CASES = [pytest.param(method, kind, id=f"{method.key}-{kind}") for method in METHODS for kind in method.suits]


def public_means(method, samples):
    for data in samples.frames():
        data = data.assign(vi_own_factor=0.0)  # a block takes its variances as they are
        result = method.fit(
            Request(data, "study" if samples.clustered else None, rho=samples.rho, replicates=2, direction="positive")
        )
        yield (result.fit if isinstance(result, Bootstrap) else result).rows["mu"]  # a block draws no bootstrap


@pytest.mark.parametrize(("method", "kind"), CASES)
def test_a_block_gives_the_public_functions_estimate_limits_and_decision(method, kind):
    samples = SAMPLES[kind]()
    estimate, low, high = np.array([(mu.estimate, mu.ci_low, mu.ci_high) for mu in public_means(method, samples)]).T
    assert np.isfinite([estimate, low, high]).all()
    found = method.on_block(samples)["mu"]
    np.testing.assert_allclose([found.estimate, found.low, found.high], [estimate, low, high], rtol=1e-6, atol=1e-8)
    if found.p_value is not None:  # one-sided at .025 or two-sided at .05
        assert (found.p_value[low > 0] < 0.05).all() and (found.p_value[(low < 0) & (high > 0)] > 0.025).all()

    # Told the truth, a method may test it and skip the interval.
    told = method.on_block(replace(samples, true_mean=0.35))["mu"]
    covers = (told.low <= 0.35) & (told.high >= 0.35) if told.covers is None else told.covers
    np.testing.assert_allclose(told.estimate, estimate, rtol=1e-5, atol=1e-6)
    np.testing.assert_array_equal(covers, (low <= 0.35) & (high >= 0.35))
