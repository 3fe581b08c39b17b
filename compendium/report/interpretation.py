"""An analysis in plain sentences. None of them rests on a fit that its own warnings disown."""

import math
from collections.abc import Iterator

from ..methods.catalogue import LABELS
from ..methods.small_study.funnel_tests import FEWEST_FOR_FUNNEL
from ..scales import SCALES
from ..simulation.calibration import Calibration
from .findings import STRONGEST_SELECTION, Findings
from .numerals import Numerals, chance, stated_p

_FEW_STUDIES = 10


def _strength(probability: float) -> str:
    """Bayes factors of 3 and 10 divide the grades, since the probability started at one half."""
    odds = max(probability, 1 - probability) / max(min(probability, 1 - probability), 1e-9)
    if odds < 3:
        return "no clear evidence either way"
    return f"{'strong' if odds > 10 else 'some'} evidence {'for' if probability > 0.5 else 'against'} it"


def _direction(findings: Findings) -> Iterator[str]:
    direction = findings.settings.direction
    is_ratio = findings.scale.to_own(0.0) == 1
    favoured = f"ratios {'above' if direction == 'positive' else 'below'} 1" if is_ratio else f"{direction} results"
    if findings.settings.direction_source == "data":
        yield f"The data lean {direction}, so {favoured} are taken as favoured for reporting; --direction changes that."
    else:
        yield f"{favoured.capitalize()} are taken as favoured for reporting."


def answer(findings: Findings) -> list[str]:
    """The few sentences that open the report."""
    say = Numerals(findings)
    sentences = list(_direction(findings))
    if findings.unadjusted in findings.results and findings.results[findings.unadjusted].converged:
        sentences.append(
            f"At face value, the {say.mean_name} is {say.with_interval(findings.mean(findings.unadjusted))}."
        )
    if findings.headline is None:
        return [*sentences, "There are too few studies to allow for selective reporting, so no adjusted mean leads."]
    average = findings.results[findings.headline.method]
    effect = average.rows["P(effect)"].estimate
    bias = average.rows["P(bias)"].estimate
    sentences += [
        f"Allowing for selective reporting and p-hacking, the model average puts it at "
        f"{say.with_interval(findings.mean(findings.headline.method))}.",
        f"From even odds, the probability of bias is now {chance(bias)}, which is {_strength(bias)}. That of a real "
        f"effect is {chance(effect)}, which is {_strength(effect)}.",
    ]
    if effect < 0.99:
        if_effect = say.with_interval(findings.shown(average.rows["mu-if-effect"]))
        sentences.append(
            f"The average counts the chance of no effect at all. If there is an effect, it is {if_effect}."
        )
    if findings.data.study.nunique() < _FEW_STUDIES:
        sentences.append("With so few studies, the adjustment rests largely on its prior assumptions.")
    return sentences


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
        high = "no upper limit" if weight.ci_high > 1000 else f"{weight.ci_high:.2f}"
        interval = (
            f" ({Numerals(findings).level} interval {weight.ci_low:.2f} to {high})"
            if weight.ci_low < weight.ci_high
            else ""
        )
        verdict = (
            " That interval includes 1, so there may be no selection." if weight.ci_low <= 1 <= weight.ci_high else ""
        )
        yield (
            f"The step model estimates that {which} is {weight.estimate:.2g} times as likely to be reported as a "
            f"significant one{interval}.{verdict}"
        )


def recommended_test(findings: Findings) -> str | None:
    """No test of an excess says anything when none of the effects, or all, are significant."""
    if findings.tests is None or findings.tests.details["observed"] in (0, len(findings.data)):
        return None
    return findings.tests.details["recommended"]


def _excess(findings: Findings) -> Iterator[str]:
    name = recommended_test(findings)
    if findings.tests is None or name is None:
        yield "No test for an excess of significant results is reliable for data like these."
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
    name = recommended_funnel_test(findings)
    if findings.funnel is None:
        return
    if name is None:
        yield "Funnel tests are not read: they need ten studies or more, of which a few do not dominate."
        return
    p = findings.funnel.rows[name].p_value
    stated = f"{LABELS[name]}, {stated_p(p)}"
    if p >= 0.1:
        yield f"The funnel plot shows no clear asymmetry ({stated}), though such tests have little power."
        return
    artefact = (
        ", and an effect can enter its own standard error"
        if not name.endswith("-n") and findings.scale is not SCALES["fisher-z"]
        else ""
    )
    yield (
        f"The funnel plot is asymmetric ({stated}). Selection is one cause, but small studies may also truly "
        f"differ{artefact}."
    )


def signs_of_selection(findings: Findings) -> list[str]:
    return [*_weight(findings), *_excess(findings), *_funnel(findings)]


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
            f"{needed.for_mean:.1f} times as likely to be reported as others."
        )
    if 1 < needed.for_limit < math.inf:
        yield f"Its interval would reach {say.no_effect} if they were {needed.for_limit:.1f} times as likely."


def _calibration(calibration: Calibration) -> str:
    rmse = calibration.summary().rmse.dropna()
    best = rmse.groupby("lambda1", sort=False).idxmin()
    ranking = [f"{LABELS[method]} at λ = {weight:g}" for weight, method in best]
    ranking.append(f"{LABELS[calibration.under_hacking().rmse.idxmin()]} under p-hacking")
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
        sentences.append(f"As a worst case, the non-significant results alone give {worst}.")
    sentences += filter(None, [" ".join(_selection_needed(findings))])
    if moved := findings.influence:
        among = "" if moved.tried == findings.data.study.nunique() else f", of the {moved.tried} likeliest to matter"
        sentences.append(
            f"Leaving out {moved.study!r} moves the model average most{among}: to {say.own(moved.estimate)}."
        )
    if findings.headline and findings.prior_sensitivity:
        details = findings.results[findings.headline.method].details
        half, twice = map(say.own, findings.prior_sensitivity.values())
        sentences.append(
            f"The model average takes a large {say.scale.name} to be {details['prior_scale']:.3g} "
            f"({details['prior_scale_source']}). Half that prior scale gives {half}, and twice gives {twice}."
        )
    if findings.calibration is not None:
        sentences.append(_calibration(findings.calibration))
    return sentences


ADVICE = (
    "No method is best in all conditions, and in simulations every adjusted interval can cover less often than it "
    "claims. Report the adjusted means beside the unadjusted one, as a sensitivity analysis."
)


def reading(findings: Findings) -> list[str]:
    return [*answer(findings), *signs_of_selection(findings), *robustness(findings), ADVICE]
