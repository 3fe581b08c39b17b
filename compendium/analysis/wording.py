"""An analysis in plain language, and its methods paragraph."""

import math
from collections.abc import Callable, Iterator
from importlib.metadata import version
from platform import python_version

import pandas as pd

from ..methods.catalogue import BY_KEY
from ..methods.excess.descriptions import SCORE_TEST_REFERENCE
from ..methods.selection.sensitivity import SENSITIVITY_REFERENCE
from ..results import Row, format_p, same_decimals
from ..simulation.calibration import Calibration
from .findings import Findings


def versions() -> dict[str, str]:
    libraries = ("compendium", "numpy", "scipy", "pandas", "numba")
    return {**{name: version(name) for name in libraries}, "Python": python_version()}


def _number_format(analysis: Findings) -> Callable[[float], str]:
    return same_decimals(math.sqrt(analysis.data.vi.median()))


def _interval(low: float, high: float, number: Callable[[float], str]) -> str:
    return "" if math.isnan(low) or math.isnan(high) else f"{number(low)} to {number(high)}"


def performance_table(calibration: Calibration) -> pd.DataFrame:
    summary = calibration.summary().reset_index()
    number = same_decimals(summary.rmse.median())
    share = "{:.0%}".format
    return pd.DataFrame(
        {
            "Method": summary.method,
            "lambda": summary.lambda1.map("{:g}".format),
            "Bias": summary.bias.map(number),
            "RMSE": summary.rmse.map(number),
            "Coverage": summary.coverage.map(share, na_action="ignore").fillna(""),
            "Estimated": summary.convergence.map(share),
        }
    )


def estimates_table(analysis: Findings) -> pd.DataFrame:
    frame = analysis.to_frame()
    number = _number_format(analysis)
    intervals = [_interval(row.ci_low, row.ci_high, number) for row in frame.itertuples()]
    return pd.DataFrame(
        {
            "Method": frame.index,
            "Adjusted": frame.adjusted.map({True: "yes", False: "no"}),
            "Mean": frame.estimate.map(lambda x: number(x) or "none"),
            f"{100 * analysis.settings.level:g}% interval": intervals,
            "tau": frame.tau.map(number),
            "Status": frame.status,
        }
    )


def tests_table(analysis: Findings) -> pd.DataFrame | None:
    """The tests, but with a cluster only the one that keeps its size, and only where it does."""
    if analysis.tests is None:
        return None
    frame = analysis.tests.to_frame()
    recommended = analysis.tests.details["recommended"]
    if analysis.settings.cluster is not None:
        if recommended is None:
            return None
        frame = frame.loc[[recommended]]
    return pd.DataFrame(
        {
            "Test": [
                f"{name} (read this one)" if name == recommended and len(frame) > 1 else name for name in frame.index
            ],
            "p": frame.p_value.map(format_p),
            "z": frame.statistic.map(lambda z: "" if math.isnan(z) else f"{z:z.2f}"),
            "Observed": frame.observed.astype(int).astype(str),
            "Expected": frame.expected.map(lambda x: "" if math.isnan(x) else f"{x:.1f}"),
        }
    )


def _with_interval(row: Row, analysis: Findings) -> str:
    number = _number_format(analysis)
    interval = _interval(row.ci_low, row.ci_high, number)
    return number(row.estimate) + (f" ({100 * analysis.settings.level:g}% interval {interval})" if interval else "")


