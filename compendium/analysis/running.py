"""Run every method that suits a data set."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ..errors import InputError
from ..methods.catalogue import BY_KEY, suited_to
from ..methods.description import Request
from ..methods.excess.selection_tests import selection_tests
from ..methods.inputs import Direction, Effects, column, numbers, prepare
from ..methods.moderators import Moderators, design
from ..methods.selection.descriptions import fit_step_model, with_bootstrap
from ..methods.selection.fit_and_bootstrap import Bootstrap, SelectionFit
from ..methods.selection.sensitivity import sensitivity_curve
from ..methods.small_study.funnel_tests import funnel_tests
from ..reading.statistic_headers import sample_sizes
from ..reading.study_columns import dependence_warnings, label_column, outcome_warnings
from ..report.findings import Findings, Settings, Source
from ..results import Result
from ..simulation.calibration import calibrate
from .direction import direction_warnings, implied_direction, lean
from .probing import heterogeneity, influence, prior_sensitivity, selection_needed, worst_case

_Made = TypeVar("_Made")


class Extras(NamedTuple):
    """What an analysis takes beside the methods' `Request`."""

    direction: Direction | None  # as given
    moderators: Moderators
    label: str | None
    n: str | None
    calibrate: bool


def _labels(data: pd.DataFrame, label: str | None, cluster: str | None) -> pd.Series:
    name = label or data.attrs.get("label") or label_column(data) or cluster
    if name is None or (not label and name not in data):
        return pd.Series([f"Row {number}" for number in data.index])
    values = column(data, name, "label")
    texts = values.astype(object).where(values.notna(), "").map(str)
    if values.dtype.kind in "fiu":
        return f"{name} " + texts
    if not label and "year" in data and data["year"].dtype.kind in "iu" and not texts.str.contains(r"\d{4}").any():
        return texts + " " + data["year"].astype(str)
    return texts


def _attempt(findings: Findings, name: str, compute: Callable[[], _Made]) -> _Made | None:
    try:
        return compute()
    except (InputError, ArithmeticError, np.linalg.LinAlgError) as error:
        findings.failures[name] = str(error) if isinstance(error, InputError) else f"Numerical failure: {error}."
        return None


def _run_methods(findings: Findings, request: Request) -> None:
    methods = suited_to(request.cluster is not None)
    fits = {method.key: partial(_attempt, findings, method.key, partial(method.fit, request)) for method in methods}
    # The step models and their bootstrap go first: on a first run, a second process compiles the rest meanwhile.
    made = {method.key: fits.pop(method.key)() for method in methods if method.compiles_slowly}
    findings.step_model = _step_model(made.values(), request)
    made |= {key: fit() for key, fit in fits.items()}
    keys = [method.key for method in methods]
    findings.results = {key: result for key in keys if (result := made[key])}
    findings.failures = {key: findings.failures[key] for key in keys if key in findings.failures}


def _step_model(results: Iterable[Result | None], request: Request) -> Result | None:
    """The first step model among the results, with its bootstrap."""
    for result in results:
        if isinstance(result, SelectionFit):
            return with_bootstrap(result, request, "the step model")
        if isinstance(result, Bootstrap):
            return result
    return None


def _funnel_tests(request: Request, n: str | None) -> Result:
    data = request.data
    if n is None and (sizes := sample_sizes(data)) is not None:
        n = "total sample size"
        data = data.assign(**{n: sizes})
    return funnel_tests(data, request.cluster, n, rho=request.rho, level=request.level, **request.columns)


def _probe(findings: Findings, request: Request, effects: Effects) -> None:
    attempt = partial(_attempt, findings)
    findings.sensitivity = attempt(
        "Sensitivity curve",
        lambda: sensitivity_curve(
            request.data,
            alpha=request.steps[0],
            cluster=request.cluster,
            p=request.p,
            level=request.level,
            **request.columns,
        ),
    )
    if findings.sensitivity is not None:
        findings.selection_needed = selection_needed(request, effects.sign)
    if (unadjusted := findings.results.get(findings.unadjusted)) and unadjusted.converged:
        findings.heterogeneity = heterogeneity(unadjusted, effects, request.level)
        findings.worst_case = attempt("Worst case", lambda: worst_case(request, effects, BY_KEY[findings.unadjusted]))
    if findings.headline:
        average = findings.results[findings.headline.method]
        findings.influence = influence(request, effects, average, findings.data.label.tolist())
        findings.prior_sensitivity = prior_sensitivity(request, average)


def run_analysis(request: Request, extras: Extras) -> Findings:
    """`request` is for the positive direction, and is turned if need be. One method's failure stops no other."""
    data = request.data
    cluster = request.cluster
    alpha = request.steps[0]
    as_positive = prepare(data, cluster=cluster, p=request.p, **request.columns)
    leaning = lean(as_positive, alpha)
    direction = (
        extras.direction or implied_direction(data, as_positive, request.p, request.cutoff) or leaning or "positive"
    )
    source: Source = "given" if extras.direction else "data" if direction == leaning else "assumed"
    columns = request.columns.copy()
    columns["direction"] = direction
    request = request._replace(columns=columns)
    effects = prepare(data, cluster=cluster, p=request.p, **columns)
    # A mistake in these is the user's to mend, not a method's failure.
    design(data, extras.moderators, "moderators", effects)
    if extras.n is not None:
        numbers(column(data, extras.n, "n"))
    measure = data.attrs.get("measure")
    findings = Findings(
        data=pd.DataFrame(
            {
                "yi": effects.sign * effects.y,
                "vi": effects.v,
                "label": _labels(data, extras.label, cluster).to_numpy()[effects.order],
                "study": np.repeat(np.arange(effects.clusters), np.diff(effects.starts)),
            }
        ),
        sample=effects.describe(),
        settings=Settings(
            cluster,
            request.steps,
            direction,
            extras.moderators,
            request.p,
            request.rho,
            request.level,
            request.replicates,
            request.seed,
            source,
            measure,
        ),
        notes=list(data.attrs.get("notes", [])),
        data_warnings=[
            *data.attrs.get("warnings", ()),
            *dependence_warnings(data, cluster),
            *outcome_warnings(data, cluster),
            *direction_warnings(direction, source, leaning),
        ],
    )
    attempt = partial(_attempt, findings)
    _run_methods(findings, request)
    findings.tests = attempt(
        "Tests", lambda: selection_tests(data, alpha, cluster, seed=request.seed, p=request.p, **columns)
    )
    findings.funnel = attempt("Funnel tests", lambda: _funnel_tests(request, extras.n))
    _probe(findings, request, effects)
    if extras.moderators:
        findings.regression = attempt(
            "Meta-regression",
            lambda: with_bootstrap(
                fit_step_model(request, moderators=extras.moderators), request, "the meta-regression"
            ),
        )
    if extras.calibrate:
        progress = partial(request.progress, "Calibrating")
        findings.calibration = attempt(
            "Calibration",
            lambda: calibrate(
                data,
                cluster,
                alpha=alpha,
                rho=request.rho,
                rng=request.seed,
                prior_scale=request.prior_scale,
                progress=progress,
                **columns,
            ),
        )
    return findings
