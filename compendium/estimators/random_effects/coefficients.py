"""A meta-regression's rows: a test for each coefficient, and the omnibus test of all but the intercept.

For q coefficients b with estimated covariance V, the omnibus test starts from the Wald statistic Q = b' V^-1 b.

    known weights:     Q is chi-squared on q df
    Knapp-Hartung:     V is scaled by r'Wr / (k - p), and Q / q is F on q and k - p df (Knapp and Hartung, 2003)
    CR2:               Q (df - q + 1) / (df q) is F on q and df - q + 1 df, for the df of `cr2.py`. This is the
                       approximate Hotelling test (Tipton and Pustejovsky, 2015), which clubSandwich calls HTZ
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import chdtrc, fdtrc

from ..effects import Effects
from ..errors import listed
from ..moderators import Design
from ..numerics.arrays import Floats
from ..results import Row, wald_row
from .cr2 import Contrasts, robust_fit
from .meta_regression import weighted_regression

_MOST_FOR_HOTELLING = 40  # coefficients; its memory grows as their fourth power


def _tested(design: Design) -> Floats:
    """The omnibus hypothesis. Orthonormal rows state the same one as the user's, and keep V well conditioned."""
    rows = design.to_user[[i for i, name in enumerate(design.names) if name != "Intercept"]]
    return np.linalg.qr(rows.T)[0].T if len(rows) else rows


def _contrasts(design: Design, more: Mapping[str, Floats] | None) -> dict[str, Floats]:
    return {**(more or {}), **{f"mu:{name}": row for name, row in zip(design.names, design.to_user, strict=False)}}


def _omnibus(estimate: Floats, covariance: Floats, df: float, factor: float = 1.0) -> Row:
    """An F test with this denominator df, or without one a chi-squared test."""
    count = len(estimate)
    if df <= 0 or np.linalg.matrix_rank(covariance) < count:
        return Row()
    wald = float(estimate @ np.linalg.solve(covariance, estimate))
    if math.isnan(df):
        return Row(statistic=wald, df=count, p_value=chdtrc(count, wald))
    statistic = factor * wald / count
    return Row(statistic=statistic, df=df, p_value=fdtrc(count, df, statistic))


def weighted_rows(
    effects: Effects,
    design: Design,
    level: float,
    tau2: float,
    knapp_hartung: bool,
    more: Mapping[str, Floats] | None = None,
) -> dict[str, Row]:
    """For independent effects. `more` names other combinations of the basis's coefficients to give rows for."""
    beta, covariance, q, _ = weighted_regression(effects.y, effects.v + tau2, design.basis)
    df = len(effects.y) - len(beta) if knapp_hartung else math.nan
    if knapp_hartung:
        covariance = covariance * (q / df if q / df > 1e-20 else 0.0)  # an exact fit leaves only rounding error
    rows = {
        name: wald_row(float(row @ beta), math.sqrt(row @ covariance @ row), level, df)
        for name, row in _contrasts(design, more).items()
    }
    if len(tested := _tested(design)):
        rows["omnibus"] = _omnibus(tested @ beta, tested @ covariance @ tested.T, df)
    return rows


def _hotelling(fit: Contrasts) -> Row:
    if not fit.has_variance:
        return Row()
    df = fit.df - len(fit.estimate) + 1
    return _omnibus(fit.estimate, fit.covariance, df, df / fit.df)


def robust_rows(
    effects: Effects,
    design: Design,
    level: float,
    rho: float,
    components: tuple[float, float] = (0.0, 0.0),
    iscw: bool = False,
    more: Mapping[str, Floats] | None = None,
) -> tuple[dict[str, Row], float]:
    """As `weighted_rows`, by CR2 under the CHE covariance with this tau2 and omega2. Also r'Wr."""
    contrasts = _contrasts(design, more)
    hypotheses = [row[None] for row in contrasts.values()]
    tested = _tested(design)
    has_omnibus = 0 < len(tested) <= _MOST_FOR_HOTELLING
    fit = robust_fit(effects, design.basis, hypotheses + [tested] * has_omnibus, rho, *components, iscw)
    rows = {}
    for name, contrast in zip(contrasts, fit.contrasts, strict=False):
        estimate, se = contrast.estimate.item(), math.sqrt(abs(contrast.covariance.item()))
        rows[name] = wald_row(estimate, se, level, contrast.df) if contrast.has_variance else Row(estimate)
    if len(tested):
        rows["omnibus"] = _hotelling(fit.contrasts[-1]) if has_omnibus else Row()
    return rows, fit.q


def inference_warnings(rows: Mapping[str, Row]) -> tuple[str, ...]:
    """Why a test is missing, or cannot be trusted."""
    rows = {name: row for name, row in rows.items() if name not in ("tau2", "omega2", "begg")}
    if any(row.se == 0 for row in rows.values()):
        return ("The model fits every study exactly, so the standard error is 0 and there is no test.",)
    terms = {name.removeprefix("mu:"): row for name, row in rows.items() if name.startswith("mu:") or name == "omnibus"}
    warnings = []
    if any(row.df < 4 for row in rows.values()):
        where = f" for {sum(row.df < 4 for row in terms.values())} of {len(terms)} tests" if terms else ""
        warnings.append(
            f"There are fewer than 4 degrees of freedom{where}: a few studies dominate, and the test is unreliable."
        )
    if withheld := [
        name for name, row in (terms or rows).items() if math.isfinite(row.estimate) and math.isnan(row.se)
    ]:
        remedy = " If it is a category of one, merge that with another." if terms else ""
        warnings.append(f"No standard error for {listed(withheld)}: one study alone decides the estimate.{remedy}")
    if "omnibus" in rows and math.isnan(rows["omnibus"].p_value):
        warnings.append("There is no omnibus test: the studies are too few for these coefficients. Use fewer.")
    return tuple(warnings)


def regression_details(design: Design) -> dict[str, Any]:
    """The reference levels, and how many coefficients the omnibus test covers."""
    if not design.names:
        return {}
    return {"reference_levels": dict(design.references), "omnibus_df": len(_tested(design))}


def regression_description(design: Design, test: str) -> str:
    """What a result's description adds for moderators."""
    count = len(_tested(design))
    omnibus = f"; omnibus is the {test} test of {count} coefficient{'s' * (count > 1)}" if count else ""
    return omnibus + "".join(f"; the reference level of {name} is {level}" for name, level in design.references)


def explained_share(residual: float, total: float) -> float:
    """R2, the share of the heterogeneity that the moderators account for (Raudenbush, 2009)."""
    return max(1 - residual / total, 0.0) if total > 0 else math.nan
