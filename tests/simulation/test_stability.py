"""Rounding must not decide an estimate: another processor has to give the same tables."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from compendium.simulation import dependent_data, independent_data
from compendium.simulation.studies import dependent, puniform

POOLS = dependent_data.design_pools(dependent_data.stand_in_sizes())


def assert_unmoved(analyse, limits, block, rng):
    nudged = replace(block, y=block.y + 1e-12 * rng.standard_normal(block.y.shape))
    before, after = (analyse(samples) for samples in (block, nudged))
    for label in before:
        estimates = [np.clip(draws[label].estimate, *limits[label[1]]) for draws in (before, after)]
        np.testing.assert_allclose(*estimates, rtol=0, atol=1e-6, err_msg=str(label))


@pytest.mark.parametrize(("studies", "mu", "tau"), list(itertools.product([10, 60], [0, 0.5], [0, 0.346])))
@pytest.mark.parametrize("pub", [0, 0.5, 1])
def test_estimators_for_independent_effects(studies, mu, tau, pub):
    rng = np.random.default_rng(0)
    block = independent_data.fixed_sizes(60, np.full(studies, 50), mu, tau, np.array([1.0 - pub, 1.0]), rng)
    assert_unmoved(puniform.analyse, puniform.LIMITS, block, rng)


@pytest.mark.parametrize(("mu", "tau", "lambda1"), list(itertools.product([0, 0.8], [0.05, 0.45], [0.02, 1])))
def test_estimators_for_dependent_effects(mu, tau, lambda1):
    condition = {"mu": mu, "tau": tau, "lambda1": lambda1, "omega_ratio": 0.5, "rho": 0.8}
    rng = np.random.default_rng(0)
    block = dependent_data.generate(POOLS, condition | {"studies": 15, "sample_size": "small"}, 200, rng)
    assert_unmoved(dependent.study(POOLS).analyse, dependent.LIMITS, block, rng)
