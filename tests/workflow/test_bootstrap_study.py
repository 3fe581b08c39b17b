"""The bootstrap studies' short cuts give the intervals and the coverage of the public functions."""

import copy

import numpy as np
import pytest

from compendium import selection_model
from compendium.estimators.numerics import bootstrap_intervals, resampling
from compendium.simulation import dependent_data, engine
from workflow.studies import bootstrap

POOLS = dependent_data.design_pools(dependent_data.stand_in_sizes())
CONDITION = {
    "mu": 0.2,
    "tau": 0.3,
    "omega_ratio": 0.5,
    "rho": 0.8,
    "lambda1": 0.5,
    "studies": 10,
    "sample_size": "small",
}


def public_fit(rng, estimator="CML"):
    data = next(dependent_data.generate(POOLS, CONDITION, 1, rng).frames())
    data["p"] = np.where(data.significant, 0.01, 0.3)
    return selection_model(data, 0.025, estimator, "study", p="p", effect_free=False, direction="positive")


@pytest.mark.parametrize("estimator", ["CML", "ARGL"])
def test_the_intervals_are_those_of_the_public_bootstrap(estimator):
    fit = public_fit(np.random.default_rng(1), estimator)
    public = fit.bootstrap("two-stage", 399, rng=2)
    starts = fit._setup.starts
    drawn = resampling.two_stage(starts, 399, np.random.default_rng(2))
    jackknife = resampling.weighted_clusters(starts, resampling.all_but_one(starts, np.arange(len(starts) - 1)))
    refits = bootstrap.Refits(*(part[None] for part in bootstrap.refit(fit._setup, drawn, jackknife)))
    acceleration = bootstrap_intervals.acceleration(refits.jackknife_means)
    found = {key[:2]: key[2][0] for key in bootstrap.interval_limits(refits, acceleration, slice(399))}
    for interval in ("percentile", "basic", "studentized", "bca"):
        ours = found["mu", interval.replace("studentized", "studentized-corrected")]
        np.testing.assert_allclose(ours, public.to_frame(interval).loc["mu", ["ci_low", "ci_high"]], rtol=1e-6)
    np.testing.assert_allclose(np.exp(found["log_lambda1", "percentile"]), public.rows["lambda1"][2:4], rtol=1e-6)


def test_coverage_is_counted_for_each_kind_of_resample_and_extrapolated():
    """The two-stage replicates lie about the truth, the cluster ones far above it, and the fractional ones failed."""
    about = np.resize([-1.0, 1.0], 399)
    about[:99] = 1.0  # so that the first 49 and the first 99 miss
    replicates = np.tile(np.concatenate([about, about + 9, about * np.nan]), (3, 1))
    errors = np.ones(3 * 399)
    sample = bootstrap.Refits(np.zeros(3), np.ones(3), replicates, errors, errors, np.array([-1.0, 0.0, 1.0]))
    study = bootstrap.study(POOLS)
    block = bootstrap._Block(dict.fromkeys(bootstrap.PARAMETERS, 0.0), [[sample, sample]] * 2)
    rows = {row[2:5]: row[5] for row in study.summarise(CONDITION, study.analyse(block)) if row[:2] == ("CML", "mu")}
    slope, intercept = np.polyfit(1 / bootstrap.REPLICATES, [0, 0, 1, 1, 1], 1)
    assert rows["two-stage", "percentile", "coverage"] == pytest.approx(intercept + slope / 1999)
    assert rows["two-stage", "percentile", "coverage_399"] == 1
    assert rows["cluster", "percentile", "coverage"] == 0
    assert rows["fractional", "percentile", "intervals"] == 0
    assert rows["none", "robust", "coverage"] == 1


def test_the_study_refits_the_sample_that_it_draws():
    rng = np.random.default_rng(3)
    replay = copy.deepcopy(rng)
    ((cml, argl),) = bootstrap.study(POOLS).generate(CONDITION, 1, rng).by_sample
    assert argl.estimates[0] == pytest.approx(public_fit(copy.deepcopy(replay), "ARGL").rows["mu"].estimate)
    public = public_fit(replay).bootstrap("two-stage", 399, replay)
    np.testing.assert_allclose(cml.replicates[0, :399], public.replicates["mu"], rtol=1e-6, atol=1e-8)


def test_the_direct_study_measures_the_public_interval():
    table = engine.run(bootstrap.direct_study(POOLS), [CONDITION], 3, seed=1).set_index("criterion").value
    rng = engine.stream(1, "bootstrap_direct", CONDITION, 0)
    rows = [public_fit(rng).bootstrap(rng=rng).rows["mu"] for _ in range(3)]
    assert table["width"] == pytest.approx(np.median([row.ci_high - row.ci_low for row in rows]))
    assert table["coverage"] == np.mean([row.ci_low <= 0.2 <= row.ci_high for row in rows])


def test_extrapolation_reads_a_line_in_one_over_b_at_1999():
    assert pytest.approx(0.9 - 2 / 1999) == bootstrap.EXTRAPOLATION @ (0.9 - 2 / bootstrap.REPLICATES)
