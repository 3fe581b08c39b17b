"""Run methods, on all the effects or on some of them, so that one's failure stops no other."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

import numpy as np

from ..estimators.effects import Effects
from ..estimators.errors import InputError
from ..estimators.numerics.arrays import Flags
from .catalogue import BY_KEY
from .report.findings import Findings
from .request import Request

_Made = TypeVar("_Made")


def attempt(findings: Findings, name: str, compute: Callable[[], _Made]) -> _Made | None:
    try:
        return compute()
    except (InputError, ArithmeticError, np.linalg.LinAlgError) as error:
        findings.failures[name] = str(error) if isinstance(error, InputError) else f"Numerical failure: {error}."
        return None


def fit_each(findings: Findings, request: Request, keys: Iterable[str]) -> None:
    for key in keys:
        if result := attempt(findings, key, partial(BY_KEY[key].fit, request)):
            findings.results[key] = result


def refitted(
    findings: Findings, request: Request, effects: Effects, kept: Flags, keys: Iterable[str], which: str
) -> Findings:
    """These methods' findings for some of the effects. `kept` is in the order of `effects`."""

    def progress(task: str, share: float) -> None:
        request.progress(f"{task} {which}", share)

    part = Findings(findings.data[kept], "", findings.settings, [], [])
    fit_each(part, request._replace(data=request.data.iloc[np.sort(effects.order[kept])], progress=progress), keys)
    return part
