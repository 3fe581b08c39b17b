"""A paragraph for a manuscript, naming only the methods that ran, and its references."""

import math
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from platform import python_version

from ...estimators.exact_tests import EXACT_P
from ...estimators.results import Status
from ..catalogue import LABELS
from ..version import __version__
from .findings import Findings
from .interpretation import recommended_test
from .numerals import significant_digits
from .references import (
    FUNNEL_REFERENCES,
    OUTLIERS_REFERENCE,
    OWN_TERM_REFERENCE,
    SCORE_TEST_REFERENCE,
    SENSITIVITY_REFERENCE,
    SENTENCES,
    SOFTWARE_REFERENCE,
    WORKS,
    WORST_CASE_REFERENCE,
)


def versions() -> dict[str, str]:
    libraries = ("numpy", "scipy", "pandas", "numba")
    return {"compendium": __version__, **{name: version(name) for name in libraries}, "Python": python_version()}


def _data(findings: Findings) -> Iterator[str]:
    settings = findings.settings
    chosen = ", a direction that we took from the data" if settings.direction_source == "data" else ""
    yield f"We analysed {findings.heading}, taking {settings.direction} results as favoured for reporting{chosen}."
    if findings.empty_cells:
        effects = f"{findings.empty_cells} effect{'s' if findings.empty_cells > 1 else ''}"
        purpose = ", for the variance alone" if settings.measure == "risk-difference" else ""
        yield f"For the {effects} with an empty cell, we added 0.5 to every cell{purpose}."
    source = {None: "normal tests", EXACT_P: "each effect's own t test"}.get(settings.p, "the reported p-values")
    yield f"Significance was judged by {source}, at a one-sided level of {settings.steps[0]:g}."


def _prior_and_tempering(findings: Findings) -> Iterator[str]:
    details = findings.average.details
    effects = len(findings.data)
    inflation = details["design_effect"]
    yield f"Its prior scale was {significant_digits(details['prior_scale'])}."
    if not math.isclose(inflation, 1):
        yield (
            "An effect counted for less the more effects its study had, and the likelihood was tempered for a design "
            f"effect of {inflation:.2f} in all."
        )
    if not math.isclose(details["counted_as"], effects):
        limit = (
            "" if math.isclose(details["counted_as"], effects / inflation) else ", a limit that we set on its certainty"
        )
        yield f"The {effects:,} effects counted as {significant_digits(details['counted_as'])} independent ones{limit}."


def _reported(findings: Findings) -> list[str]:
    return [key for key, result in findings.results.items() if result.status != Status.WITHHELD]


def _estimators(findings: Findings) -> Iterator[str]:
    settings = findings.settings
    values = {"steps": " and ".join(f"{step:g}" for step in settings.steps), "rho": f"{settings.rho:g}"}
    for key in _reported(findings):
        yield SENTENCES[key].format(**values)
        if key == findings.adjusted:
            yield from _prior_and_tempering(findings)
    if any(findings.interval_kind(key).endswith("bootstrap") for key in findings.results):
        yield f"The step models have percentile intervals from {settings.replicates:,} two-stage bootstrap replicates."
    if any(findings.interval_kind(key).startswith("widened") for key in findings.results):
        yield "An interval that was narrower than the fixed-effect one was widened to match it."


def _further_analyses(findings: Findings) -> Iterator[tuple[str, Sequence[str]]]:
    """Each sentence, with the works that it cites."""
    if findings.thresholds:
        steps = ", ".join(f"{step:g}" for step in findings.thresholds)
        yield f"We compared step models with one threshold at each of {steps}.", ()
    yield (
        "We took the result to hold only if the intervals of the unadjusted, step, two-step and adjusted means all "
        "excluded no effect, on the same side.",
        (),
    )
    if test := recommended_test(findings):
        yield (
            f"We tested for excess significance by the {LABELS[test].lower()} (after Pustejovsky, 2019).",
            [SCORE_TEST_REFERENCE],
        )
    if findings.funnel is not None and findings.funnel.converged:
        has_sizes = any(name.endswith("-n") for name in findings.funnel.rows)
        regression = f"regression on standard errors{' and on sample sizes' if has_sizes else ''}"
        if findings.settings.cluster is None:
            tests = f"{regression} (Egger et al., 1997), and by ranks (Begg & Mazumdar, 1994)"
            works = [FUNNEL_REFERENCES["egger"], FUNNEL_REFERENCES["begg"]]
        else:
            tests = f"cluster-robust {regression} (Rodgers & Pustejovsky, 2021)"
            works = [FUNNEL_REFERENCES["egger-robust"]]
        yield f"We tested the funnel's asymmetry by {tests}.", works
    if findings.has_effect_free_variances and findings.adjusted in findings.results:
        yield (
            "The adjustments and the tests took each effect's own term out of its variance (after Pustejovsky & "
            "Rodgers, 2019), while each effect kept its own p-value.",
            [OWN_TERM_REFERENCE],
        )
    if findings.scale.is_log_ratio and findings.funnel and {"egger-n", "egger-robust-n"} & findings.funnel.rows.keys():
        yield "PET/PEESE and the funnel tests used the variances that the sample sizes predict.", ()
    if findings.sensitivity is not None:
        yield (
            "We refitted the step model under fixed weights (Vevea & Woods, 2005), to find how much selection would "
            "explain the effect away.",
            [SENSITIVITY_REFERENCE],
        )
    if findings.worst_case is not None:
        yield "We also pooled the non-significant effects alone (Mathur & VanderWeele, 2020).", [WORST_CASE_REFERENCE]
    if findings.headline:
        yield (
            "We gave a prediction interval at face value, and repeated the adjusted mean without single studies and "
            "at half and twice its prior scale.",
            (),
        )
    omnibus = "Knapp-Hartung test" if findings.settings.cluster is None else "approximate Hotelling test with CR2"
    if findings.subgroups is not None:
        tested = ", and compared them at face value by a meta-regression with the approximate Hotelling test and CR2"
        separately = f"We estimated the unadjusted and adjusted means in subgroups by {findings.settings.by}"
        yield f"{separately}{tested if findings.subgroup_test else ''}.", ()
    if findings.unadjusted_regression is not None and (given := findings.settings.moderators):
        moderators = given.lstrip("~ ") if isinstance(given, str) else ", ".join(given)
        yield (f"We added moderators to the unadjusted model ({moderators}), and tested them by the {omnibus}.", ())
    if findings.regression is not None:
        yield "We fitted the step model with the same moderators, with percentile bootstrap intervals.", ()
    if findings.outliers is not None:
        repeated = (
            "" if findings.outliers.without is None else ", and repeated the main estimates without those flagged"
        )
        yield (
            "We sought outliers by studentised deleted residuals (Viechtbauer & Cheung, 2010) with a Bonferroni "
            f"correction{repeated}.",
            [OUTLIERS_REFERENCE],
        )
    if findings.calibration is not None:
        yield "We compared the methods in simulations that kept the studies' standard errors.", ()


def methods_paragraph(findings: Findings) -> str:
    further = (sentence for sentence, _ in _further_analyses(findings))
    software = (
        f"Analyses used compendium {__version__} (The compendium project, 2027) with seed {findings.settings.seed}."
    )
    return " ".join([*_data(findings), *_estimators(findings), *further, software])


def references(findings: Findings) -> list[str]:
    works = {work for key in _reported(findings) for work in WORKS.get(key, ())}
    works.update(work for _, cited in _further_analyses(findings) for work in cited)
    return sorted({*works, SOFTWARE_REFERENCE.format(__version__)}, key=str.casefold)
