"""Tests of selective reporting: excess significance, its score-test refinements, and the likelihood ratio."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ...errors import check_probability, listed
from ...results import Cause, Result, Row, Status, caution
from ..blocks import Block
from ..inputs import Direction, Effects, prepare
from ..moderators import Moderators, design
from ..selection.selection_model import selection_model
from . import statistics as excess
from .simulated_null import FitNull, robust_z, simulated_tests
from .statistics import MOST_POWER, NullFit
from .with_moderators import regression_null_fit

FEWEST_TO_SIMULATE = 15  # studies: the fewest in the `simulated_test` study


@dataclass(repr=False, eq=False, kw_only=True)
class SelectionTests(Result):
    """Tests of selective reporting. `details["recommended"]` names the row to read, or is None."""

    _columns: Mapping[str, list[float]]

    def to_frame(self) -> pd.DataFrame:
        """One row a test, with its two-sided p-value and the observed and expected significant effects."""
        return super().to_frame().assign(**self._columns)


def _warnings(effects: Effects, observed: int, rows: Mapping[str, Row], fits: Mapping[str, NullFit]) -> Iterator[str]:
    if observed == 0:
        yield caution(
            Cause.NONE_SIGNIFICANT, "No effect is significant in the chosen direction, so there can be no excess."
        )
    if fits["ml"].expected[0] > MOST_POWER * len(effects.y):
        yield (
            caution(
                Cause.ROUTINE,
                f"Over {MOST_POWER:.0%} of the effects are expected to be significant without any selection. "
                "Robust score tests then reject too often, even the simulated one.",
            )
        )
    if effects.clustered and effects.clusters < FEWEST_TO_SIMULATE:
        yield caution(
            Cause.ROUTINE, f"With fewer than {FEWEST_TO_SIMULATE} studies, the clustered tests' size is not known."
        )
    if not effects.clustered and fits["wls"].tau2[0] > 0 and rows["tes-fe"].p_value < 0.1:
        yield caution(
            Cause.ROUTINE, "The tes-fe tests take heterogeneity for selection; read score-parametric or lrt instead."
        )
    if edge := [method.upper() for method, fit in fits.items() if not fit.interior[0]]:
        yield (
            caution(
                Cause.ROUTINE,
                f"The effects vary less than sampling error allows: the {' and '.join(edge)} tau2 runs to its "
                "lower limit of -min(vi). Score tests that use it then rest on the most precise effect.",
            )
        )
    if missing := [name for name, row in rows.items() if math.isnan(row.p_value)]:
        yield caution(
            Cause.ROUTINE,
            f"No result for {listed(missing)}: there are too few effects, or significance is a certainty.",
        )


def _ratio_test_with_moderators(
    data: pd.DataFrame, effects: Effects, step: float, moderators: Moderators
) -> excess.Test:
    """Both models hold tau2 at 0 or above."""
    z = np.array([math.nan])
    # The effects are signed and in order already. New names cannot clash with a moderator's.
    ordered = data.iloc[effects.order].assign(**{" y": effects.y, " v": effects.v, " p": effects.p})
    if 0 < step < 1:
        fit = partial(selection_model, ordered, step, moderators=moderators, effect=" y", variance=" v", p=" p")
        free, null = fit(), fit(fixed_lambdas=1.0)
        gain = max(free.details["log_likelihood"] - null.details["log_likelihood"], 0.0)
        z = np.sign([free.rows["lambda1"].estimate - 1]) * math.sqrt(2 * gain)
    return excess.Test(z, ndtr(z), 2 * ndtr(-abs(z)))


def selection_tests(
    data: pd.DataFrame,
    alpha: float = 0.025,
    cluster: str | None = None,
    *,
    moderators: Moderators = None,
    seed: int = 1,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    direction: Direction = "positive",
) -> SelectionTests:
    """Test whether more effects are significant than their power explains.

    The rows are the test of excess significance (Ioannidis and Trikalinos, 2007) at the fixed-effect mean,
    without heterogeneity ("fe") and with it ("wls"); the selection model's likelihood-ratio test; and
    Pustejovsky's score tests, which divide the same expected minus observed count by a variance that allows
    for estimating mu and tau2. `statistic` is a z, negative for an excess, and `p_value` is one-sided.
    With `moderators`, a formula or a list of columns, the mean without selection is a regression.

    With `cluster` there are only the robust score tests, with the scores summed within each study. Three are
    referred to t(studies - 1), and the ML row's `p_design_effect` is a second p-value. `score-simulated` keeps its
    size best: it is referred to 999 samples simulated from the fitted model with the given `seed`, or 199 for
    over 2,000 effects.

    >>> from compendium import load_example
    >>> tests = selection_tests(load_example("bangertdrowns2004")).to_frame()
    >>> tests.loc["score-parametric", ["observed", "expected", "p_value"]].round(2).tolist()
    [14.0, 12.4, 0.19]
    """
    check_probability("alpha", alpha, 0.025)
    effects = prepare(data, effect, variance, se, cluster=cluster, p=p, direction=direction)
    effects.require("a test of selective reporting", effects=2, clusters=2)
    regression = design(data, moderators, "moderators", effects)
    x = regression.basis if regression.names else None
    fit_null: FitNull = excess.null_fit if x is None else partial(regression_null_fit, x)
    block = Block(effects.y, effects.v, effects.starts[None])
    significant = effects.p <= alpha
    critical = -ndtri(alpha)
    observed = int(significant.sum())
    warnings = list(effects.warnings)
    extra = {}
    if effects.clustered:
        fits = {name: fit_null(block, significant, critical, name) for name in ("ml", "reml", "wls")}
        tests = {f"score-robust-{name}": excess.clustered_test(block, fit) for name, fit in fits.items()}
        draws = 999 if len(data) <= 2000 else 199
        (tests["score-simulated"],) = simulated_tests(
            block, significant, critical, x, [robust_z], draws, np.random.default_rng(seed)
        )
        extra["p_design_effect"] = [excess.design_effect_p(block, fits["ml"]).item(), *[math.nan] * 3]
        sound = ["score-simulated"] if effects.clusters >= FEWEST_TO_SIMULATE else []
    else:
        step = excess.movable_steps(block, effects.p, alpha)[0]
        if x is None:
            tests, fits = excess.independent_tests(block, effects.p, alpha)
        else:
            fits = {name: fit_null(block, significant, critical, name) for name in ("fe", "wls", "ml", "reml")}
            tests = excess.tests_from_fits(block, fits, _ratio_test_with_moderators(data, effects, step, moderators))
        sound = ["score-parametric", "lrt"] if fits["ml"].interior[0] else ["lrt"]
        if step != alpha and 0 < step < 1:
            moved = f"Fewer than two effects lie on one side of alpha, so lrt's step is p = {step:.2g}."
            warnings.append(caution(Cause.ROUTINE, moved))
    rows = {
        name: Row(statistic=test.statistic.item(), df=test.df, p_value=test.p_value.item())
        for name, test in tests.items()
    }
    usable = [name for name, row in rows.items() if not math.isnan(row.p_value)]
    return SelectionTests(
        "Tests of selective reporting" + (", clustered by study" if effects.clustered else ""),
        f"{effects.describe()}, {observed} significant at one-sided {alpha:g}; a negative z means an excess",
        rows,
        Status.CONVERGED if usable else Status.NOT_IDENTIFIED,
        (*warnings, *_warnings(effects, observed, rows, fits)),
        {"observed": observed, "recommended": next((name for name in sound if name in usable), None)},
        _columns={
            "p_two_sided": [test.p_two_sided.item() for test in tests.values()],
            "observed": [float(observed)] * len(tests),
            "expected": [np.asarray(test.expected).item() for test in tests.values()],
            **extra,
        },
    )
