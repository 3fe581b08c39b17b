"""Measure the public functions' defaults where the published definitions fail. docs/accuracy.md has the results.

Usage: python benchmarks/defaults.py [PART ...]      A part is the name of a function in PARTS.
"""

import itertools
import sys
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.special import expit, logit

import compendium
from compendium.estimators.inputs import prepare
from compendium.estimators.random_effects.residuals import deleted_residuals, outlier_cutoff

Random = np.random.Generator
FAVOURED = {"direction": "positive"}
FEWEST_SHOWN = 0.25  # a condition's bias or size counts if the number is given at least this often


def crossed(**levels: list[object]) -> Iterator[dict]:
    return (dict(zip(levels, values, strict=True)) for values in itertools.product(*levels.values()))


def selected(draw: Callable[[int], pd.DataFrame], studies: int, weight: float, rng: Random) -> pd.DataFrame:
    """A non-significant effect is reported with the chance `weight`."""
    data = draw(studies if weight == 1 else round(2 * studies / weight) + 30)
    return data[(data.p_one_sided <= 0.025) | (rng.random(len(data)) < weight)].head(studies)


def t_tests(is_paired: bool, mu: float, smallest: int, rng: Random, count: int) -> pd.DataFrame:
    n = rng.integers(smallest, 3 * smallest + 1, count, endpoint=True)
    groups = 1 if is_paired else 2
    df = groups * (n - 1)
    t = rng.normal(rng.normal(mu, 0.2, count) * np.sqrt(n / groups)) / np.sqrt(rng.chisquare(df) / df)
    if is_paired:
        return compendium.effect_sizes(pd.DataFrame({"t": t, "n": n}), "one-sample-t")
    return compendium.effect_sizes(pd.DataFrame({"t": t, "n1": n, "n2": n}))


def trials(risk: float, mu: float, tau: float, sizes: tuple[int, int], rng: Random, count: int) -> pd.DataFrame:
    n = np.rint(sizes[0] * (sizes[1] / sizes[0]) ** rng.random(count)).astype(int)
    treated = rng.binomial(n, expit(logit(risk) - rng.normal(mu, tau, count)))
    return compendium.effect_sizes(
        pd.DataFrame({"events1": rng.binomial(n, risk), "n1": n, "events2": treated, "n2": n})
    )


def estimate(function: Callable[..., compendium.Result], data: pd.DataFrame, **options: object) -> float:
    return function(data, **FAVOURED, **options).rows["mu"].estimate


def egger(data: pd.DataFrame, **options: object) -> float:
    p = compendium.funnel_tests(data, **options).rows["egger"].p_value
    return np.nan if np.isnan(p) else p < 0.05


def excess(data: pd.DataFrame, **options: object) -> float:
    tests = compendium.selection_tests(data, **FAVOURED, **options)
    return tests.rows[name].p_value < 0.05 if (name := tests.details["recommended"]) else np.nan


def by_condition(rows: list[dict], factors: list[str], summary: str) -> pd.DataFrame:
    grouped = pd.DataFrame(rows).set_index(factors).astype(float).groupby(level=factors)
    return grouped.agg(summary).where(grouped.count().div(grouped.size(), axis=0) >= FEWEST_SHOWN)


