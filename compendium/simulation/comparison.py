"""Run your own estimators or tests on simulated meta-analyses: in one of our studies, or from your own generator."""

import itertools
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.errors import InputError, Seed, check_choice, check_count, listed, whole_seed
from . import scoring
from .answers import OwnMethod
from .dependent_data import design_pools, stand_in_sizes
from .engine import Condition, Draws, Study, joined
from .factors import checked_condition
from .scoring import Summary, Truth
from .studies import comparable_studies
from .studies.tes import TEST_KEYS
from .study_sizes import FILENAME, STAND_INS, chosen_sizes
from .trials import OwnGenerator, Trial, finished, generator_tasks, study_tasks

OwnTruth = Truth | Callable[[Condition], Truth]
_KEYS = ("method", "parameter", "criterion")


def compare(
    method: OwnMethod | Mapping[str, OwnMethod],
    study: str | OwnGenerator,
    conditions: Mapping[str, object],
    *,
    name: str = "yours",
    replications: int = 1000,
    rng: Seed = None,
    sizes: pd.DataFrame | None = None,
    truth: OwnTruth | None = None,
    baseline: str | None = None,
    return_estimates: bool = False,
    cores: int = 1,
    progress: bool = True,
) -> pd.DataFrame | tuple[pd.DataFrame, pd.DataFrame]:
    """Try methods on the same simulated meta-analyses, and score them.

    Parameters
    ----------
    method : callable, or dict of them by name
        Each gets a meta-analysis as a DataFrame. Those of our studies have `study`, `yi`, `vi`, `significant` and
        `yi_scale`. It returns its estimate of the mean, or (estimate, lower limit, upper limit), or a dict of those
        by parameter, or a `Result`. Every parameter whose true value is known is scored, and `tau2` counts together
        with any `omega2`. In the studies of tests it returns a p-value. NaN or an exception counts as a failure.
    study : str or callable
        One of ours, whose methods run beside yours. Of estimators: "dependent", "puniform", "puniform_unequal",
        "two_studies", "carter", "bom", "departures" or "honest". Of tests: "tes", "cluster_tests" or
        "simulated_test". Or a generator, such as `dependent_effects`: it is called with a condition's levels and
        `rng`, all by name, and returns one meta-analysis as a DataFrame.
    conditions : mapping
        A level or a list of levels for each factor. They are crossed.
    name : str
        What the table calls a single method.
    replications : int
        For each condition.
    rng : int or Generator, optional
        The source of random numbers. The default is the seed 1. Our studies give the paper's samples with the `seed`
        of config.yaml, the real sizes, and a multiple of 500 replications (of 400 in "tes").
    sizes : DataFrame, optional
        Our studies of dependent effects draw each primary study's `n` and number of effects `n_ES` from these rows.
        The default is the What Works Clearinghouse's records if a build has fetched them, and otherwise stand-ins,
        with a warning.
    truth : dict or callable, optional
        With a generator: the true values by parameter, or a function of the condition that gives them. The default is
        the `attrs["truth"]` of the generator's samples, or else the condition's own levels. If there is only one, a
        bare number is scored against it.
    baseline : str, optional
        A method's name. Each row then also has its `difference` from that method's, and the paired Monte Carlo
        standard error `difference_mcse`, from resampling the replications.
    return_estimates : bool
        Whether to return each replication's estimates too.
    cores : int
        How many processes to use. The results are the same for any number, unless your functions keep a state.
    progress : bool
        Whether a run of more than a second shows a progress bar.

    Returns
    -------
    table : DataFrame
        A row for each condition, method, parameter and criterion, with `value`, `mcse` and `replications`.
        `attrs["failures"]` lists each exception, with its method, condition and replication, counted from 0.
        `attrs["sizes"]` is "real", "stand-ins" or "given", where sizes were drawn.
    estimates : DataFrame
        Only with `return_estimates`. A row for each condition, replication, method and parameter.

    Examples
    --------
    >>> design = {"studies": 30, "mu": 0.2, "tau": 0.163, "pub": [0, 0.9]}
    >>> table = compare(lambda data: data.yi.median(), "puniform", design, name="median", replications=50)
    >>> table.query("method == 'median' and criterion == 'bias'").value.abs().round(1).tolist()
    [0.0, 0.3]
    """
    methods = dict(method) if isinstance(method, Mapping) else {name: method}
    if not methods or not all(map(callable, methods.values())):
        raise InputError("Give a function of a DataFrame as the method, or a dict of such functions by name.")
    check_count("replications", replications, 1000)
    check_count("cores", cores, 4, least=1)
    seed = whole_seed(rng, default=1)
    if callable(study):
        if sizes is not None:
            raise InputError("sizes is for our studies. Give it to your generator, with functools.partial.")
        ours, origin, crossed = None, None, _crossed(conditions)
        tasks = generator_tasks(methods, study, crossed, replications, seed)
    else:
        if truth is not None:
            raise InputError("truth is for a generator of your own. Our studies know their true values.")
        ours, origin = _our_study(study, conditions, sizes)
        crossed = list(map(checked_condition, _crossed({factor: conditions[factor] for factor in ours.factors})))
        tasks = study_tasks(methods, ours, crossed, replications, seed)

    tables, estimates, failures = [], [], []
    pieces = finished(tasks, cores, len(crossed) * replications, progress)
    for place, group in itertools.groupby(pieces, lambda piece: piece.place):
        condition, done = crossed[place], list(group)
        trials = [trial for piece in done for trial in piece.trials]
        if ours:
            draws, summarise = _in_our_study(ours, condition, trials, joined([x.ours for x in done if x.ours]))
        else:
            known = _own_truth(truth, condition, trials[0])
            draws, summarise = scoring.own_estimates(trials, known), partial(scoring.summarise_plainly, known)
            origin = trials[0].attrs.get("sizes")
        table = pd.DataFrame(
            summarise(draws), columns=[*(ours.keys if ours else _KEYS), "value", "mcse", "replications"]
        )
        if baseline is not None:
            check_choice("baseline", baseline, list(table.method.unique()))
            table = table.join(scoring.differences(summarise, draws, baseline, replications))
        tables.append(_after_levels(condition, table))
        if return_estimates:
            estimates.append(_after_levels(condition, scoring.each_replication(draws)))
        failures += [
            {"method": failed, "condition": condition, "replication": replication, "error": error}
            for replication, trial in enumerate(trials)
            for failed, error in trial.errors.items()
        ]

    _warn_of(failures)
    table = pd.concat(tables, ignore_index=True)
    table.attrs = {"failures": failures} | ({"sizes": origin} if origin else {})
    return (table, pd.concat(estimates, ignore_index=True)) if return_estimates else table


