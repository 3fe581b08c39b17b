"""Every reason to doubt the answer. Each is a function that gives its sentence, or None if it does not apply."""

from collections.abc import Callable
from typing import NamedTuple

from ...estimators.errors import listed
from ..catalogue import MODEL_AVERAGE
from ..wording import spelled
from .answer import in_prose
from .findings import FEW_STUDIES, Findings
from .interpretation import funnel_lean
from .numerals import Numerals


class Doubt(NamedTuple):
    name: str  # in JSON; it never changes
    text: str


def _moves_the_answer(findings: Findings, estimate: float) -> bool:
    """Whether it is over a quarter of the adjusted mean's interval away. At 95% that is about one SD."""
    adjusted = findings.mean(findings.adjusted)
    return abs(estimate - adjusted.estimate) > (adjusted.ci_high - adjusted.ci_low) / 4


def _is_outside(findings: Findings, key: str, other: str) -> bool:
    """Whether one method's estimate lies outside the other's interval."""
    estimate = findings.mean(key).estimate
    return estimate < findings.mean(other).ci_low or estimate > findings.mean(other).ci_high


def _few_studies(findings: Findings) -> str | None:
    studies = findings.data.study.nunique()
    if studies >= FEW_STUDIES:
        return None
    return f"With only {studies} studies, the adjusted mean leans on its priors, which draw it towards no effect."


def _one_study(findings: Findings) -> str | None:
    moved = findings.influence
    if moved is None or not _moves_the_answer(findings, moved.estimate):
        return None
    without = Numerals(findings).own(moved.estimate)
    return f"The adjusted mean leans on one study. Without {moved.study!r}, it is {without}."


def _outliers(findings: Findings) -> str | None:
    if findings.outliers is None or findings.outliers.without is None:
        return None
    labels = findings.outliers.effects.label.unique().tolist()
    means = findings.outliers.without.estimate
    if findings.influence and labels == [findings.influence.study] and _one_study(findings):
        return None  # that doubt has named it
    names = {
        findings.unadjusted: "at face value",
        findings.stepped: "by the step model",
        findings.adjusted: "once adjusted",
    }
    shown = {key: findings.mean(key) for key in names if key in means and findings.is_usable(key)}
    if not any(abs(means[key] - mean.estimate) > (mean.ci_high - mean.ci_low) / 4 for key, mean in shown.items()):
        return None
    without = ", ".join(f"{Numerals(findings).own(means[key])} {names[key]}" for key in shown)
    return f"Outliers move the answer. Leaving out those in {listed(map(repr, labels), 3)} gives: {without}."


def _many_zeros(findings: Findings) -> str | None:
    """Rounding also gives zeros, but not twice as often as any other value. Equal counts of events give real ones."""
    effects = findings.data.yi
    zeros = (effects == 0).sum() - findings.zeros_from_counts
    others = effects[effects != 0].value_counts()
    if zeros < max(3, 0.05 * len(effects)) or (2 * others > zeros).any():
        return None
    return (
        f"{zeros:,} of the {len(findings.data):,} effects are exactly {Numerals(findings).no_effect}. That is often a "
        "code for 'not significant', which distorts every estimate here. If so, seek their real values: leaving them "
        "out would be selective reporting too."
    )


def _prior_scale(findings: Findings) -> str | None:
    means = list((findings.prior_sensitivity or {}).values())
    if not any(_moves_the_answer(findings, mean) for mean in means):
        return None
    half, twice = map(Numerals(findings).own, means)
    return (
        f"The adjusted mean depends on its prior scale: half of it gives {half}, and twice gives {twice}. Give the "
        f"size of a large effect in your field with {spelled('prior_scale')}."
    )