def worst(table: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The value that is furthest from 0."""
    return table.groupby(level=by).agg(lambda x: x.dropna().loc[x.abs().idxmax()] if x.notna().any() else np.nan)


def standardised(rng: Random) -> None:
    """tau = 0.2, and groups of `smallest` to three times that. A file that is not `declared` has only yi and vi."""
    factors = ["paired", "declared", "mu", "studies", "smallest", "weight"]
    errors, rejections = [], []
    for c in crossed(paired=[False, True], mu=[0, 0.4, 0.9], studies=[20, 80], smallest=[7, 30], weight=[1, 0.3]):
        for turn in range(500 if c["weight"] == 1 else 100):
            draw = lambda count: t_tests(c["paired"], c["mu"], c["smallest"], rng, count)  # noqa: B023, E731
            whole = selected(draw, c["studies"], c["weight"], rng)
            for declared, data in ((True, whole), (False, whole[["yi", "vi", "yi_scale"]])):
                tests = {"egger": egger(data), "excess": excess(data)}
                if declared:
                    tests |= {"published egger": egger(data, effect_free=False)}
                    tests |= {"published excess": excess(data, effect_free=False)}
                rejections.append({**c, "declared": declared, **tests})
                if turn >= 100:
                    continue
                found = {}
                for function in (compendium.selection_model, compendium.p_uniform_star, compendium.pet_peese):
                    found[function.__name__] = estimate(function, data) - c["mu"]
                    found["published " + function.__name__] = estimate(function, data, effect_free=False) - c["mu"]
                errors.append({**c, "declared": declared, **found})
    print("Worst median error", worst(by_condition(errors, factors, "median"), ["weight", *factors[:2]]), sep="\n")
    rates = by_condition(rejections, factors, "mean")
    print("Worst size", worst(rates.xs(1, level="weight"), factors[:2]), sep="\n")
    print("Mean power", rates.xs(0.3, level="weight").groupby(level=["paired", "declared", "studies"]).mean(), sep="\n")


def log_ratios(rng: Random) -> None:
    """40 trials, with no selection. `sizes` are the smallest and largest group."""
    factors = ["sizes", "mu", "tau", "risk"]
    errors, alarms = [], []
    sizes = [(15, 50), (40, 150), (150, 600), (20, 3000)]
    for c in crossed(sizes=sizes, mu=[0, 0.5, 1.4], tau=[0, 0.25], risk=[0.08, 0.3]):
        for turn in range(200):
            data = trials(c["risk"], c["mu"], c["tau"], c["sizes"], rng, 40)
            bare = data[["yi", "vi", "yi_scale"]]
            alarms.append(
                {**c, "with n": egger(data), "without": egger(bare), "published": egger(bare, effect_free=False)}
            )
            if turn >= 60:
                continue
            found = {
                "face value": estimate(compendium.random_effects, data),
                "step": estimate(compendium.selection_model, data),
                "published step": estimate(compendium.selection_model, data, effect_free=False),
                "adjusted": estimate(compendium.adjusted_mean, data),
                "average": estimate(compendium.model_average, data),
                "PET with n": estimate(compendium.pet_peese, data),
                "PET without": estimate(compendium.pet_peese, bare),
                "published PET": estimate(compendium.pet_peese, data, effect_free=False),
            }
            errors.append(c | {name: value - c["mu"] for name, value in found.items()})
    print("Worst median error", worst(by_condition(errors, factors, "median"), ["mu"]), sep="\n")
    print("Shown", pd.DataFrame(errors).set_index(factors).notna().groupby(level=["mu", "sizes"]).mean(), sep="\n")
    print("Egger's worst size", worst(by_condition(alarms, factors, "mean"), ["mu"]), sep="\n")


def large_studies(rng: Random) -> None:
    """Coverage of a mean of 0.3, beside studies with standard errors of 0.1 to 0.4."""
    rows = []
    for c in crossed(large=[(0.005,), (0.01, 0.015)], tau=[0.1, 0.2], studies=[8, 20, 60]):
        for _ in range(400):
            se = np.append(c["large"], rng.uniform(0.1, 0.4, c["studies"] - len(c["large"])))
            data = pd.DataFrame({"yi": rng.normal(0.3, np.hypot(se, c["tau"])), "vi": se**2})
            fit = compendium.selection_model(data, **FAVOURED)
            fits = {
                "Wald": fit,
                "published Wald": compendium.selection_model(data, vcov="model", **FAVOURED),
                "bootstrap": fit.bootstrap(replicates=199, rng=rng) if fit.converged else fit,
                "p-uniform*": compendium.p_uniform_star(data, **FAVOURED),
                "published p-uniform*": compendium.p_uniform_star(data, interval="profile", **FAVOURED),
            }
            means = {name: result.rows["mu"] for name, result in fits.items()}
            rows.append(c | {k: np.nan if np.isnan(m.ci_low) else m.ci_low < 0.3 < m.ci_high for k, m in means.items()})
    print("Coverage", by_condition(rows, ["large", "tau", "studies"], "mean"), sep="\n")


def false_alarms(rng: Random) -> None:
    """Studies of 20 to 200 people, with one mean. The subgroup test is the one that `analyze` makes."""
    flags, differences = [], []
    for c in crossed(tau=[0, 0.2, 0.6], studies=[5, 10, 20, 50]):
        for _ in range(1000):
            v = 4 / rng.integers(20, 201, c["studies"])
            effects = prepare(
                pd.DataFrame({"yi": rng.normal(0.3, np.sqrt(v + c["tau"] ** 2)), "vi": v}), "yi", None, None
            )
            flags.append(c | {"flag": abs(deleted_residuals(effects, 0)).max() > outlier_cutoff(len(v), len(v))})
    print("Outlier flags", by_condition(flags, ["tau", "studies"], "mean").unstack(), sep="\n")
    for c in crossed(studies=[(3, 20), (5, 20), (20, 20)], taus=[(0.2, 0.2), (0.4, 0.1), (0.1, 0.4)]):
        for _ in range(500):
            v = 4 / rng.integers(20, 201, sum(c["studies"]))
            y = rng.normal(0.3, np.sqrt(v + np.repeat(c["taus"], c["studies"]) ** 2))
            data = pd.DataFrame({"yi": y, "vi": v, "group": np.repeat(["a", "b"], c["studies"]), "row": range(len(v))})
            robust = compendium.che(data, "row", moderators=["group"]).rows["omnibus"].p_value
            common = compendium.random_effects(data, moderators=["group"]).rows["omnibus"].p_value
            differences.append(c | {"robust": robust < 0.05, "Knapp-Hartung": common < 0.05})
    print("Subgroups differ", by_condition(differences, ["studies", "taus"], "mean"), sep="\n")


PARTS = (standardised, log_ratios, large_studies, false_alarms)

if __name__ == "__main__":
    pd.set_option("display.width", 200, "display.max_columns", 20, "display.precision", 3)
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"\n{part.__name__}: {part.__doc__}")
            part(np.random.default_rng(2027))