def _crossed(conditions: Mapping[str, object]) -> list[dict[str, Any]]:
    def levels(given: Any) -> Iterable[Any]:
        several = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        return dict.fromkeys(level.item() if isinstance(level, np.generic) else level for level in several)

    combinations = itertools.product(*map(levels, conditions.values()))
    crossed = [dict(zip(conditions, combination, strict=True)) for combination in combinations]
    if not crossed:
        raise InputError("A design has no conditions. Give every factor at least one level.")
    return crossed


def _our_study(name: str, conditions: Mapping[str, object], sizes: pd.DataFrame | None) -> tuple[Study, str | None]:
    """The study, and where its primary studies' sizes come from, if it draws any."""
    studies = comparable_studies(design_pools(stand_in_sizes()))
    check_choice("study", name, studies)
    factors = studies[name].factors
    if set(conditions) != set(factors):
        raise InputError(f"The study {name!r} takes the factors {listed(factors)}; you gave {listed(conditions)}.")
    if "sample_size" not in factors:
        return studies[name], None
    sizes, origin = chosen_sizes(sizes)
    if origin == STAND_INS:
        warnings.warn(
            f"These samples have stand-in sizes, and are not the paper's. The real sizes need the package rdata, and "
            f"{FILENAME} in the cache, where `make` puts it, or in the folder COMPENDIUM_DATA_MIRROR.",
            stacklevel=3,
        )
    return comparable_studies(design_pools(sizes))[name], origin


def _in_our_study(study: Study, condition: Condition, trials: Sequence[Trial], ours: Draws) -> tuple[Draws, Summary]:
    if taken := sorted(set(trials[0].answers) & set(map(scoring.method_of, ours))):
        raise InputError(f"The study already has a method called {taken[0]!r}. Give yours another name.")
    if study.keys == TEST_KEYS:
        return scoring.own_p_values(trials) | ours, partial(study.summarise, condition)
    truth = scoring.true_values(study.name, condition)
    return scoring.own_estimates(trials, truth) | ours, scoring.summary_in(study, condition, ours, truth)


def _own_truth(truth: OwnTruth | None, condition: Condition, first: Trial) -> Truth:
    if truth is None:
        truth = first.attrs.get("truth") or {name: x for name, x in condition.items() if isinstance(x, Real)}
    known = truth(condition) if callable(truth) else truth
    if not (isinstance(known, Mapping) and known and all(isinstance(value, Real) for value in known.values())):
        raise InputError(f"The true values are {known!r}. Give numbers by parameter, as in truth={{'mu': 0.2}}.")
    return known


def _after_levels(condition: Condition, table: pd.DataFrame) -> pd.DataFrame:
    if shared := [factor for factor in condition if factor in table]:
        raise InputError(f"The results have a column called {shared[0]!r}. Give that factor another name.")
    return pd.concat([pd.DataFrame([condition] * len(table)), table], axis="columns")


def _warn_of(failures: Sequence[Mapping[str, Any]]) -> None:
    for method in dict.fromkeys(failure["method"] for failure in failures):
        own = [failure for failure in failures if failure["method"] == method]
        warnings.warn(
            f"{method!r} raised an exception in {len(own)} sample(s), which count as failures. The first was in "
            f"replication {own[0]['replication']} of {own[0]['condition']}: {own[0]['error']}. "
            "The table's attrs['failures'] lists them all.",
            stacklevel=3,
        )
