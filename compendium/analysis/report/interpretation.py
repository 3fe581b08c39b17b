"""What lies behind the answer, in plain sentences. None of them rests on a fit that its own warnings disown."""

import math
from collections.abc import Iterator

from ...estimators.small_study.funnel_tests import FEWEST_FOR_FUNNEL
from ..catalogue import LABELS
from .answer import in_prose
from .findings import STRONGEST_SELECTION, Findings
from .numerals import Numerals, significant_digits, stated_p, times

_FUNNEL_LEVEL = 0.1  # not .05, since the tests have little power
ABOUT_INTERVALS = (
    "A Wald interval is the estimate plus and minus a multiple of its standard error. A posterior interval is "
    "Bayesian, and the others are confidence intervals. One that is widened was narrower than the fixed-effect one."
)
ABOUT_WEIGHT = (
    "In the adjusted mean, the models of selection and p-hacking start with half of the weight. The share that they "
    "end with is not a test, and it depends on the models and their priors."
)
_ADVICE = (
    "No method is best in all conditions, and in simulations every adjusted interval can cover less often than it "
    "claims. Report the adjusted means beside the unadjusted one, as a sensitivity analysis."
)


def _weight(findings: Findings) -> Iterator[str]:
    model = findings.step_model
    if model is None:
        return
    counts = model.details["counts"]
    if not model.converged or not all(list(counts.values())[:2]):
        yield "The strength of selection cannot be estimated from these data."
        return
    for number, (label, count) in enumerate(list(counts.items())[1:], 1):
        weight = model.rows[f"lambda{number}"]
        if not (count and 0 < weight.estimate < math.inf):
            continue
        which = "a non-significant result" if len(counts) == 2 else f"a result with one-sided {label}"
        limits = f"{times(weight.ci_low)} to {times(weight.ci_high)}"
        interval = (
            f" ({Numerals(findings).level} bootstrap interval {limits})" if weight.ci_low < weight.ci_high else ""
        )
        verdict = ""
        if weight.ci_low <= 1 <= weight.ci_high:
            verdict = " That interval includes 1, so there may be no selection."
        elif weight.ci_low > 1:
            verdict = " Selection for significance would put that below 1, so the model may not suit these data."
        yield (
            f"The step model estimates that {which} is {times(weight.estimate)} times as likely to be reported as a "
            f"significant one{interval}.{verdict}"
        )


def recommended_test(findings: Findings) -> str | None:
    return findings.tests.details["recommended"] if findings.tests else None


def _excess(findings: Findings) -> Iterator[str]:
    if findings.tests is None:
        return
    name = recommended_test(findings)
    if name is None:
        yield findings.tests.details["reason"]
        return
    p = findings.tests.rows[name].p_value
    stated = f"{LABELS[name].lower()}, one-sided {stated_p(p)}"
    if p < 0.05:
        yield (
            f"More results are significant than the studies' power explains ({stated}). Selective reporting would do "
            "that, but so can true effects that are not normally distributed."
        )
    else:
        yield f"There is no clear excess of significant results ({stated}). Such tests often miss real selection."
    if caveat := findings.tests.details["caveat"]:
        yield caveat


def signs_of_selection(findings: Findings) -> list[str]:
    return [*_weight(findings), *_excess(findings)]


def recommended_funnel_test(findings: Findings) -> str | None:
    """Egger's test, if there are enough studies to read it."""
    if findings.funnel is None or findings.data.study.nunique() < FEWEST_FOR_FUNNEL:
        return None
    name = "egger" if findings.settings.cluster is None else "egger-robust"
    row = findings.funnel.rows[name]
    return name if row.df >= 4 and not math.isnan(row.p_value) else None


def funnel_lean(findings: Findings) -> int:
    """1 if small studies clearly lean to the favoured side, -1 if away from it, and otherwise 0."""
    name = recommended_funnel_test(findings)
    if findings.funnel is None or name is None or findings.funnel.rows[name].p_value >= _FUNNEL_LEVEL:
        return 0
    return 1 if findings.is_further_in_favour(findings.funnel.rows[name].estimate, 0.0) else -1


def _funnel(findings: Findings) -> Iterator[str]:
    name = recommended_funnel_test(findings)
    if findings.funnel is not None and not findings.funnel.converged:
        yield " ".join(["There is no funnel test.", *findings.funnel.warnings])
        return
    if findings.funnel is None or name is None:
        yield "No funnel test can tell. That needs ten studies or more, of which a few do not dominate."
        return
    stated = f"{LABELS[name]}, {stated_p(findings.funnel.rows[name].p_value)}"
    lean = funnel_lean(findings)
    if lean == 0:
        yield f"Small studies do not clearly differ from large ones ({stated}), though such tests have little power."
    elif lean > 0:
        yield f"Small studies lean to the favoured side ({stated}). Bias is one cause, but they may also truly differ."
    else:
        yield f"Small studies lean away from the favoured side ({stated}). Selection would do the opposite."


