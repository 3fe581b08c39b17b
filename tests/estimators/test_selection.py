import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from compendium import Priors, Status, random_effects, selection_model, sensitivity_curve
from tests.samples import made_up, step_log_likelihood
from workflow.replication.argl_check import check_argl


def estimates(fit):
    return fit.to_frame().estimate.to_numpy()


@pytest.mark.parametrize("steps", [(0.025,), (0.025, 0.5)])
@pytest.mark.parametrize("seed", range(3))
def test_cml_maximises_the_plain_likelihood(seed, steps):
    data = made_up(seed)
    best = minimize(
        lambda t: -step_log_likelihood(data, t[0], t[1] ** 2, np.exp(t[2:]), steps), [0.2, 0.3, *np.zeros(len(steps))]
    ).x
    np.testing.assert_allclose(
        estimates(selection_model(data, steps)), [best[0], best[1] ** 2, *np.exp(best[2:])], 1e-3
    )


@pytest.mark.parametrize("steps", [(0.025,), (0.025, 0.5)])
def test_argl_sandwich_equals_a_numerical_one(lehmann, steps):
    errors = check_argl(lehmann, steps).errors
    assert errors["compendium"].tolist() == pytest.approx(errors["numerical derivative"].tolist(), rel=1e-5)


@pytest.mark.parametrize("estimator", ["CML", "ARGL"])
def test_the_fast_path_equals_the_general_one(lehmann, estimator):
    fast, general = (selection_model(lehmann, 0.025, estimator, "study", moderators=m) for m in (None, "1"))
    np.testing.assert_allclose(fast.to_frame(), general.to_frame(), rtol=1e-5)


def test_the_log_likelihood_is_the_plain_one(lehmann):
    fit = selection_model(lehmann)
    mu, tau2, weight = estimates(fit)
    assert fit.details["log_likelihood"] == pytest.approx(step_log_likelihood(lehmann, mu, tau2, [weight]))


def test_a_whole_weight_repeats_an_effect():
    data = made_up(2).assign(w=lambda data: data.index % 3)
    weighted = selection_model(data, cluster="study", weights="w")
    repeated = selection_model(data.loc[data.index.repeat(data.w)], cluster="study")
    np.testing.assert_allclose(weighted.to_frame(), repeated.to_frame(), rtol=1e-5)


def test_reported_p_values_decide_the_interval(lehmann):
    fit = selection_model(lehmann.assign(p=np.where(lehmann.yi > 0.5, 0.01, 0.4)), p="p")
    assert fit.details["counts"]["p <= 0.025"] == (lehmann.yi > 0.5).sum()


def test_no_selection_is_the_random_effects_model(writing):
    plain = random_effects(writing, "ML")
    np.testing.assert_allclose(estimates(selection_model(writing, fixed_lambdas=1))[:2], estimates(plain), rtol=1e-6)
    assert sensitivity_curve(writing).estimate.is_monotonic_decreasing


def test_tau2_of_zero_is_an_estimate():
    data = pd.DataFrame({"yi": [0.3, 0.35, 0.42, 0.45, 0.38, 0.41], "vi": 0.04})
    fit = selection_model(data)
    best = minimize(lambda t: -step_log_likelihood(data, t[0], 0, np.exp(t[1:])), [0.3, 0]).x
    assert fit.status == Status.BOUNDARY and "tau2 is estimated as 0" in fit.warnings[0]
    np.testing.assert_allclose(estimates(fit), [best[0], 0, np.exp(best[1])], rtol=1e-3)


def test_an_empty_interval_is_named_and_the_rest_is_estimated(lehmann):
    positive = lehmann[lehmann.yi > 0]
    fit = selection_model(positive, (0.025, 0.5))
    assert fit.status == Status.BOUNDARY and "No effect has p > 0.5" in fit.warnings[0]
    mu, tau2, first, second = estimates(fit)
    at = [step_log_likelihood(positive, mu + shift, tau2, [first, 1e-300], (0.025, 0.5)) for shift in (-1e-3, 0, 1e-3)]
    assert second == 0 and np.argmax(at) == 1
    assert selection_model(positive, (0.025, 0.5), priors="weak").status == Status.CONVERGED


def test_an_unbounded_likelihood_gives_no_numbers():
    fit = selection_model(pd.DataFrame({"yi": [0.393, 0.394, 0.395, 0.4, 0.41, 1.5], "vi": 0.04}))
    assert fit.status == Status.UNBOUNDED and fit.to_frame().isna().all(axis=None)


def test_an_extreme_effect_is_fitted(writing):
    data = pd.concat([writing, pd.DataFrame({"yi": [4.0, -4.0], "vi": 0.01})])
    mu, tau2, weight = estimates(selection_model(data))
    best = minimize(lambda t: -step_log_likelihood(data, t[0], t[1] ** 2, np.exp(t[2:])), [0, 1, 0]).x
    np.testing.assert_allclose([mu, tau2, weight], [best[0], best[1] ** 2, np.exp(best[2])], rtol=1e-3)


def test_a_tight_prior_pulls_the_mean(lehmann):
    fit = selection_model(lehmann, priors=Priors(mu_centre=-0.5, mu_scale=0.001, power=2), direction="negative")
    assert fit.rows["mu"].estimate == pytest.approx(-0.5, abs=0.001)


def test_a_subgroup_without_significant_effects_has_an_infinite_weight(lehmann):
    data = lehmann[(lehmann.preregistered == 0) | (lehmann.yi < 1.96 * lehmann.vi**0.5)]
    fit = selection_model(data, cluster="study", selection_moderators="preregistered")
    assert fit.status == Status.BOUNDARY and fit.rows["log_lambda1:preregistered"].estimate == np.inf
