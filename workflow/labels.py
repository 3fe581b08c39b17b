"""Readers' words for the keys that result tables store."""

from compendium.methods.catalogue import LABELS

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
}
_ALL = LABELS | FACTOR_LABELS | _PARAMETERS | _CRITERIA
del _ALL["mean"]  # a method's key, but outside a column of methods just a word


def for_readers(key: str) -> str:
    """The key's label, or any other text as it is. Keys joined by commas are labelled one by one."""
    return _ALL.get(key) or ", ".join(_ALL.get(part, part) for part in key.split(", "))