def small_studies(findings: Findings) -> list[str]:
    """Whether small studies differ, and what the mean would be in a study of infinite size."""
    if not findings.sizes_vary:
        return ["The studies are too alike in size to tell, so we ran no funnel test."]
    sentences = list(_funnel(findings))
    say = Numerals(findings)
    usable = filter(findings.is_usable, findings.adjustments(extrapolating=True))
    if means := [f"{say.mean(key)} by {in_prose(key)}" for key in usable]:
        premise = (
            "If that difference is bias too" if funnel_lean(findings) > 0 else "Allowing for a trend with size anyway"
        )
        sentences.append(
            f"{premise}, the {say.mean_name} is {', or '.join(means)}. Such extrapolation can be far off when nothing "
            "is biased."
        )
    return sentences


def _spread(findings: Findings) -> Iterator[str]:
    spread = findings.heterogeneity
    if spread is None or math.isnan(spread.prediction_low):
        return
    say = Numerals(findings)
    on_scale = f" on the scale of the {say.scale.name}" if say.scale.is_transformed else ""
    yield (
        f"At face value, the true effects' standard deviation is estimated as {say.plain(spread.tau)}{on_scale} (I² = "
        f"{spread.i2:.0%}). A new study's true {say.scale.own_name or 'effect'} would lie in "
        f"{say.interval(spread.prediction_low, spread.prediction_high)} ({say.level} prediction interval)."
    )


def _selection_needed(findings: Findings) -> Iterator[str]:
    needed = findings.selection_needed
    if needed is None or math.isnan(needed.for_mean) or needed.for_mean == 1 or findings.worst_case is None:
        return
    say = Numerals(findings)
    if math.isinf(needed.for_mean):
        yield (
            f"Even if significant results were {STRONGEST_SELECTION} times as likely to be reported as others, the "
            f"step model's estimate would not reach {say.no_effect}."
        )
    else:
        yield (
            f"To bring the step model's estimate to {say.no_effect}, significant results would have to be "
            f"{significant_digits(needed.for_mean, 2)} times as likely to be reported as others."
        )
    if 1 < needed.for_limit < math.inf:
        ratio = significant_digits(needed.for_limit, 2)
        yield f"If they were known to be {ratio} times as likely, its Wald interval would just reach {say.no_effect}."


def _non_significant(findings: Findings) -> Iterator[str]:
    if findings.worst_case is None or not findings.worst_case.converged:
        return
    mean = findings.worst_case.rows["mu"]
    yield (
        "The results that are not significant in the favoured direction give "
        f"{Numerals(findings).with_interval(findings.shown(mean), 'Wald')}. Selection for significance cannot have "
        "inflated that figure. It is no bound on the other estimates, which also model the results that are missing."
    )


def _without_one_study(findings: Findings) -> Iterator[str]:
    if moved := findings.influence:
        tried_all = moved.tried == findings.data.study.nunique()
        tried = "each study" if tried_all else f"each of the {moved.tried} most influential studies"
        yield (
            f"We left out {tried} in turn. The adjusted mean moves most without {moved.study!r}, to "
            f"{Numerals(findings).own(moved.estimate)}."
        )


def _under_other_priors(findings: Findings) -> Iterator[str]:
    if findings.prior_sensitivity:
        details = findings.average.details
        half, twice = map(Numerals(findings).own, findings.prior_sensitivity.values())
        yield (
            f"The adjusted mean takes a large {findings.scale.name} to be {significant_digits(details['prior_scale'])} "
            f"({details['prior_scale_source']}). With half that prior scale it is {half}, and with twice it is {twice}."
        )


def robustness(findings: Findings) -> list[str]:
    parts = (_spread, _without_one_study, _under_other_priors, _selection_needed, _non_significant)
    return [*filter(None, (" ".join(part(findings)) for part in parts)), _ADVICE]


def simulated_performance(findings: Findings) -> list[str]:
    calibration = findings.calibration
    if calibration is None:
        return []
    best = calibration.summary().rmse.dropna().groupby("lambda1", sort=False).idxmin()
    ranking = [f"{in_prose(method)} at λ = {weight:g}" for weight, method in best]
    ranking.append(f"{in_prose(calibration.under_hacking().rmse.idxmin())} under p-hacking")
    return [
        f"In simulations with your standard errors, the most accurate method was: {'; '.join(ranking)}.",
        calibration.describe(),
    ]
