"""Run every method that suits a data set."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..estimators.columns import recorded
from ..estimators.direction import opposite
from ..estimators.effects import Effects
from ..estimators.excess.selection_tests import selection_tests
from ..estimators.inputs import oriented
from ..estimators.moderators import Moderators
from ..estimators.results import Cause, Result, Status, cause_of
from ..estimators.scales import STANDARDISED
from ..estimators.selection.sensitivity import fitted_curve
from ..estimators.small_study.funnel_tests import funnel_tests
from .alternatives import add_alternatives
from .calibration import Calibration, calibrate
from .catalogue import BY_KEY, suited_to
from .compiling import compile_for_report
from .probing import heterogeneity, selection_needed, sizes_vary, worst_case
from .reading.effect_sizes import ADDED_TO_COUNTS
from .reading.study_columns import dependence_warnings, outcome_warnings
from .refitting import attempt, fit_each
from .report.findings import Findings, Settings
from .report.studies import labelled_effects
from .request import Request
from .variation import add_regressions, add_subgroups, outliers, predictors
from .wording import spelled

_THRESHOLDS = (0.005, 0.025, 0.05)  # one-sided


class Extras(NamedTuple):
    """What an analysis takes beside the methods' `Request`."""

    moderators: Moderators
    label: str | None
    calibrate: bool
    by: str | None
    found_cluster: bool  # whether we chose the cluster, and not the user


def _direction_warnings(effects: Effects) -> Iterator[str]:
    direction, other = effects.direction, opposite(effects.direction)
    causes = set(map(cause_of, effects.warnings))
    if Cause.AGAINST_DIRECTION in causes:
        yield (
            f"The data or their significant effects lean {other}, against the {direction} direction that is taken as "
            f"favoured. If {other} results are the ones favoured for reporting, the adjustments are wrong: give "
            f"{spelled('direction', other)}."
        )
    if Cause.ASSUMED_DIRECTION in causes:
        yield (
            f"The data lean neither way, so it is only an assumption that {direction} results are favoured for "
            f"reporting. Every adjustment depends on it: give {spelled('direction', direction)} or "
            f"{spelled('direction', other)}."
        )


def _scale_warnings(effects: Effects) -> Iterator[str]:
    if effects.scale is None:
        yield (
            "The data do not say what the effects measure, so we used their variances as they are. If they are "
            f"Cohen's d or Hedges' g, that can make honest data look biased: give {spelled('scale', STANDARDISED)}. "
            "Other choices include mean-difference, odds-ratio, fisher-z and other."
        )


def _zero_warnings(effects: Effects, from_counts: int) -> Iterator[str]:
    """Rounding also gives zeros, but not twice as often as any other value. Equal counts of events give real ones."""
    zeros = (effects.y == 0).sum() - from_counts
    _, others = np.unique(effects.y[effects.y != 0], return_counts=True)
    if zeros >= max(3, 0.05 * len(effects.y), 2 * others.max(initial=0)):
        yield (
            f"{zeros:,} of the {len(effects.y):,} effects are exactly {int(effects.is_log_ratio)}. That is often a "
            "code for 'not significant', which distorts every estimate. If so, seek their real values: leaving them "
            "out would be selective reporting too."
        )


def _selection_tests(request: Request) -> Result:
    return selection_tests(
        request.data, request.alpha, request.cluster, p=request.p, rng=request.seed, **request.about_effects
    )


def _funnel_tests(request: Request) -> Result:
    return funnel_tests(request.data, request.cluster, request.n, rho=request.rho, **request.common)


def _calibration(request: Request) -> Calibration:
    return calibrate(
        request.data,
        request.cluster,
        alpha=request.alpha,
        rho=request.rho,
        rng=request.seed,
        prior_scale=request.prior_scale,
        progress=partial(request.progress, "Calibrating"),
        **request.about_effects,
    )


def _probe(findings: Findings, request: Request, effects: Effects) -> None:
    curve = partial(
        fitted_curve, request.data, alpha=request.alpha, cluster=request.cluster, p=request.p, **request.common
    )
    findings.sensitivity = attempt(findings, "Sensitivity curve", curve)
    if findings.sensitivity is not None and findings.sensitivity.estimate.isna().all():
        findings.sensitivity = None  # the step model's row says why
    if findings.sensitivity is not None:
        findings.selection_needed = selection_needed(request, effects.sign)
    if (unadjusted := findings.results.get(findings.unadjusted)) and unadjusted.converged:
        mean = findings.mean(findings.unadjusted)
        findings.heterogeneity = heterogeneity(unadjusted, mean, effects, request.rho, request.level)
        findings.worst_case = attempt(
            findings, "Worst case", lambda: worst_case(request, effects, BY_KEY[findings.unadjusted])
        )
    for step in sorted({*_THRESHOLDS, request.alpha}):
        refit = partial(request.bootstrapped_at, [step], f"the step model at {step:g}")
        known = findings.results.get(findings.account_methods[1])
        fit = known if step == request.alpha else attempt(findings, "Thresholds", refit)
        if fit is not None and fit.status != Status.WITHHELD:
            findings.thresholds[step] = fit


def run_analysis(request: Request, extras: Extras) -> Findings:
    """One method's failure stops no other."""
    data = request.data
    cluster = request.cluster
    effects = request.effects()
    compile_for_report(cluster is not None, request.progress)
    effects = oriented(data, effects, request.direction, request.p, request.cutoff)
    # Parts of the data keep the direction of the whole. And pandas would copy the reader's notes at every step.
    request = request._replace(direction=effects.direction, data=data.copy(deep=False))
    request.data.attrs = {}
    # A mistake in these is the user's to mend, not a method's failure.
    design_matrix = predictors(request, effects, extras.moderators) if extras.moderators else None
    added_to_counts = recorded(data, ADDED_TO_COUNTS)
    added_to_counts = np.full(len(data), np.nan) if added_to_counts is None else added_to_counts[effects.order]
    findings = Findings(
        data=labelled_effects(data, effects, extras.label, cluster, extras.by),
        sample=effects.describe(),
        settings=Settings.of(request, effects, extras.moderators, extras.by),
        notes=list(data.attrs.get("notes", [])),
        left_out=list(data.attrs.get("left_out", [])),
        first_rows=list(data.attrs.get("first_rows", [])),
        found_cluster=extras.found_cluster,
        empty_cells=int((added_to_counts > 0).sum()),
        sizes_vary=sizes_vary(effects),
        predictors=design_matrix,
        data_warnings=[
            *data.attrs.get("warnings", ()),
            *dependence_warnings(data, cluster),
            *outcome_warnings(data, cluster),
            *_direction_warnings(effects),
            *_scale_warnings(effects),
            *_zero_warnings(effects, int(np.isfinite(added_to_counts[effects.y == 0]).sum())),
        ],
    )
    suited = [method.key for method in suited_to(cluster is not None)]
    fit_each(findings, request, dict.fromkeys([*suited, *findings.account_methods]))
    findings.tests = attempt(findings, "Tests", partial(_selection_tests, request))
    if findings.sizes_vary:
        findings.funnel = attempt(findings, "Funnel tests", partial(_funnel_tests, request))
    _probe(findings, request, effects)
    findings.outliers = attempt(findings, "Outliers", partial(outliers, findings, request, effects))
    add_alternatives(findings, request, effects)
    if extras.by is not None:
        add_subgroups(findings, request, effects, extras.by)
    if extras.moderators:
        add_regressions(findings, request, extras.moderators)
    if extras.calibrate:
        findings.calibration = attempt(findings, "Calibration", partial(_calibration, request))
    return findings
