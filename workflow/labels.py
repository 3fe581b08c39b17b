"""Readers' words for the keys that result tables store."""

from compendium.methods.catalogue import LABELS
from compendium.style import BLUE, GREEN, GREY, ORANGE

FACTOR_LABELS = {
    "mu": "μ",
    "tau": "τ",
    "omega_ratio": "ω² / τ²",
    "rho": "ρ",
    "lambda1": "λ",
    "studies": "Studies",
    "sample_size": "Study size",
    "group_size": "Group size",
    "hacking": "p-hacking",
    "censoring": "Censoring",
    "selected": "Share selected",
    "departure": "Departure",
    "literature": "Kind of literature",
    "bootstrap": "Bootstrap",
    "estimand": "Interval for",
    "pub": "Chance of going unpublished",
}
# An axis has room to say what its factor means.
AXIS_LABELS = {
    "lambda1": "Chance that a non-significant result is reported, λ (1 is no selection)",
    "studies": "Number of studies",
    "pub": "Chance that a non-significant study goes unpublished (0 is no selection)",
}
_PARAMETERS = {"tau2": "τ²", "lambda2": "λ₂", "log_tau2": "log τ²", "log_lambda1": "log λ"}
_CRITERIA = {
    "rmse": "RMSE",
    "at_limit": "share at the limit",
    "convergence": "share estimated",
    "intervals": "share with an interval",
    "mean_se": "mean SE",
    "weighted_mean": "weighted mean",
    "interval_score": "interval score",
    "excludes_zero": "share of intervals that exclude 0",
    "alarms": "share that warn of bias",
}
_INTERVALS = {
    "bca": "BCa",
    "studentized": "studentized, as published",
    "studentized-corrected": "studentized, corrected",
}
# Where a figure shows one estimator's intervals, colour marks the way to resample.
SCHEME_COLOURS = {"sandwich": GREY, "fractional": ORANGE, "cluster": GREEN, "two-stage": BLUE}
_ALL = LABELS | FACTOR_LABELS | _PARAMETERS | _CRITERIA | _INTERVALS
del _ALL["mean"]  # a method's key, but outside a column of methods just a word


def for_readers(key: str) -> str:
    """The key's label, or any other text as it is. Keys joined by commas are labelled one by one."""
    return _ALL.get(key) or ", ".join(_ALL.get(part, part) for part in key.split(", "))