def _means(analysis: Findings) -> Iterator[str]:
    clustered = analysis.settings.cluster is not None
    means = {name: result.rows["mu"] for name, result in analysis.results.items() if result.converged}
    plain, *adjusted = ("CHE", "CML", "ARGL") if clustered else ("RE", "p-uniform*", "Hedges1992")
    if plain in means:
        yield f"Taking the reported effects at face value, the mean is {_with_interval(means[plain], analysis)}."
    main = next((name for name in adjusted if name in means), None)
    if main is None:
        yield "No selection model gives an estimate for these data. The warnings say why."
        return
    yield f"Allowing for selection on significance, {main} puts it at {_with_interval(means[main], analysis)}."
    limits = {name: means[name] for name in adjusted if name in means and means[name].ci_low <= means[name].ci_high}
    holds_zero = {row.ci_low <= 0 <= row.ci_high for row in limits.values()}
    if len(holds_zero) > 1:
        yield f"{' and '.join(limits)} disagree on whether zero is ruled out, so the evidence is borderline."
    elif holds_zero:
        yield f"By {' and '.join(limits)}, a mean of zero is {'not ' if holds_zero.pop() else ''}ruled out."
    counts = list(analysis.step_model.details["counts"].values()) if analysis.step_model else []
    if counts and not any(counts[1:]):
        yield (
            "Every effect is significant. Unless the p-values are all very small, the selection models cannot be "
            "trusted then. With independent effects and little heterogeneity, p-uniform does better."
        )
    elif counts and not counts[0]:
        yield "No effect is significant in the chosen direction, so the adjustment has little to go on."


def _test(analysis: Findings) -> Iterator[str]:
    if analysis.tests is None:
        return
    name = analysis.tests.details["recommended"]
    if name is None:
        yield "No test of selective reporting is known to keep its error rate for data like these, so none is read."
        return
    p = analysis.tests.rows[name].p_value
    stated = f"{name}, one-sided p {'< 0.001' if p < 0.001 else f'= {p:.3f}'}"
    if p < 0.05:
        yield (
            f"More effects are significant than their power explains ({stated}). Selective reporting would "
            "do that, but so can true effects that are not normally distributed."
        )
    else:
        yield (
            f"There is no clear excess of significant effects ({stated}). Such tests often miss real "
            "selection, so this does not show that there is none."
        )


def reading(analysis: Findings) -> list[str]:
    """What the results suggest, following the source papers' advice."""
    sentences = [*_means(analysis), *_test(analysis)]
    if analysis.sensitivity is not None and math.isfinite(fifth := analysis.sensitivity.estimate[0.2]):
        sentences.append(
            "If non-significant results had a fifth of the chance of being reported, the mean would be "
            f"{_number_format(analysis)(fifth)}."
        )
    if analysis.calibration is not None:
        rmse = analysis.calibration.summary().rmse.dropna()
        best = rmse.groupby("lambda1", sort=False).idxmin()
        ranking = "; ".join(f"{method} at lambda {weight:g}" for weight, method in best)
        sentences.append(f"In simulations with your standard errors, the most accurate method was: {ranking}.")
    return [
        *sentences,
        "No method is best in all conditions. Report the adjusted means beside the unadjusted one, as a "
        "sensitivity analysis: they assume normal true effects and selection on p-values alone, and do not "
        "correct for p-hacking.",
    ]


def methods_paragraph(analysis: Findings) -> str:
    """A paragraph for a manuscript, naming only the methods that ran."""
    settings = analysis.settings
    values = {
        "steps": " and ".join(f"{step:g}" for step in settings.steps),
        "rho": f"{settings.rho:g}",
        "replicates": f"{settings.replicates:,}",
    }
    parts = [
        f"We analysed {analysis.sample}, assuming that {settings.direction} results were favoured for reporting.",
        *(BY_KEY[key].sentence.format(**values) for key in analysis.results),
    ]
    if tests_table(analysis) is not None:
        summed = ", with the scores summed within studies" if settings.cluster is not None else ""
        parts.append(f"We tested for excess significance with a score test (Pustejovsky, n.d.){summed}.")
    if analysis.sensitivity is not None:
        parts.append("We also fitted the selection model under fixed weights (Vevea & Woods, 2005).")
    return " ".join([*parts, f"Analyses used compendium {version('compendium')} with seed {settings.seed}."])


def references(analysis: Findings) -> list[str]:
    """The works that the methods paragraph cites."""
    cited = {reference for key in analysis.results for reference in BY_KEY[key].references}
    if tests_table(analysis) is not None:
        cited.add(SCORE_TEST_REFERENCE)
    if analysis.sensitivity is not None:
        cited.add(SENSITIVITY_REFERENCE)
    return sorted(cited, key=str.casefold)
