"""Where a published definition goes wrong, the default is right or gives no number."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize
from scipy.special import expit, logit

import compendium as c
from compendium.estimators.exact_tests import hedges_correction
from tests.samples import made_up, step_log_likelihood


def mean(result):
    return result.rows["mu"].estimate


def paired(rng, count=80, mu=0.9):
    n = rng.integers(7, 23, count)
    t = rng.normal(rng.normal(mu, 0.2, count) * np.sqrt(n)) / np.sqrt(rng.chisquare(n - 1) / (n - 1))
    return c.effect_sizes(pd.DataFrame({"t": t, "n": n}), "one-sample-t")


def trials(rng, sizes, mu):
    n = rng.integers(*sizes, 80)
    treated = rng.binomial(n, expit(logit(0.4) - rng.normal(mu, 0.3, 80)))
    return c.effect_sizes(pd.DataFrame({"events1": rng.binomial(n, 0.4), "n1": n, "events2": treated, "n2": n}))


def beside_a_large_study(rng):
    se = np.append(0.005, rng.uniform(0.1, 0.4, 19))
    return pd.DataFrame({"yi": rng.normal(0.3, np.hypot(se, 0.2)), "vi": se**2})


def test_the_step_model_has_the_variance_at_the_pooled_effect_and_each_studys_own_t_test():
    data = paired(np.random.default_rng(0), mu=0.5)
    pooled = mean(c.random_effects(data.assign(vi=1 / data.n), "DL"))
    cutoff = hedges_correction(data.n - 1) * stats.t.isf(0.025, data.n - 1) / np.sqrt(data.n)

    def deviance(theta):
        mu, sd, weight = theta[0], np.sqrt((1 + pooled**2 / 2) / data.n + theta[1] ** 2), np.exp(theta[2])
        reported = weight + (1 - weight) * stats.norm.sf(cutoff, mu, sd)
        return -np.sum(stats.norm.logpdf(data.yi, mu, sd) + np.log(np.where(data.yi > cutoff, 1, weight) / reported))

    mu, tau, log_weight = minimize(deviance, [0.5, 0.2, 0], method="Nelder-Mead", options={"xatol": 1e-7}).x
    np.testing.assert_allclose(c.selection_model(data).to_frame().estimate, [mu, tau**2, np.exp(log_weight)], rtol=1e-3)


@pytest.mark.parametrize("function", [c.selection_model, c.p_uniform_star, c.pet_peese, c.waap, c.trim_and_fill])
def test_small_paired_studies_do_not_look_selected(function):
    rng = np.random.default_rng(1)
    samples = [paired(rng) for _ in range(60)]
    default, published = (
        np.median([mean(function(data, effect_free=free)) for data in samples]) for free in (None, False)
    )
    assert abs(default - 0.9) < 0.06 < abs(published - 0.9)


def test_the_tests_hold_their_size_for_paired_studies_that_are_not_declared():
    rng = np.random.default_rng(2)
    samples = [paired(rng, 60, 0.7)[["yi", "vi", "yi_scale"]] for _ in range(100)]
    for function, row in ((c.selection_tests, "score-parametric"), (c.funnel_tests, "egger")):
        default, as_two_groups = (
            np.mean([function(data.assign(**known)).rows[row].p_value < 0.05 for data in samples])
            for known in ({}, {"vi_own_factor": 1 / 8})
        )
        assert default <= 0.1 < as_two_groups


def test_partial_correlations_are_regressed_on_their_degrees_of_freedom():
    rng = np.random.default_rng(3)
    data = c.effect_sizes(
        pd.DataFrame({"t": rng.normal(3, 1, 30), "df": rng.integers(20, 90, 30)}), "partial-correlation"
    )
    plain = c.pet_peese(data.assign(vi=1 / data.df), scale="other").to_frame()
    pd.testing.assert_frame_equal(c.pet_peese(data[["yi", "vi", "yi_scale"]]).to_frame(), plain)


def test_without_clusters_pet_is_weighted_least_squares():
    data = beside_a_large_study(np.random.default_rng(4))
    se = np.sqrt(data.vi)
    line = stats.linregress(1 / se, data.yi / se)  # dividing by se turns the intercept into a slope
    pet = c.pet_peese(data).rows["pet"]
    assert (pet.estimate, pet.se, pet.df, pet.p_value) == pytest.approx((line.slope, line.stderr, 18, line.pvalue))


@pytest.mark.parametrize(("sizes", "mu"), [((14, 44), 1.6), ((150, 600), 0.4)])
def test_log_ratios_are_regressed_on_sample_size_or_not_at_all(sizes, mu):
    rng = np.random.default_rng(5)
    samples = [trials(rng, sizes, mu) for _ in range(40)]
    assert np.median([mean(c.pet_peese(data)) for data in samples]) == pytest.approx(mu, abs=0.15)
    bare = samples[0][["yi", "vi", "yi_scale"]]
    for function in (c.pet_peese, c.funnel_tests, c.model_average):
        assert function(bare).status == c.Status.WITHHELD and function(bare).to_frame().isna().all(axis=None)
        assert function(bare, effect_free=False).converged


@pytest.mark.parametrize(
    "function", [c.selection_model, c.p_uniform, c.p_uniform_star, c.trim_and_fill, c.waap, c.adjusted_mean]
)
def test_an_adjustment_of_log_ratios_is_withheld_in_small_trials_alone(function):
    rng = np.random.default_rng(6)
    small, large = trials(rng, (14, 44), 1.6), trials(rng, (150, 600), 0.4)
    assert np.isnan(mean(function(small))) and function(small).warnings[0].startswith("Withheld")
    assert np.isfinite([mean(function(large)), mean(function(small, effect_free=False))]).all()


def test_a_report_says_why_an_estimate_is_withheld():
    analysis = c.analyze(trials(np.random.default_rng(6), (14, 44), 1.6), replicates=9)
    assert analysis.headline is None and "Adjusted mean: Withheld" in repr(analysis)
    assert "but these data cannot test that against any bias." in " ".join(repr(analysis).split())
    assert "so few events" in analysis.to_html()


def test_intervals_beside_one_large_study_cover_or_are_withheld():
    rng = np.random.default_rng(7)
    samples = [beside_a_large_study(rng) for _ in range(200)]

    def covered(function, **options):
        rows = [function(data, **options).rows["mu"] for data in samples]
        return [row.ci_low < 0.3 < row.ci_high for row in rows if np.isfinite(row.ci_low)]

    wald, star = covered(c.selection_model), covered(c.p_uniform_star)
    assert len(wald) > 100 and len(star) == 200 and min(np.mean(wald), np.mean(star)) > 0.88
    assert (
        np.mean(covered(c.selection_model, vcov="model"))
        < np.mean(covered(c.p_uniform_star, interval="profile"))
        < 0.85
    )


def test_few_clusters_get_a_bootstrap_interval_but_no_wald_one():
    fit = c.selection_model(made_up(0, studies=14), cluster="study")
    assert fit.to_frame().drop(columns="estimate").isna().all(axis=None) and "bootstrap" in fit.warnings[-1]
    resampled = fit.bootstrap(replicates=99, rng=1)
    assert np.isfinite(resampled.rows["mu"].ci_low) and "Wald" not in repr(resampled)


def test_the_log_likelihood_leaves_out_the_priors(writing):
    fit = c.selection_model(writing, priors=c.Priors(lambda_mode=3.0, log_scale=0.5))
    mu, tau2, weight = fit.to_frame().estimate
    assert fit.details["log_likelihood"] == pytest.approx(step_log_likelihood(writing, mu, tau2, [weight]))


@pytest.mark.parametrize(("spread", "is_rescaled"), [(1.0, True), (0.01, False)])
def test_the_random_effects_interval_is_the_wider_of_two(writing, spread, is_rescaled):
    data = writing.assign(yi=spread * writing.yi)
    assert c.random_effects(data).rows["mu"] == c.random_effects(data, knapp_hartung=is_rescaled).rows["mu"]


def test_robmas_ensemble_keeps_its_own_settings():
    data = paired(np.random.default_rng(8), 120, 0.3)
    robma, ours = c.model_average(data, ensemble="psma"), c.model_average(data)
    assert robma.rows == c.model_average(data[["yi", "vi"]], ensemble="psma", prior_scale=1).rows
    assert (robma.details["counted_as"], ours.details["counted_as"]) == pytest.approx((120, 100))


@pytest.mark.parametrize("function", [c.adjusted_mean, c.model_average])
def test_two_studies_get_no_average(function, writing):
    with pytest.raises(c.InputError, match="at least 3"):
        function(writing.head(2))


@pytest.mark.parametrize("function", [c.random_effects, c.selection_model, c.pet_peese, c.selection_tests])
@pytest.mark.parametrize("moderators", ["x", "x + I(x**2)"])
def test_a_gap_in_a_moderator_costs_its_row(function, moderators):
    data = made_up(0)
    found = function(data.assign(x=data.x.mask(data.index == 4)), moderators=moderators)
    pd.testing.assert_frame_equal(found.to_frame(), function(data.drop(4), moderators=moderators).to_frame())
    assert "leaves out row 4" in found.warnings[0]


def test_numbers_beside_words_are_categories():
    data = made_up(0)
    fit = c.random_effects(
        data.assign(dose=np.resize(np.array([10, 20, "placebo"], object), len(data))), moderators="dose"
    )
    assert list(fit.rows)[1:3] == ["mu:dose[T.20]", "mu:dose[T.placebo]"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("tiny", [1e-8, 1e-12, 1e-16])
def test_a_study_that_decides_the_mean_gets_no_astronomical_interval(tiny):
    data = made_up(1, studies=8)
    data.loc[0, "vi"] = tiny
    for result in (c.che(data, "study", weighting="iscw"), c.pet_peese(data, "study")):
        row = result.rows["mu"]
        assert np.isnan(row.df) or (row.df > 0.99 and row.ci_high - row.ci_low < 100)


@pytest.mark.parametrize("method", [c.selection_model, c.p_uniform_star, c.waap])
def test_a_wild_effect_keeps_the_variance_that_its_size_gives_it(method, writing):
    """Shared book reading has such an effect. The pooled variance would take its step model from 0.3 to 3.3."""
    wild = writing.head(1).assign(yi=-29.0, vi=0.08 * (1 + 29**2 / 8))
    with_it, without = (method(data).rows["mu"].estimate for data in (pd.concat([writing, wild]), writing))
    assert with_it == pytest.approx(without, abs=0.1)
