"""Simulations run the methods that users run. A method that joins the catalogue is covered at once."""

from dataclasses import replace

import numpy as np
import pytest

from compendium.analysis.catalogue import METHODS
from compendium.analysis.request import Request
from compendium.estimators.selection.fit_and_bootstrap import Bootstrap
from compendium.simulation import dependent_data
from compendium.simulation.honest_data import honest
from compendium.simulation.methods.small_study import intercepts_on_block


def independent():
    """Mixed so that PET and PEESE are both chosen, and WAAP and trim and fill both do and do not act."""
    condition = {"literature": "registered reports", "mu": 0.2, "tau": 0.15, "lambda1": 0.4, "studies": 16}
    return honest(condition, 10, np.random.default_rng(0))


def dependent():
    pools = dependent_data.design_pools(dependent_data.stand_in_sizes())
    condition = {"mu": 0.2, "tau": 0.2, "omega_ratio": 0.5, "rho": 0.4, "studies": 16, "lambda1": 0.5}
    samples = dependent_data.generate(pools, condition | {"sample_size": "small"}, 6, np.random.default_rng(0))
    return samples.with_normal_cutoffs()


SAMPLES = {"independent": independent, "dependent": dependent}
SIMULATED = [method for method in METHODS if method.simulated]
CASES = [pytest.param(method, kind, id=f"{method.key}-{kind}") for method in SIMULATED for kind in method.suits]


def public_means(method, samples):
    for data in samples.frames():
        result = method.fit(
            Request(data, "study" if samples.clustered else None, rho=samples.rho, replicates=2, direction="positive")
        )
        yield (result.fit if isinstance(result, Bootstrap) else result).rows["mu"]  # a block draws no bootstrap


@pytest.mark.parametrize(("method", "kind"), CASES)
def test_a_block_gives_the_public_functions_estimate_limits_and_decision(method, kind):
    samples = replace(SAMPLES[kind](), own_term=0.0)  # a block takes its variances as they are
    if method.uses_study_variance:
        samples = replace(samples, v=samples.study_variance)  # the next test has the difference
    estimate, low, high = np.array([(mu.estimate, mu.ci_low, mu.ci_high) for mu in public_means(method, samples)]).T
    assert np.isfinite([estimate, low, high]).all()
    found = method.simulated.on_block(samples)["mu"]
    np.testing.assert_allclose([found.estimate, found.low, found.high], [estimate, low, high], rtol=1e-6, atol=1e-8)
    if found.p_value is not None:  # one-sided at .025 or two-sided at .05
        assert (found.p_value[low > 0] < 0.05).all() and (found.p_value[(low < 0) & (high > 0)] > 0.025).all()

    # Told the truth, a method may test it and skip the interval.
    told = method.simulated.on_block(replace(samples, true_mean=0.35))["mu"]
    covers = (told.low <= 0.35) & (told.high >= 0.35) if told.covers is None else told.covers
    np.testing.assert_allclose(told.estimate, estimate, rtol=1e-5, atol=1e-6)
    np.testing.assert_array_equal(covers, (low <= 0.35) & (high >= 0.35))


def test_che_and_pet_peese_on_a_block_weight_by_one_variance_a_study():
    """So do the source's simulations. The public functions weight by each effect's own, and give another mean."""
    samples = replace(dependent(), own_term=0.0)
    by_study = [variance for *_, variance in samples.block.each(samples.study_variance)]
    for method in (method for method in METHODS if method.uses_study_variance):
        found = method.simulated.on_block(samples)["mu"].estimate
        public = np.array([mu.estimate for mu in public_means(method, samples)])
        assert (abs(found - public) > 1e-5).all()
    found = intercepts_on_block("pet", samples)["mu"].estimate
    for estimate, data, variance in zip(found, samples.frames(), by_study, strict=True):
        same_study = np.equal.outer(*[data.study.to_numpy()] * 2)
        covariance = same_study * variance * (samples.rho + (1 - samples.rho) * np.eye(len(data)))
        x = np.column_stack([np.ones(len(data)), np.sqrt(data.vi)])
        weighted = np.linalg.solve(covariance, x).T
        assert estimate == pytest.approx(np.linalg.solve(weighted @ x, weighted @ data.yi)[0])
