"""The few sentences that open a report, and the assumptions that they rest on."""

import re
from collections.abc import Iterator, Sequence

from ..methods.catalogue import LABELS
from ..results import Row
from .findings import Findings
from .numerals import Numerals, significant_digits

_FEW_STUDIES = 10


def _joined(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def in_prose(key: str) -> str:
    """A method's label within a sentence: 'the step model (CML)', 'trim and fill', 'PET/PEESE'."""
    label = LABELS[key]
    name = label if label[:2].isupper() else label[0].lower() + label[1:]
    return f"the {name}" if re.search(r"\b(mean|model)\b", name) else name


def _span(findings: Findings, others: Sequence[str]) -> str:
    say = Numerals(findings)
    estimates = [findings.mean(key).estimate for key in others]
    if not others:
        return "No other adjustment gives a usable estimate for these data."
    if len(others) == 1:
        return f"The only other usable adjustment, {in_prose(others[0])}, gives {say.own(estimates[0])}."
    low, high = say.own(min(estimates)), say.own(max(estimates))
    return f"The {len(others)} other adjustments give {low if low == high else f'between {low} and {high}'}."


def _place(mean: Row, no_effect: str) -> str:
    if mean.ci_low > 0:
        return f"lies above {no_effect}"
    return f"lies below {no_effect}" if mean.ci_high < 0 else f"includes {no_effect}"


def _agreement(findings: Findings, adjusted: Sequence[str]) -> str:
    """Two methods lead to the same conclusion if their intervals lie alike about no effect."""
    no_effect = Numerals(findings).no_effect
    at_face_value = _place(findings.mean(findings.unadjusted), no_effect)
    with_intervals = [key for key in adjusted if findings.mean(key).ci_low < findings.mean(key).ci_high]
    differing: dict[str, list[str]] = {}
    for key in with_intervals:
        if (place := _place(findings.mean(key), no_effect)) != at_face_value:
            differing.setdefault(place, []).append(key)
    if not differing:
        return f"These lead to the same conclusion: each interval {at_face_value}."
    contrasts = [
        f"{place} after every adjustment"
        if len(keys) == len(with_intervals) > 1
        else f"{place} for {_joined([in_prose(key) for key in keys])}"
        for place, keys in differing.items()
    ]
    return (
        f"These do not all lead to the same conclusion: the interval {at_face_value} at face value, but "
        f"{', and '.join(contrasts)}."
    )


def answer(findings: Findings) -> list[str]:
    """The face value, the adjusted mean, the other adjustments, and whether they agree."""
    say = Numerals(findings)
    has_face_value = findings.is_usable(findings.unadjusted)
    sentences = [f"At face value, the {say.mean_name} is {say.mean(findings.unadjusted)}."] if has_face_value else []
    if findings.headline is None:
        return [*sentences, "There are too few studies to allow for selective reporting, so no adjusted mean leads."]
    leading = findings.headline.method
    others = [key for key in findings.adjustments(extrapolating=False) if key != leading and findings.is_usable(key)]
    sentences += [f"Adjusted for selection and p-hacking, it is {say.mean(leading)}.", _span(findings, others)]
    return [*sentences, _agreement(findings, [leading, *others])] if has_face_value else sentences


def _direction(findings: Findings) -> str:
    direction = findings.settings.direction
    side = "above" if direction == "positive" else "below"
    favoured = f"ratios {side} 1" if findings.scale.is_log_ratio else f"{direction} results"
    if findings.settings.direction_source == "data":
        return f"We took {favoured} as favoured for reporting, since the data lean that way. --direction changes that."
    return f"We took {favoured} as favoured for reporting."


def _unknown_scale(prior_scale: float, source: str) -> str:
    large = "" if source == "given" else f", and judged from the data that {significant_digits(prior_scale)} is large"
    return (
        f"The data do not say what the effects measure. So we used their variances as they are{large}. If they are "
        "Cohen's d or Hedges' g, that can make honest data look biased: give --scale standardised-difference. "
        "Other choices include mean-difference, odds-ratio and fisher-z. In Python, give read_effects a scale=."
    )


def assumptions(findings: Findings) -> Iterator[str]:
    yield _direction(findings)
    if findings.headline is None:
        return
    details = findings.results[findings.headline.method].details
    if findings.settings.measure is None:
        yield _unknown_scale(details["prior_scale"], details["prior_scale_source"])
    if findings.data.study.nunique() < _FEW_STUDIES:
        yield "With so few studies, the adjusted mean rests largely on its priors, which draw it towards no effect."
    moved = findings.influence
    adjusted = findings.headline
    # A quarter of a 95% interval is about one standard deviation.
    if moved and abs(moved.estimate - adjusted.estimate) > (adjusted.ci_high - adjusted.ci_low) / 4:
        without = Numerals(findings).own(moved.estimate)
        yield f"The adjusted mean leans on one study. Without {moved.study!r}, it is {without}."