def _conclusion(findings: Findings) -> str | None:
    """Methods lead to the same conclusion if their intervals lie alike about no effect."""
    places: dict[str, list[str]] = {}
    for key in (findings.unadjusted, findings.stepped, findings.adjusted):
        if findings.is_usable(key) and findings.interval_kind(key):
            mean = findings.mean(key)
            place = "lies above" if mean.ci_low > 0 else "lies below" if mean.ci_high < 0 else "includes"
            places.setdefault(place, []).append("the face value" if key == findings.unadjusted else in_prose(key))
    if len(places) < 2:
        return None
    no_effect = Numerals(findings).no_effect
    contrasts = (f"{place} {no_effect} for {' and '.join(names)}" for place, names in places.items())
    return f"The conclusion depends on the method. The interval {', but '.join(contrasts)}."


def _step_model(findings: Findings) -> str | None:
    if not findings.is_usable(findings.stepped) or not _is_outside(findings, findings.stepped, findings.adjusted):
        return None
    return (
        "The step model's estimate lies outside the adjusted mean's interval. The step model assumes normal true "
        "effects and no p-hacking, and has no prior to steady it, but either of the two may be nearer the truth."
    )


def _selection_on_sign(findings: Findings) -> str | None:
    """The model average has steps at p = .5, which the adjusted mean has not."""
    key = MODEL_AVERAGE.key
    if key not in findings.results or not _is_outside(findings, key, findings.adjusted):
        return None
    estimate = findings.mean(key).estimate
    gap = f"The model average, {Numerals(findings).own(estimate)}, lies outside the adjusted mean's interval."
    if findings.is_further_in_favour(estimate, findings.mean(findings.adjusted).estimate):
        return f"{gap} It takes true effects to be normal, so a few extreme effects can pull it further."
    hidden = "negative" if findings.settings.direction == "positive" else "positive"
    as_ratios = f" (ratios {'below' if hidden == 'negative' else 'above'} 1)" if findings.scale.is_log_ratio else ""
    causes = [
        f"{gap} Hidden {hidden} results{as_ratios} or skewed true effects would each explain that. The adjusted mean "
        f"does not correct for results that are hidden because of their sign."
    ]
    if not findings.sizes_vary:
        causes.append("With studies so alike in size, the gap may also be an error of extrapolation.")
    elif findings.results[key].rows["P(small-study effects)"].estimate > 0.5:
        causes.append(
            "Nor does it take a difference between small and large studies as bias, as the average does here."
        )
    return " ".join(causes)


def _small_studies(findings: Findings) -> str | None:
    if funnel_lean(findings) <= 0:
        return None
    return (
        "Small studies tend to report more favourable results than large ones. The adjusted mean corrects that only "
        "as far as selection or p-hacking explains it."
    )


def _planned_sizes(findings: Findings) -> str | None:
    if not _moves_the_answer(findings, findings.average.rows["mu-if-no-bias"].estimate):
        return None
    return (
        "The allowance for bias may be too large. If studies were made just big enough to detect their own effects, "
        "honest results would look selected too."
    )


def _unmarked_hacking(findings: Findings) -> str:
    return "Hacking that leaves no mark on the p-values is beyond every method here."


_OF_THE_ADJUSTED_MEAN: dict[str, Callable[[Findings], str | None]] = {
    "few-studies": _few_studies,
    "one-study": _one_study,
    "outliers": _outliers,
    "prior-scale": _prior_scale,
    "conclusion": _conclusion,
    "step-model": _step_model,
    "selection-on-sign": _selection_on_sign,
    "small-studies": _small_studies,
    "planned-sizes": _planned_sizes,
}
_OF_ANY_ANSWER: dict[str, Callable[[Findings], str | None]] = {
    "zeros": _many_zeros,
    "unmarked-hacking": _unmarked_hacking,
}


def doubts(findings: Findings) -> list[Doubt]:
    """Those on the data come first, since they bear on every result."""
    checks = (_OF_THE_ADJUSTED_MEAN if findings.headline else {}) | _OF_ANY_ANSWER
    return [
        *(Doubt("data", text) for text in findings.to_check),
        *(
            Doubt("fit", text)
            for text in findings.notes_on(findings.unadjusted, *[findings.adjusted] * bool(findings.headline))
        ),
        *(Doubt(name, text) for name, check in checks.items() if (text := check(findings))),
    ]
