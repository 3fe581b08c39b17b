"""Read a selection model's raw fit: its rows, its status and what the user should be told."""

import itertools
import math
from collections.abc import Iterator, Sequence

from ..errors import listed
from ..numerics import newton
from ..results import Cause, Row, Status, caution, wald_row
from ..scales import exp_or_infinity
from .fit_and_bootstrap import Parameters
from .model_arrays import Fits

FAILURES = {
    newton.UNBOUNDED: (
        Status.UNBOUNDED,
        "The likelihood has no maximum: it keeps rising as tau2 grows and the mean moves away from the data. "
        "This happens when the effects crowd against a cut-off. Use priors or fixed lambdas.",
    ),
    newton.SINGULAR: (
        Status.NOT_IDENTIFIED,
        "The data cannot tell some parameters apart, so there are no estimates. Simplify the model or use priors.",
    ),
    newton.NOT_CONVERGED: (
        Status.NOT_CONVERGED,
        "The solver found no solution, so there are no estimates. Simplify the model or use priors.",
    ),
}


def interval_labels(steps: Sequence[float]) -> list[str]:
    inner = [f"{low:g} < p <= {high:g}" for low, high in itertools.pairwise(steps)]
    return [f"p <= {steps[0]:g}", *inner, f"p > {steps[-1]:g}"]


def parameter_rows(parameters: Parameters, fits: Fits, errors: list[float], level: float) -> dict[str, Row]:
    """Wald rows. tau2 and lambda get intervals from the log scale and delta-method standard errors."""
    if fits.status.item() in FAILURES:
        return dict.fromkeys(parameters.names, Row())
    rows = {}
    estimates = (fits.estimate[0] * parameters.signs).tolist()
    for name, value, se, logged in zip(parameters.names, estimates, errors, parameters.logged.tolist(), strict=True):
        estimate, se, low, high, *test = wald_row(value, se, level) if math.isfinite(value) else Row(value)
        if logged:
            estimate, low, high = map(exp_or_infinity, (estimate, low, high))
            se *= estimate
        rows[name] = Row(estimate, se, low, high, *([] if name == "tau2" else test))  # nobody tests log tau2 = 0
    return rows


def empty_interval_warnings(counts: dict[str, int], estimated_freely: bool) -> Iterator[str]:
    all_significant = not any(list(counts.values())[1:])
    for index, (label, count) in enumerate(counts.items()):
        if count:
            continue
        if not estimated_freely:
            yield f"No effect has {label}: its weight rests on your prior or fixed value, not on the data."
        elif index == 0:
            yield caution(
                Cause.NONE_SIGNIFICANT,
                f"No effect has {label}, the interval that weights are measured against, so lambda is infinite. "
                "The mean and tau2 are estimated from the other intervals. Move the step or use priors='weak'.",
            )
        else:
            text = (
                f"No effect has {label}, so lambda{index} is 0 and has no standard error. The mean and tau2 "
                "are estimated from the other intervals. Drop the step or use priors='weak'."
            )
            yield caution(Cause.ALL_SIGNIFICANT, text) if all_significant else text
    if all_significant:
        yield caution(
            Cause.ALL_SIGNIFICANT,
            "All effects are significant. Selection models are unreliable then, however many effects there are "
            "(van Aert and van Assen); p-uniform does better if heterogeneity is small.",
        )


def status_and_warnings(parameters: Parameters, fits: Fits, errors: list[float]) -> tuple[Status, list[str]]:
    if fits.status.item() in FAILURES:
        status, reason = FAILURES[fits.status.item()]
        return status, [reason]
    at_limits = [
        name for name, x in zip(parameters.names, fits.estimate[0].tolist(), strict=True) if not math.isfinite(x)
    ]
    warnings: list[str] = []
    if "tau2" in at_limits:
        reason = "tau2 is estimated as 0 and has no standard error; the others are computed at tau2 = 0."
        warnings.append(caution(Cause.NO_HETEROGENEITY, reason))
    if fits.status.item() == newton.DRIFTING:
        warnings.append(
            f"No finite estimate for {listed([name for name in at_limits if name != 'tau2'])}: the likelihood is flat "
            "or still rising towards the limit shown, as when a subgroup has an empty p-value interval or no "
            "heterogeneity. The other estimates hold at that limit; priors='weak' keeps all of them finite."
        )
    lacking = (index for index, se in enumerate(errors) if math.isnan(se) and not parameters.fixed[index])
    if unexplained := [parameters.names[index] for index in lacking if parameters.names[index] not in at_limits]:
        warnings.append(f"No standard error for {listed(unexplained)}: the information is not positive.")
    return (Status.BOUNDARY if at_limits else Status.CONVERGED), warnings
