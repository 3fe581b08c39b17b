"""Run your own estimator or test in one of the studies, beside ours and on the same samples."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ..estimators.columns import as_numbers
from ..estimators.errors import InputError, Seed, check_choice, check_count, listed, whole_seed
from ..estimators.results import Result, Row
from .dependent_data import design_pools, stand_in_sizes
from .engine import Draws, Study, run
from .samples import Samples, estimates_from_rows
from .studies import comparable_studies
from .studies.tes import TEST_KEYS

Answer = float | Sequence[float] | Result
OwnMethod = Callable[[pd.DataFrame], Answer]


def _as_row(answer: Answer | None) -> Row:
    if isinstance(answer, Result) and "mu" in answer.rows:
        return answer.rows["mu"]
    values = as_numbers(answer)
    is_numeric = np.asarray(answer).dtype.kind in "fiu"
    if is_numeric and values.shape == (1,):
        return Row(values[0])
    if is_numeric and values.shape == (3,):
        estimate, low, high = values
        return Row(estimate, ci_low=low, ci_high=high)
    raise InputError(
        f"Your function returned {answer!r}. Return a number, (estimate, lower limit, upper limit) or a Result with a "
        "row `mu`. Return NaN where it has no answer."
    )


def _joined_by(method: OwnMethod, name: str, study: Study, samples: Samples) -> Draws:
    draws = study.analyse(samples)
    if any(name == (label if isinstance(label, str) else label[0]) for label in draws):
        raise InputError(f"The study already has a method called {name!r}. Give yours another name.")
    own = estimates_from_rows([_as_row(method(frame)) for frame in samples.frames()])
    if study.keys == TEST_KEYS:
        return {name: own.estimate} | draws
    return {(name, "mu"): own} | draws


def compare(
    method: OwnMethod,
    study: str,
    conditions: Mapping[str, object],
    *,
    name: str = "yours",
    replications: int = 1000,
    rng: Seed = None,
    sizes: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """A study's result table, with your method beside ours.

    Parameters
    ----------
    method : callable
        It gets each simulated meta-analysis as a DataFrame with `study`, `yi`, `vi` and `significant`, and with its
        scale in `yi_scale`. It returns its estimate of the mean, or (estimate, lower limit, upper limit), or a
        `Result`; NaN counts as a failure. In the studies of tests it returns a p-value.
    study : str
        Of estimators: "dependent", "puniform", "puniform_unequal", "two_studies", "carter", "bom", "departures" or
        "honest". Of tests: "tes", "cluster_tests" or "simulated_test".
    conditions : mapping
        A level or a list of levels for each of the study's factors. They are crossed.
    name : str
        What the table calls your method.
    replications : int
        For each condition.
    rng : int or Generator, optional
        The source of random numbers. The default is the seed 1.
        With the `seed` of config.yaml, the samples are the paper's.
    sizes : DataFrame, optional
        The studies of dependent effects draw each primary study's `n` and number of effects `n_ES` from these rows.
        The default is a stand-in with the quantiles of the What Works Clearinghouse records.

    Returns
    -------
    DataFrame
        A row for each condition, method, parameter and criterion, with `value`, `mcse` and `replications`.

    Examples
    --------
    >>> design = {"studies": 30, "mu": 0.2, "tau": 0.163, "pub": [0, 0.9]}
    >>> table = compare(lambda data: data.yi.median(), "puniform", design, name="median", replications=50)
    >>> table.query("method == 'median' and criterion == 'bias'").value.abs().round(1).tolist()
    [0.0, 0.3]
    """
    studies = comparable_studies(design_pools(stand_in_sizes() if sizes is None else sizes))
    check_choice("study", study, studies)
    chosen = studies[study]
    if set(conditions) != set(chosen.factors):
        raise InputError(
            f"The study {study!r} takes the factors {listed(chosen.factors)}; you gave {listed(conditions)}."
        )
    check_count("replications", replications, 1000)
    levels = [dict.fromkeys(np.atleast_1d(np.asarray(conditions[factor])).tolist()) for factor in chosen.factors]
    crossed = [dict(zip(chosen.factors, values, strict=True)) for values in itertools.product(*levels)]
    if not crossed:
        raise InputError("A design has no conditions. Give every factor at least one level.")
    joined = chosen._replace(analyse=partial(_joined_by, method, name, chosen))
    return run(joined, crossed, replications, whole_seed(rng, default=1))
