from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from compendium import selection_model
from compendium.estimators.numerics import bootstrap_intervals as intervals
from compendium.estimators.numerics import resampling
from compendium.estimators.selection.model_arrays import POOLED, ROBUST
from tests.samples import made_up

DATA = made_up(3)


@pytest.mark.parametrize("options", [{}, {"estimator": "ARGL"}, {"steps": (0.025, 0.5), "moderators": "x"}])
@pytest.mark.parametrize("kind", ["two-stage", "cluster"])
def test_a_replicate_equals_a_fit_to_the_resampled_rows(kind, options):
    fit = selection_model(DATA, cluster="study", **options)
    setup = fit._setup
    drawn = resampling.SCHEMES[kind](setup.starts, 4, np.random.default_rng(0))
    fits = setup.refit(fit._fits, setup.influence(), drawn, layers=3)
    for b, bounds in enumerate(np.broadcast_to(drawn.bounds, (4, len(setup.starts)))):
        groups = [drawn.members[low:high] for low, high in pairwise(bounds)]
        groups = [rows for rows, copies in zip(groups, drawn.copies[b], strict=True) for _ in range(int(copies))]
        rows = pd.concat([DATA.iloc[rows].assign(draw=n) for n, rows in enumerate(groups)])
        for layer, cluster in ((ROBUST, "draw"), (POOLED, "study")):
            direct = selection_model(rows, cluster=cluster, vcov="robust", **options).to_frame().iloc[0]
            assert fits.estimate[b, 0] == pytest.approx(direct.estimate, abs=1e-4)
            assert fits.covariance[b, layer, 0, 0] ** 0.5 == pytest.approx(direct.se, rel=0.01)


@pytest.mark.parametrize(
    ("kind", "variances"), [("cluster", [2 / 3] * 2), ("fractional", [1, 1]), ("two-stage", [2 / 3, 2 / 3 + 3 / 4])]
)
def test_resampling_counts_have_the_right_moments(kind, variances):
    counts = resampling.SCHEMES[kind](np.array([0, 1, 3, 7]), 40_000, np.random.default_rng(0)).counts
    np.testing.assert_allclose(counts.mean(axis=0), 1, atol=0.03)
    np.testing.assert_allclose(counts.var(axis=0)[[0, -1]], variances, rtol=0.06)


def test_percentiles_are_order_statistics_that_skip_failures_and_keep_infinities():
    replicates = np.array([*range(1, 200), np.nan], float)
    assert intervals.percentile(replicates, 0.95).tolist() == [5, 195]
    replicates[:5] = -np.inf
    assert intervals.percentile(replicates, 0.95).tolist() == [-np.inf, 195]


def test_intervals_agree_with_scipy():
    x = np.random.default_rng(0).exponential(size=30)
    estimate, jackknife = np.array(x.mean()), (x.sum() - x) / 29
    for method in ("basic", "bca"):
        theirs = stats.bootstrap((x,), np.mean, n_resamples=19_999, method=method, random_state=1)
        extra = [intervals.acceleration(jackknife)] if method == "bca" else []
        ours = getattr(intervals, method)(estimate, theirs.bootstrap_distribution, *extra, 0.95)
        np.testing.assert_allclose(ours, theirs.confidence_interval, rtol=2e-3)


def test_studentized_limits_invert_the_t_quantiles():
    t = np.arange(1.0, 200) - 50
    limits = intervals.studentized(np.array(1.0), np.array(0.1), 1 + 2 * t, np.full(199, 2.0), 0.95)
    np.testing.assert_allclose(limits, [1 - 0.1 * 145, 1 + 0.1 * 45])


def test_a_seed_fixes_the_replicates_and_direction_mirrors_every_interval():
    boot = selection_model(DATA, cluster="study").bootstrap(replicates=199, rng=1)
    mirrored = selection_model(DATA.assign(yi=-DATA.yi), cluster="study", direction="negative").bootstrap(
        "two-stage", 199, 1
    )
    for interval in intervals.INTERVALS:
        ours, theirs = (b.to_frame(interval).loc["mu", ["ci_low", "ci_high"]].to_numpy() for b in (boot, mirrored))
        np.testing.assert_allclose(ours, -theirs[::-1])


def test_studentizing_replays_the_same_replicates():
    fit, rng = selection_model(DATA, cluster="study"), np.random.default_rng(5)
    boot = fit.bootstrap(replicates=999, rng=rng)
    rng.random(10)  # the caller goes on using the generator
    again = fit._resample("two-stage", 999, np.random.default_rng(5), layers=2)
    np.testing.assert_array_equal(boot.replicates.mu, again.estimate[:, 0])
    np.testing.assert_array_equal(boot._errors[:, 0], np.sqrt(again.covariance[:, ROBUST, 0, 0]))


def test_the_published_percentile_intervals_reproduce(ego):
    fit, rng = selection_model(ego, cluster="study"), np.random.default_rng(0)
    repeats = np.array([fit.bootstrap(rng=rng).to_frame()[["ci_low", "ci_high"]] for _ in range(30)])
    published = [[0.05, 0.47], [0.02, 0.19], [0.07, 0.87]]
    assert (abs(repeats.mean(axis=0) - published) <= 3 * repeats.std(axis=0) + 0.005).all()
