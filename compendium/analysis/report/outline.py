"""A report's sections, in the order in which the page and the terminal show them."""

from collections.abc import Sequence
from typing import NamedTuple

from . import interpretation, variation
from .answer import answer
from .doubts import doubts
from .findings import Findings


class Section(NamedTuple):
    """A table or a figure that the analysis lacks is passed over, and so is a section with nothing to show."""

    title: str
    sentences: Sequence[str] = ()
    tables: Sequence[str] = ()  # keys of `all_tables`
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()  # in small type
    figures: Sequence[str] = ()  # keys of `pictures`; the terminal has none


def outline(findings: Findings) -> list[Section]:
    """What follows the answer and its doubts."""
    calibration = findings.calibration
    return [
        Section(
            "All estimates",
            tables=["estimates"],
            notes=[interpretation.ABOUT_INTERVALS],
            figures=["estimates", "funnel"],
        ),
        Section(
            f"Subgroups by {findings.settings.by}",
            list(variation.on_subgroups(findings)),
            tables=["subgroups"],
            warnings=variation.subgroup_warnings(findings),
        ),
        Section(
            "Meta-regression",
            list(variation.on_moderators(findings)),
            tables=["coefficients"],
            warnings=findings.notes_on("Unadjusted meta-regression", "Meta-regression"),
            notes=[variation.about_coefficients(findings)],
            figures=["bubble"],
        ),
        Section(
            "Selection and p-hacking",
            interpretation.signs_of_selection(findings),
            notes=[interpretation.ABOUT_WEIGHT],
            figures=["selection", "counts"],
        ),
        Section("Do small studies differ?", interpretation.small_studies(findings)),
        Section("Tests", tables=["tests", "other-tests"], warnings=findings.notes_on("Tests", "Funnel tests")),
        Section(
            "How firm the answer is",
            interpretation.robustness(findings),
            warnings=findings.notes_on("Sensitivity curve", "Worst case"),
            figures=["sensitivity"],
        ),
        Section(
            "Outliers",
            list(variation.on_outliers(findings)),
            tables=["outliers", "without-outliers"],
            warnings=findings.notes_on("Outliers"),
        ),
        Section(
            "Which method suits these data?",
            interpretation.simulated_performance(findings),
            tables=["calibration"],
            warnings=findings.notes_on("Calibration"),
            notes=[" ".join(calibration.assumptions)] if calibration else [],
            figures=["rmse", "coverage"],
        ),
        Section("The studies", figures=["forest"]),
        Section("How the file was read", findings.notes, tables=["first-rows"]),
    ]


def reading(findings: Findings) -> list[str]:
    """Every sentence that interprets the results."""
    sections = [section for section in outline(findings) if section.sentences is not findings.notes]
    return [
        *answer(findings),
        *(doubt.text for doubt in doubts(findings)),
        *(sentence for section in sections for sentence in section.sentences),
    ]
