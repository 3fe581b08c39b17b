"""Run every method that suits a data set."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

from ..errors import InputError
from ..methods.catalogue import suited_to
from ..methods.description import Request
from ..methods.excess.selection_tests import selection_tests
from ..methods.inputs import Effects, prepare
from ..methods.moderators import Moderators, design
from ..methods.selection.descriptions import fit_step_model, with_bootstrap
from ..methods.selection.fit_and_bootstrap import Bootstrap, SelectionFit
from ..methods.selection.sensitivity import sensitivity_curve
from ..reading.study_columns import dependence_warnings, outcome_warnings
from ..results import Result
from ..simulation.calibration import calibrate
from .findings import Findings, Settings

_Made = TypeVar("_Made")


def _data_warnings(data: pd.DataFrame, effects: Effects, settings: Settings) -> Iterator[str]:
    yield from data.attrs.get("warnings", ())
    yield from dependence_warnings(data, settings.cluster)
    yield from outcome_warnings(data, settings.cluster)
    favoured = (effects.p <= settings.steps[0]).sum()
    opposed = (effects.p >= 1 - settings.steps[0]).sum()
    if np.average(effects.y, weights=1 / effects.v) < 0 and opposed >= favoured:
        other = "negative" if settings.direction == "positive" else "positive"
        yield (
            f"The data lean against the {settings.direction} direction: the weighted mean is {other}, with "
            f"{opposed} significant {other} effects against {favoured}. If {other} results are the ones "
            f"favoured for reporting, give --direction {other}."
        )


def _attempt(findings: Findings, name: str, compute: Callable[[], _Made]) -> _Made | None:
    try:
        return compute()
    except (InputError, ArithmeticError, np.linalg.LinAlgError) as error:
        findings.failures[name] = str(error) if isinstance(error, InputError) else f"Numerical failure: {error}."
        return None


def _run_methods(findings: Findings, request: Request) -> None:
    methods = suited_to(request.cluster is not None)
    slow_first = sorted(methods, key=lambda method: not method.compiles_slowly)
    made = {method.key: _attempt(findings, method.key, partial(method.fit, request)) for method in slow_first}
    keys = [method.key for method in methods]
    findings.results = {key: result for key in keys if (result := made[key])}
    findings.failures = {key: findings.failures[key] for key in keys if key in findings.failures}


def _step_model(findings: Findings, request: Request) -> Result | None:
    """The first step model among the results, with its bootstrap."""
    for result in findings.results.values():
        if isinstance(result, SelectionFit):
            return with_bootstrap(result, request, "the step model")
        if isinstance(result, Bootstrap):
            return result
    return None


def run_analysis(request: Request, moderators: Moderators, calibrates: bool) -> Findings:
    """One method's failure does not stop the others."""
    data = request.data
    cluster = request.cluster
    columns = request.columns
    alpha = request.steps[0]
    settings = Settings(
        cluster,
        request.steps,
        columns["direction"],
        moderators,
        request.p,
        request.rho,
        request.level,
        request.replicates,
        request.seed,
    )
    effects = prepare(data, cluster=cluster, p=request.p, **columns)
    design(data, moderators, "moderators", effects)  # a mistake here is the user's to mend, not a method's failure
    findings = Findings(
        data=pd.DataFrame({"yi": effects.sign * effects.y, "vi": effects.v}),
        sample=effects.describe(),
        settings=settings,
        notes=list(data.attrs.get("notes", [])),
        data_warnings=list(_data_warnings(data, effects, settings)),
    )
    attempt = partial(_attempt, findings)
    _run_methods(findings, request)
    findings.step_model = _step_model(findings, request)
    findings.tests = attempt("Tests", lambda: selection_tests(data, alpha, cluster, p=request.p, **columns))
    findings.sensitivity = attempt(
        "Sensitivity curve",
        lambda: sensitivity_curve(data, alpha=alpha, cluster=cluster, p=request.p, level=request.level, **columns),
    )
    if moderators:
        findings.regression = attempt(
            "Meta-regression",
            lambda: with_bootstrap(fit_step_model(request, moderators=moderators), request, "the meta-regression"),
        )
    if calibrates:
        progress = partial(request.progress, "Calibrating")
        findings.calibration = attempt(
            "Calibration",
            lambda: calibrate(
                data, cluster, alpha=alpha, rho=request.rho, rng=request.seed, progress=progress, **columns
            ),
        )
    return findings
