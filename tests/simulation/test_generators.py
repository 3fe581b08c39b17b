import numpy as np
import pandas as pd
import pytest
from scipy import stats

from compendium import InputError, simulation
from compendium.simulation import dependent_data
from compendium.simulation.calibration_data import effects_given_errors
from compendium.simulation.independent_data import fixed_sizes, varied_sizes

CONDITION = {"mu": 0.3, "tau": 0.2, "omega_ratio": 0.5, "rho": 0.7, "studies": 6000, "sample_size": "typical"}
ERRORS = [0.1, 0.2, 0.4]


def from_raw_outcomes(rng, lambda1, n=9, outcomes=3, count=30_000):
    """Simulate every participant's scores; return g, and NaN where it is not reported."""
    r = rng.beta(0.7 * 83, 0.3 * 83, (count, 1, 1))
    scores = np.sqrt(r) * rng.standard_normal((count, n, 1)) + np.sqrt(1 - r) * rng.standard_normal(
        (count, n, outcomes)
    )
    true = rng.normal(0.3, 0.2, (count, 1, 1)) + rng.normal(0, 0.2 * 0.5**0.5, (count, 1, outcomes))
    treated, control = scores[:, :4] + true, scores[:, 4:]
    d = (treated.mean(1) - control.mean(1)) / np.sqrt((4 * treated.var(1) + 5 * control.var(1)) / (n - 2))
    reported = (stats.t.sf(d * np.sqrt(n) / 2, n - 2) < 0.025) | (rng.random(d.shape) < lambda1)
    return np.where(reported, d * (1 - 3 / (4 * (n - 2) - 1)), np.nan)[reported.any(axis=1)]


@pytest.mark.parametrize("lambda1", [1.0, 0.3])
def test_the_fast_generator_matches_raw_outcomes(lambda1):
    rng, pools = np.random.default_rng(0), dependent_data.design_pools(pd.DataFrame({"n": [9], "n_ES": [3]}))
    fast = dependent_data.generate(pools, CONDITION | {"lambda1": lambda1}, 1, rng)
    studies = pd.Series(fast.y).groupby(np.repeat(np.arange(6000), np.diff(fast.starts[0])))
    slow = pd.DataFrame(from_raw_outcomes(rng, lambda1))
    for statistic in ("mean", "max", "std", "count"):  # the last three depend on the joint distribution
        assert stats.ks_2samp(studies.agg(statistic).dropna(), slow.agg(statistic, axis=1).dropna()).pvalue > 0.005


def test_independent_studies_are_noncentral_t_and_selected_at_the_right_rate():
    rng = np.random.default_rng(0)
    y, v, _ = fixed_sizes(1, np.full(20_000, 10), 0.5, 0.0, np.array([1.0, 1.0]), rng).block
    assert y.mean() == pytest.approx(0.5, abs=0.01) and v.mean() == pytest.approx(y.var(), rel=0.03)
    power = stats.nct.sf(stats.t.isf(0.025, 18), 18, 0.5 * 5**0.5)
    selected = fixed_sizes(1, np.full(20_000, 10), 0.5, 0.0, np.array([0.2, 1.0]), rng).significant
    assert selected.mean() == pytest.approx(power / (power + 0.2 * (1 - power)), abs=0.012)
    assert (2 / varied_sizes(1, 20_000, 0.0, 0.0, 1.0, rng).v).mean() == pytest.approx(20 + 80 * 0.4, abs=0.5)


def by_rejection(lambdas, errors=ERRORS):
    rng = np.random.default_rng(1)
    se = rng.choice(errors, 100_000)
    y = rng.normal(0.2, np.hypot(0.1, se))
    kept = rng.random(len(y)) < np.array([1, *lambdas])[np.searchsorted([0.025, 0.5], stats.norm.sf(y / se))]
    return y[kept], se[kept]


def test_both_processes_and_their_formulas_match_literal_selection():
    lambdas, model = [0.4, 0.1], {"mu": 0.2, "tau": 0.1, "se": ERRORS, "steps": (0.025, 0.5)}
    y, se = by_rejection(lambdas)
    literal = [(y > 1.96 * se).mean(), y.mean(), np.average(y, weights=1 / (se**2 + 0.01)), se.mean()]
    shares = simulation.mixing_proportions(**model, lambdas=lambdas)
    for generate, strength in [
        (simulation.stochastic_selection, {"lambdas": lambdas}),
        (simulation.mixture_selection, {"proportions": shares}),
    ]:
        drawn = generate(20_000, **model, **strength, rng=2)
        assert stats.ks_2samp(drawn.yi / np.sqrt(drawn.vi), y / se).pvalue > 0.005
        assert list(simulation.expected_results(**model, **strength).values()) == pytest.approx(literal, abs=0.006)


def test_the_notes_worked_examples():
    se = simulation.poisson_standard_errors(30)
    two = simulation.mixing_proportions(0.2, 0.1, se, [0.4, 0.1], (0.025, 0.5))
    assert two == pytest.approx([0.580, 0.276], abs=0.001)  # the note's rest on 10,000 draws
    with pytest.raises(InputError, match="No mixture matches"):
        simulation.mixing_proportions(0.2, 0.1, se, 1.5)


def test_calibration_draws_are_selected_given_their_errors_and_dependent():
    def draw(lambda1):
        v, rng = np.array([0.04, 0.04, 0.04]), np.random.default_rng(0)
        return effects_given_errors(v, np.array([0, 2, 3]), 0.2, 0.006, 0.004, 0.8, lambda1, 1.959964, 20_000, rng)

    assert stats.ks_2samp(draw(0.3)[:, 0], by_rejection([0.3, 0.3], [0.2])[0]).pvalue > 0.005
    np.testing.assert_allclose(np.cov(draw(1.0).T)[0], [0.05, 0.038, 0], atol=0.002)
