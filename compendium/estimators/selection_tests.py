"""Tests of selective reporting: excess significance, its score-test refinements, and the likelihood ratio."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd
from scipy.special import ndtri

from ..errors import check_probability, listed
from ..results import Result, Row, Status
from .excess import NullFit, Test, clustered_test, independent_tests, null_fit
from .inputs import Direction, prepare


@dataclass(repr=False, eq=False, kw_only=True)
class SelectionTests(Result):
    """Tests of selective reporting. `details["recommended"]` names the row to read, or is None."""

    _tests: Mapping[str, Test]

    def to_frame(self) -> pd.DataFrame:
        """One row a test, with its two-sided p-value and the observed and expected significant effects."""
        tests = self._tests.values()
        return (
            super()
            .to_frame()
            .assign(
                p_two_sided=[test.p_two_sided for test in tests],
                observed=self.details["observed"],
                expected=[test.expected for test in tests],
            )
        )


def _fit_warnings(tests: Mapping[str, Test], fits: Mapping[str, NullFit]) -> Iterator[str]:
    if edge := [method.upper() for method, fit in fits.items() if not fit.interior]:
        yield (
            f"The effects vary less than sampling error allows: the {' and '.join(edge)} tau2 runs to its lower "
            "limit of -min(vi). Score tests that use it then rest on the most precise effect."
        )
    if missing := [name for name, test in tests.items() if math.isnan(test.p_value)]:
        yield f"No result for {listed(missing)}: there are too few effects, or significance is certain either way."


def selection_tests(
    data: pd.DataFrame,
    alpha: float = 0.025,
    cluster: str | None = None,
    *,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    direction: Direction = "positive",
) -> SelectionTests:
    """Test whether more effects are significant than their power explains."""
    check_probability("alpha", alpha, 0.025)
    effects = prepare(data, effect, variance, se, cluster=cluster, p=p, direction=direction)
    effects.require("a test of selective reporting", effects=2, clusters=2)
    significant = (effects.p <= alpha).astype(float)
    observed, warnings = int(significant.sum()), list(effects.warnings)
    if effects.clustered:
        fits = {
            m: null_fit(effects.y, effects.v, significant, -ndtri(alpha), m) for m in ("ml", "reml", "wls")
        }
        tests = {
            f"score-robust-{m}": clustered_test(fit, observed, effects.starts) for m, fit in fits.items()
        }
    else:
        tests, fits = independent_tests(effects.y, effects.v, effects.p, alpha)
    return SelectionTests(
        "Tests of selective reporting",
        "",
        {
            name: Row(statistic=test.statistic, df=test.df, p_value=test.p_value)
            for name, test in tests.items()
        },
        Status.CONVERGED,
        (*warnings, *_fit_warnings(tests, fits)),
        {"observed": observed},
        _tests=tests,
    )
