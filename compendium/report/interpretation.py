"""What lies behind the answer, in plain sentences. None of them rests on a fit that its own warnings disown."""

import math
from collections.abc import Iterator

from ..methods.catalogue import LABELS
from ..methods.small_study.funnel_tests import FEWEST_FOR_FUNNEL
from ..simulation.calibration import Calibration
from .answer import answer, assumptions, in_prose
from .findings import STRONGEST_SELECTION, Findings
from .numerals import Numerals, chance, significant_digits, stated_p, times

EFFECT_FREE = (
    "A standardised difference enters its own variance, which can look like selection. So the adjusted mean and the "
    "tests used variances without that term, while each effect kept its own p-value."
)


def _share_of_weight(findings: Findings) -> Iterator[str]:
    if findings.headline:
        bias = findings.results[findings.headline.method].rows["P(bias)"].estimate
        yield (
            f"Models with selection or p-hacking get {chance(bias)} of the weight in the adjusted mean, having "
            "started with 50%. That share is not a test, and it depends on the models and their priors."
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
            f" ({Numerals(findings).level} confidence interval {limits})" if weight.ci_low < weight.ci_high else ""
        )
        verdict = (
            " That interval includes 1, so there may be no selection." if weight.ci_low <= 1 <= weight.ci_high else ""
        )
        yield (
            f"The step model estimates that {which} is {times(weight.estimate)} times as likely to be reported as a "
            f"significant one{interval}.{verdict}"
        )
    if findings.scale.se_follows_effect:
        yield (
            "The step model and p-uniform* take the variances as they are. Effects of this kind enter their own "
            "variances, which can mislead both when the studies are small."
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
    variances = [EFFECT_FREE] if findings.has_effect_free_variances else []
    return [*_share_of_weight(findings), *_weight(findings), *_excess(findings), *variances]


def recommended_funnel_test(findings: Findings) -> str | None:
    """Where an effect enters its own standard error, the test on sample size is the sounder one."""
    if findings.funnel is None or findings.data.study.nunique() < FEWEST_FOR_FUNNEL:
        return None
    on_size = ("egger-n", "egger-robust-n") if findings.scale.se_follows_effect else ()
    rows = findings.funnel.rows
    usable = (
        name for name in (*on_size, "egger", "egger-robust") if name in rows and not math.isnan(rows[name].p_value)
    )
    return next((name for name in usable if rows[name].df >= 4), None)


def _funnel(findings: Findings) -> Iterator[str]:
    if findings.funnel is None:
        return
    name = recommended_funnel_test(findings)
    if name is None:
        yield "We do not read the funnel tests. They need ten studies or more, of which a few do not dominate."
        return
    test = findings.funnel.rows[name]
    stated = f"{LABELS[name]}, {stated_p(test.p_value)}"
    if test.p_value >= 0.1:
        yield f"Small studies do not clearly differ from large ones ({stated}), though such tests have little power."
        return
    is_favoured = (test.estimate > 0) == (findings.settings.direction == "positive")
    causes = (
        "Bias is one cause, but they may also truly differ."
        if is_favoured
        else "Selection in the favoured direction would do the opposite."
    )
    lean = "further towards" if is_favoured else "away from"
    yield f"Small studies lean {lean} the favoured side ({stated}). {causes}"
    is_free = name.endswith("-n") or findings.has_effect_free_variances
    if not is_free and (findings.scale.se_follows_effect or findings.settings.measure is None):
        yield "An effect can also enter its own standard error, which alone makes a funnel asymmetric."


def small_studies(findings: Findings) -> list[str]:
    """Whether small studies differ, and what the mean would be if that difference were bias."""
    extrapolating = findings.adjustments(extrapolating=True)
    if not findings.sizes_vary:
        names = " and ".join(map(in_prose, extrapolating))
        return [f"The studies are too alike in size to tell. So {names} cannot be estimated."]
    sentences = list(_funnel(findings))
    say = Numerals(findings)
    if means := [f"{say.mean(key)} by {in_prose(key)}" for key in extrapolating if findings.is_usable(key)]:
        sentences.append(
            f"If {'that' if sentences else 'any such'} difference is bias too, the {say.mean_name} is "
            f"{', or '.join(means)}. Such extrapolation can be far off when nothing is biased."
        )
    return sentences


def _selection_needed(findings: Findings) -> Iterator[str]:
    needed = findings.selection_needed
    if needed is None or math.isnan(needed.for_mean) or needed.for_mean == 1 or findings.worst_case is None:
        return
    say = Numerals(findings)
    if math.isinf(needed.for_mean):
        yield (
            f"Even if significant results were {STRONGEST_SELECTION} times as likely to be reported as others, the "
            f"{say.mean_name} would not reach {say.no_effect}."
        )
    else:
        yield (
            f"To bring the {say.mean_name} to {say.no_effect}, significant results would have to be "
            f"{significant_digits(needed.for_mean, 2)} times as likely to be reported as others."
        )
    if 1 < needed.for_limit < math.inf:
        ratio = significant_digits(needed.for_limit, 2)
        yield f"Its interval would reach {say.no_effect} if they were {ratio} times as likely."


def _calibration(calibration: Calibration) -> str:
    rmse = calibration.summary().rmse.dropna()
    best = rmse.groupby("lambda1", sort=False).idxmin()
    ranking = [f"{in_prose(method)} at λ = {weight:g}" for weight, method in best]
    ranking.append(f"{in_prose(calibration.under_hacking().rmse.idxmin())} under p-hacking")
    return f"In simulations with your standard errors, the most accurate method was: {'; '.join(ranking)}."


def robustness(findings: Findings) -> list[str]:
    say = Numerals(findings)
    sentences = []
    if (spread := findings.heterogeneity) and not math.isnan(spread.prediction_low):
        on_scale = f" on the scale of the {say.scale.name}" if say.scale.is_transformed else ""
        sentences.append(
            f"True effects vary with an estimated standard deviation of {say.plain(spread.tau)}{on_scale} (I² = "
            f"{spread.i2:.0%}). At face value, a new study's true {say.scale.own_name or 'effect'} would lie in "
            f"{say.interval(spread.prediction_low, spread.prediction_high)} ({say.level} prediction interval)."
        )
    if findings.worst_case is not None and findings.worst_case.converged:
        worst = say.with_interval(findings.shown(findings.worst_case.rows["mu"]))
        sentences.append(
            f"The non-significant results alone give {worst}. That is a worst case for selection on significance "
            "alone, and not for p-hacking or other biases."
        )
    sentences += filter(None, [" ".join(_selection_needed(findings))])
    if moved := findings.influence:
        tried_all = moved.tried == findings.data.study.nunique()
        tried = "each study" if tried_all else f"each of the {moved.tried} most influential studies"
        sentences.append(
            f"We left out {tried} in turn. The adjusted mean moves most without {moved.study!r}, to "
            f"{say.own(moved.estimate)}."
        )
    if findings.headline and findings.prior_sensitivity:
        details = findings.results[findings.headline.method].details
        half, twice = map(say.own, findings.prior_sensitivity.values())
        sentences.append(
            f"The adjusted mean takes a large {say.scale.name} to be {significant_digits(details['prior_scale'])} "
            f"({details['prior_scale_source']}). With half that prior scale it is {half}, and with twice it is {twice}."
        )
    if findings.calibration is not None:
        sentences.append(_calibration(findings.calibration))
    return [*sentences, *findings.notes_on("Sensitivity curve", "Worst case")]


ADVICE = (
    "No method is best in all conditions, and in simulations every adjusted interval can cover less often than it "
    "claims. Report the adjusted means beside the unadjusted one, as a sensitivity analysis."
)


def reading(findings: Findings) -> list[str]:
    return [
        *answer(findings),
        *assumptions(findings),
        *signs_of_selection(findings),
        *small_studies(findings),
        *robustness(findings),
        ADVICE,
    ]
