"""The few sentences that open a report."""

import re
from collections.abc import Iterator

from ..catalogue import LABELS
from ..wording import spelled
from .findings import Findings
from .numerals import Numerals, chance


def in_prose(key: str) -> str:
    """A method's label within a sentence: 'the step model (CML)', 'trim and fill', 'PET/PEESE'."""
    label = LABELS[key]
    name = label if label[:2].isupper() else label[0].lower() + label[1:]
    return f"the {name}" if re.search(r"\b(mean|model)\b", name) else name


def _change(findings: Findings) -> str:
    """Split the way from the face value to the adjusted mean at the average over the models with no bias."""
    say = Numerals(findings)
    rows = findings.average.rows
    face_value = say.own(findings.mean(findings.unadjusted).estimate)
    if_no_bias = say.own(rows["mu-if-no-bias"].estimate)
    adjusted = say.own(rows["mu"].estimate)
    first = "leave the face value as it is" if if_no_bias == face_value else f"move the face value to {if_no_bias}"
    second = "leave it there" if adjusted == if_no_bias else f"move it from there to {adjusted}"
    return (
        f"Its shrinkage, weighting and shapes of true effects {first}, with no bias assumed. Its models of "
        f"selection and p-hacking get {chance(rows['P(bias)'].estimate)} of the weight, and {second}."
    )


def _direction(findings: Findings) -> str:
    direction = findings.settings.direction
    side = "above" if direction == "positive" else "below"
    favoured = f"ratios {side} 1" if findings.scale.is_log_ratio else f"{direction} results"
    taken = f"We took {favoured} as favoured for reporting"
    if findings.settings.direction_source != "data":
        return f"{taken}."
    other = "negative" if direction == "positive" else "positive"
    return f"{taken}, since the data lean that way. If that is wrong, give {spelled('direction', other)}."


def answer(findings: Findings) -> Iterator[str]:
    """The face value, the step model, the adjusted mean, and what lies between the first and the last."""
    say = Numerals(findings)
    has_face_value = findings.is_usable(findings.unadjusted)
    if has_face_value:
        yield f"At face value, the {say.mean_name} is {say.mean(findings.unadjusted)}."
    if findings.headline is None:
        yield " ".join(["There is no adjusted mean.", *findings.beside(findings.adjusted)])
    else:
        step_model = "The step model, which allows for selection on significance alone,"
        if findings.is_usable(findings.stepped):
            yield f"{step_model} gives {say.mean(findings.stepped)}."
        else:
            yield f"{step_model} gives no usable estimate for these data."
        yield f"The adjusted mean, an average over models with and without bias, is {say.mean(findings.adjusted)}."
        if has_face_value:
            yield _change(findings)
    yield _direction(findings)
    if findings.found_cluster:
        yield (
            f"Labels in {findings.settings.cluster!r} repeat, so we took effects with one label as dependent. If they "
            f"are not, give {spelled('cluster', False)}."
        )
