"""A report's sections, in the order in which every format shows them."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from ..catalogue import HEDGES1992, METHODS, RANDOM_EFFECTS, suited_to
from . import interpretation, variation
from .answer import answer, assumptions, conclusion_sentence, doubts
from .findings import Findings
from .methods_paragraph import methods_paragraph, references


class Section(NamedTuple):
    """A table or a figure that the analysis lacks is passed over."""

    title: str
    sentences: Sequence[str] = ()
    tables: Sequence[str] = ()  # keys of `all_tables`
    figures: Sequence[str] = ()  # keys of `pictures`; the terminal has none
    notes: Sequence[str] = ()  # in small type
    is_folded: bool = False


def _other_methods(findings: Findings) -> Section:
    suited = suited_to(findings.settings.cluster is not None)
    replaced = (RANDOM_EFFECTS, HEDGES1992)  # by their like for dependent effects
    unsuited = ", ".join(one.label for one in METHODS if one.suits and one not in (*suited, *replaced))
    left_out = [f"Left out, since they need independent effects: {unsuited}."] if findings.settings.cluster else []
    notes = [*findings.notes_on(*(one.key for one in suited)), *(f"{one.label}: {one.summary}." for one in suited)]
    return Section("Other methods", left_out, ["estimates"], ["estimates"], notes, is_folded=True)


def outline(findings: Findings) -> list[Section]:
    """The answer comes first."""
    calibration = findings.calibration
    return [
        Section("The answer", [conclusion_sentence(findings)], ["accounts"], ["accounts"], list(assumptions(findings))),
        Section("Check the data", findings.to_check),
        Section("What would change it", [doubt.text for doubt in doubts(findings)]),
        Section("At face value", tables=["face-value"], notes=findings.notes_on(findings.unadjusted)),
        Section("The step model at other thresholds", tables=["thresholds"]),
        Section(
            f"Subgroups by {findings.settings.by}",
            list(variation.on_subgroups(findings)),
            ["subgroups", "differences"],
            notes=variation.subgroup_warnings(findings),
        ),
        Section(
            "Meta-regression",
            list(variation.on_moderators(findings)),
            ["coefficients"],
            ["bubble"],
            findings.notes_on("Unadjusted meta-regression", "Meta-regression"),
        ),
        Section(
            "Which method suits these data?",
            interpretation.simulated_performance(findings),
            ["calibration"],
            ["rmse", "coverage"],
            [*findings.notes_on("Calibration"), *([" ".join(calibration.assumptions)] if calibration else [])],
        ),
        Section("The studies", figures=["funnel", "forest"]),
        _other_methods(findings),
        Section(
            "Tests of selection",
            interpretation.signs_of_selection(findings),
            ["tests", "other-tests"],
            ["selection", "counts"],
            findings.notes_on("Tests", "Funnel tests"),
            is_folded=True,
        ),
        Section(
            "How firm the answer is",
            list(interpretation.robustness(findings)),
            figures=["sensitivity"],
            notes=findings.notes_on("Sensitivity curve", "Worst case"),
            is_folded=True,
        ),
        Section(
            "Outliers",
            list(variation.on_outliers(findings)),
            ["outliers", "without-outliers"],
            notes=findings.notes_on("Outliers"),
            is_folded=True,
        ),
        Section("How the file was read", findings.notes, ["first-rows"], is_folded=True),
        Section("Methods", [methods_paragraph(findings)], notes=references(findings), is_folded=True),
    ]


def with_content(sections: Sequence[Section], tables: Container[str], figures: Container[str] = ()) -> list[Section]:
    """The sections that have something to show, each with just those of its tables and figures that exist."""
    trimmed = [
        section._replace(
            tables=[name for name in section.tables if name in tables],
            figures=[name for name in section.figures if name in figures],
        )
        for section in sections
    ]
    return [section for section in trimmed if section.sentences or section.tables or section.figures or section.notes]


def reading(findings: Findings) -> list[str]:
    """Every sentence that interprets the results."""
    return [*answer(findings), *(sentence for section in outline(findings)[1:-2] for sentence in section.sentences)]
