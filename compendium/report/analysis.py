"""Run every method that suits a data set."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ..errors import InputError, check_probability
from ..estimators.che import che, check_rho, pet_peese
from ..estimators.inputs import Direction, Effects, prepare
from ..estimators.moderators import Moderators, design
from ..estimators.p_uniform import p_uniform
from ..estimators.p_uniform_star import p_uniform_star
from ..estimators.random_effects import random_effects
from ..estimators.selection import check_steps, selection_model
from ..estimators.selection_fit import Bootstrap
from ..estimators.selection_tests import selection_tests
from ..estimators.sensitivity import sensitivity_curve
from ..reading.headers import AUTHORS, STUDIES, named
from ..results import Result, Row
from ..simulation import calibration as calibrating

UNADJUSTED = ("RE", "CHE", "CHE-ISCW")
_STEP_MODELS = ("CML", "ARGL", "Hedges1992")
Progress = Callable[[str, float], None]  # the work under way, and the share of it just finished
_Made = TypeVar("_Made")


class Settings(NamedTuple):
    cluster: str | None
    steps: tuple[float, ...]
    direction: Direction
    moderators: Moderators
    p: str | None
    rho: float
    level: float
    replicates: int
    seed: int


@dataclass(repr=False, eq=False)
class Analysis:
    """What `analyze` found. A part that could not be computed is None or absent, and `failures` says why."""

    data: pd.DataFrame  # `yi` and `vi`
    sample: str
    settings: Settings
    notes: list[str]  # on how the data were read
    data_warnings: list[str]
    results: dict[str, Result] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    tests: Result | None = None
    step_model: Result | None = None  # by maximum likelihood, with its bootstrap if it has an estimate
    regression: Result | None = None
    sensitivity: pd.DataFrame | None = None
    calibration: calibrating.Calibration | None = None

    def to_frame(self) -> pd.DataFrame:
        """Each method's mean with its interval, tau, and status."""
        rows = {}
        for name, result in self.results.items():
            mu, spread = (result.rows["mu"], [result.rows.get(part, Row(0.0)).estimate for part in ("tau2", "omega2")])
            tau = math.sqrt(sum(spread)) if "tau2" in result.rows else math.nan
            rows[name] = (name not in UNADJUSTED, mu.estimate, mu.ci_low, mu.ci_high, tau, str(result.status))
        columns = ["adjusted", "estimate", "ci_low", "ci_high", "tau", "status"]
        return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="method"), columns=columns)

    @property
    def warnings(self) -> list[str]:
        """Every warning and failure once, after the names of the methods that gave it."""
        sources: dict[str, list[str]] = {}
        parts = {**self.results, "Tests": self.tests, "Meta-regression": self.regression}
        for name, result in parts.items():
            for text in result.warnings if result else ():
                sources.setdefault(text, []).append(name)
        for name, reason in self.failures.items():
            sources.setdefault(f"Not computed. {reason}", []).append(name)
        return [*self.data_warnings, *(f"{', '.join(names)}: {text}" for text, names in sources.items())]

    def to_html(self, title: str = "Your meta-analysis") -> str:
        """The report: one self-contained page."""
        from .page import render  # loads Matplotlib

        return render(self, title)

    def __repr__(self) -> str:
        from .terminal import plain_text

        return plain_text(self)


def _data_warnings(data: pd.DataFrame, effects: Effects, settings: Settings) -> Iterator[str]:
    columns = [] if effects.clustered else data.columns.drop_duplicates(keep=False)
    labels = [[name] for name in named(columns, STUDIES)]
    for name, *year in labels or [[name, *named(columns, {"year"})] for name in named(columns, AUTHORS)]:
        if repeats := int(data[[name, *year]].dropna(subset=name).duplicated().sum()):
            yield (
                f"Study labels in {name!r} repeat ({repeats} of {len(data)} rows), but no cluster is given, so "
                "the effects are treated as independent and intervals may be too narrow. If they share "
                "participants or authors, name that column as the cluster (--cluster)."
            )
            break
    favoured, opposed = (effects.p <= settings.steps[0]).sum(), (effects.p >= 1 - settings.steps[0]).sum()
    if np.average(effects.y, weights=1 / effects.v) < 0 and opposed >= favoured:
        other = "negative" if settings.direction == "positive" else "positive"
        yield (
            f"The data lean against the {settings.direction} direction: the weighted mean is {other}, with "
            f"{opposed} significant {other} effects against {favoured}. If {other} results are the ones "
            f"favoured for reporting, give --direction {other}."
        )


def _attempt(analysis: Analysis, name: str, compute: Callable[[], _Made]) -> _Made | None:
    try:
        return compute()
    except (InputError, ArithmeticError, np.linalg.LinAlgError) as error:
        analysis.failures[name] = str(error) if isinstance(error, InputError) else f"Numerical failure: {error}."
        return None


