"""Score a user's methods in one condition, and measure how far they differ from a baseline."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.errors import InputError, listed
from ..estimators.results import Row
from .answers import UNNAMED, row_for
from .departures_data import OMEGA_RATIO
from .engine import Condition, Draws, Label, Study, TableRow
from .performance import interval_criteria, point_criteria, rejection
from .samples import Estimates, estimates_from_rows
from .studies import dependent
from .trials import Trial

Truth = Mapping[str, float]  # by parameter
Summary = Callable[[Draws], Iterable[TableRow]]
_RESAMPLES = 400  # so a paired Monte Carlo SE is itself good to about 4%


def method_of(label: Label) -> str:
    return label if isinstance(label, str) else label[0]


def true_values(study: str, condition: Condition) -> Truth:
    """All that one of our studies of estimators knows, on the scales of its result table."""
    if study == "dependent":
        return dependent.true_values(condition) | {"omega2": condition["omega_ratio"] * condition["tau"] ** 2}
    whole = math.sqrt(1 + OMEGA_RATIO) if study == "departures" else 1
    known = {"mu": condition["mu"], "tau": whole * condition["tau"]}
    if "pub" in condition:
        return known | {"lambda1": 1 - condition["pub"]}
    # Most departures give lambda1 another meaning than the step model's.
    return known | {"lambda1": condition["lambda1"]} if study == "honest" else known


def own_estimates(trials: Sequence[Trial], truth: Truth) -> Draws:
    """Each method's `Estimates` of every parameter that it gave and whose true value is known."""
    draws = {}
    unnamed = next(iter(truth)) if len(truth) == 1 else "mu"  # what a bare number estimates
    for method in trials[0].answers:
        answers = [{name or unnamed: row for name, row in trial.answers[method].items()} for trial in trials]
        found = {parameter: [row_for(parameter, rows) for rows in answers] for parameter in truth}
        given = [parameter for parameter, rows in found.items() if any(rows)]
        if not given and any(answers):
            names = dict.fromkeys(parameter for rows in answers for parameter in rows)
            raise InputError(
                f"{method!r} estimates {listed(names)}, but the true values known here are of {listed(truth)}. "
                "With a generator of your own, `truth` gives others."
            )
        for parameter in given or list(truth)[:1]:  # a method that always failed still gets its rows
            draws[method, parameter] = estimates_from_rows([row or Row() for row in found[parameter]])
    return draws


def own_p_values(trials: Sequence[Trial]) -> Draws:
    if any(set(rows) - {UNNAMED} for trial in trials for rows in trial.answers.values()):
        raise InputError("In a study of tests, return one p-value, such as `result.rows['lrt'].p_value`.")
    return {
        method: np.array([trial.answers[method].get(UNNAMED, Row()).estimate for trial in trials])
        for method in trials[0].answers
    }


def summarise_plainly(truth: Truth, draws: Draws) -> Iterator[TableRow]:
    """With no estimate trimmed. `rejection` is how often a p-value, where the method gives one, is below .05."""
    for (method, parameter), found in draws.items():
        rows = [
            *point_criteria(found.estimate, truth[parameter], (-math.inf, math.inf), winsorize=False),
            *interval_criteria(found, truth[parameter]),
        ]
        if found.p_value is not None and not np.isnan(found.p_value).all():
            rows.append(("rejection", *rejection(found.p_value, 0.05)))
        yield from ((method, parameter, *row) for row in rows if row[0] != "at_limit")


def summary_in(study: Study, condition: Condition, ours: Draws, truth: Truth) -> Summary:
    """The study's own summary for the parameters that it scores, and a plain one for the user's others."""
    scored = {parameter for _, parameter, *_ in study.summarise(condition, ours)}

    def summarise(draws: Draws) -> Iterator[TableRow]:
        others = {label: found for label, found in draws.items() if label not in ours and label[1] not in scored}
        yield from study.summarise(condition, {label: found for label, found in draws.items() if label not in others})
        yield from summarise_plainly(truth, others)

    return summarise


def _taken(found: Estimates | np.ndarray, places: np.ndarray) -> Estimates | np.ndarray:
    if isinstance(found, Estimates):
        return Estimates._make(None if part is None else part[places] for part in found)
    return found[places]


def differences(summarise: Summary, draws: Draws, baseline: str, replications: int) -> pd.DataFrame:
    """For each row of the summary, its value minus the baseline's, and the Monte Carlo SE of that.

    The SE is a bootstrap's. All methods share each resample of the replications, as they shared the samples.
    """

    def gaps(drawn: Draws) -> np.ndarray:
        values: list[Any] = [(method, repr(keys), value) for method, *keys, value, _, _ in summarise(drawn)]
        base = {keys: value for method, keys, value in values if method == baseline}
        by_row = {(method, keys): np.subtract(value, base.get(keys, math.nan)) for method, keys, value in values}
        return np.array([by_row.get(row, math.nan) for row in rows])

    rows = [(method, repr(keys)) for method, *keys, _, _, _ in summarise(draws)]
    resamples = np.random.default_rng(0).integers(replications, size=(_RESAMPLES, replications))
    with np.errstate(invalid="ignore"):  # two infinite widths have no difference
        again = [gaps({label: _taken(found, places) for label, found in draws.items()}) for places in resamples]
        return pd.DataFrame({"difference": gaps(draws), "difference_mcse": pd.DataFrame(again).std()})


def each_replication(draws: Draws) -> pd.DataFrame:
    tables = []
    for label, found in draws.items():
        if isinstance(found, Estimates):
            numbers = {"estimate": found.estimate, "ci_low": found.low, "ci_high": found.high, "p_value": found.p_value}
            table = pd.DataFrame(numbers, dtype=float)
            table.insert(0, "parameter", label[1])
        else:
            table = pd.DataFrame({"p_value": found})
        table.insert(0, "method", method_of(label))
        tables.append(table.rename_axis("replication").reset_index())
    return pd.concat(tables, ignore_index=True)