def analyze(
    data: pd.DataFrame,
    cluster: str | None = None,
    *,
    moderators: Moderators = None,
    steps: float | Sequence[float] = (0.025,),
    direction: Direction = "positive",
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    cutoff: str | None = None,
    rho: float = 0.8,
    level: float = 0.95,
    replicates: int = 1999,
    seed: int = 1,
    calibrate: bool = False,
    progress: Progress | None = None,
) -> Analysis:
    """Compare unadjusted and adjusted means, and test for selective reporting: `compendium analyze` in Python.

    With a cluster the methods are CHE, PET/PEESE and the step models with two-stage bootstrap intervals.
    Without, they are the random-effects model, p-uniform, p-uniform* and Hedges1992. The first step is the
    significance level. Moderators add a meta-regression. One method's failure does not stop the others.

    >>> from compendium import load_example
    >>> analyze(load_example("hackshaw1998"), replicates=99).to_frame().index.tolist()
    ['RE', 'p-uniform', 'p-uniform*', 'Hedges1992']
    """
    check_probability("level", level, 0.95)
    if not (isinstance(replicates, Integral) and isinstance(seed, Integral) and replicates >= 2 and seed >= 0):
        raise InputError("Give whole numbers: 2 or more for the replicates, and 0 or more for the seed.")
    cuts, report = check_steps(steps, "steps"), progress or (lambda task, share: None)
    settings = Settings(cluster, cuts, direction, moderators, p, check_rho(rho), level, replicates, seed)
    effects = prepare(data, effect, variance, se, cluster=cluster, p=p, direction=direction)
    design(data, moderators, "moderators", effects)  # a mistake here is the user's to mend, not a method's failure
    shown = pd.DataFrame({"yi": effects.sign * effects.y, "vi": effects.v})
    notes, warnings = list(data.attrs.get("notes", [])), list(_data_warnings(data, effects, settings))
    analysis = Analysis(shown, effects.describe(), settings, notes, warnings)
    attempt = partial(_attempt, analysis)
    columns: dict[str, Any] = {"effect": effect, "variance": variance, "se": se, "direction": direction}
    options: dict[str, Any] = {**columns, "level": level}

    def step_model(name: str, **model: Any) -> Result:
        fit = selection_model(data, cuts, cluster=cluster, p=p, **options, **model)
        if not fit.converged:
            return fit
        return fit.bootstrap("two-stage", replicates, seed, progress=lambda n: report(name, n / replicates))

    methods: dict[str, Callable[[], Result]]
    if cluster is not None:
        methods = {
            "CHE": lambda: che(data, cluster, rho, **options),
            "CHE-ISCW": lambda: che(data, cluster, rho, "iscw", **options),
            "PET/PEESE": lambda: pet_peese(data, cluster, rho, **options),
            "CML": lambda: step_model("Bootstrapping CML"),
            "ARGL": lambda: step_model("Bootstrapping ARGL", estimator="ARGL"),
        }
    else:
        methods = {
            "RE": lambda: random_effects(data, knapp_hartung=len(data) > 1, **options),
            "p-uniform": lambda: p_uniform(data, cuts[0], p=p, cutoff=cutoff, **options),
            "p-uniform*": lambda: p_uniform_star(data, cuts[0], p=p, cutoff=cutoff, **options),
            "Hedges1992": lambda: step_model("Bootstrapping Hedges1992"),
        }
    # The step models go first, so that on a first run another process can compile the rest meanwhile.
    made = {name: attempt(name, methods[name]) for name in sorted(methods, key=lambda name: name not in _STEP_MODELS)}
    analysis.results = {name: result for name in methods if (result := made[name])}
    analysis.failures = {name: analysis.failures[name] for name in methods if name in analysis.failures}
    analysis.step_model = analysis.results.get("CML") or analysis.results.get("Hedges1992")
    if cluster is None and isinstance(analysis.step_model, Bootstrap):
        analysis.results["Hedges1992"] = analysis.step_model.fit  # the name stands for its Wald intervals
    analysis.tests = attempt("Tests", lambda: selection_tests(data, cuts[0], cluster, p=p, **columns))
    analysis.sensitivity = attempt(
        "Sensitivity curve", lambda: sensitivity_curve(data, alpha=cuts[0], cluster=cluster, p=p, **options)
    )
    if moderators:
        fit_regression = partial(step_model, "Bootstrapping the meta-regression", moderators=moderators)
        analysis.regression = attempt("Meta-regression", fit_regression)
    if calibrate:
        simulate = partial(calibrating.calibrate, data, cluster, alpha=cuts[0], rho=rho, rng=seed, **columns)
        analysis.calibration = attempt("Calibration", partial(simulate, progress=partial(report, "Calibrating")))
    return analysis
