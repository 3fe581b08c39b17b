"""Print the tables of docs/benchmarks.md, or those that are named: run.py [TABLE...]

Run it on an idle machine, from the project's root.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

import math
import shutil
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

import compendium
from compendium.simulation import dependent_data, engine
from compendium.simulation.studies import dependent
from workflow.external import upstream
from workflow.simulating import designs, shards
from workflow.studies import all_studies

Line = tuple[str, ...]
# The sources' studies, with how many conditions of each are timed, and how many replications of each condition.
SAMPLED = {
    "dependent": (40, 400),
    "bootstrap": (24, 100),
    "tes": (40, 1000),
    "puniform": (24, 500),
    "puniform_unequal": (6, 500),
    "two_studies": (6, 500),
}


def once(task: Callable[[], object]) -> float:
    start = time.process_time()
    task()
    return time.process_time() - start


def seconds(*tasks: Callable[[], object], times: int) -> list[float]:
    """Each task's median CPU time once compiled. They take turns, so that a noisy moment affects all."""
    spent = [[once(task) for task in tasks] for _ in range(times + 1)]
    return np.median(spent[1:], axis=0).tolist()


def shown(duration: float) -> str:
    scale, unit = (1e6, "µs") if duration < 1e-3 else (1e3, "ms") if duration < 1 else (1, "s")
    return f"{duration * scale:.3g} {unit}"


def made_up(effects: int, largest: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    study = np.repeat(np.arange(effects), rng.integers(1, largest + 1, effects))[:effects]
    v = rng.uniform(0.01, 0.1, effects)
    y = 0.2 + 0.2 * rng.standard_normal(effects)[study] + np.sqrt(v + 0.02) * rng.standard_normal(effects)
    data = pd.DataFrame({"study": study, "yi": y, "vi": v})
    return data.assign(x=rng.standard_normal(effects), group=rng.choice(list("abc"), effects))


def some_conditions(study: str, count: int, rng: np.random.Generator) -> list[engine.Condition]:
    design = designs.conditions(designs.DESIGNS[study], "full")
    return [design[n] for n in rng.choice(len(design), count, replace=False)]


def clustered_example() -> pd.DataFrame:
    if "ego-depletion" in upstream.available():
        return upstream.ego_depletion(upstream.require("ego-depletion"))
    print("The ego depletion data could not be had, so Lehmann et al. stand in.", file=sys.stderr)
    return compendium.load_example("lehmann2018")


def study_sizes() -> pd.DataFrame:
    return shards.primary_sizes("study-sizes" in upstream.available())


@contextmanager
def r_session(tables: dict[str, pd.DataFrame]) -> Iterator[Callable[[str], float]]:
    """Yield a function that has R run one of the tasks of reference.R, and returns its CPU time."""
    if not shutil.which("Rscript"):
        print("Rscript is not installed, so metafor and clubSandwich are left out.", file=sys.stderr)
        yield lambda task: math.nan
        return
    with tempfile.TemporaryDirectory() as folder:
        for name, table in tables.items():
            table.to_csv(Path(folder) / f"{name}.csv", index=False)
        command = ["Rscript", str(Path(__file__).with_name("reference.R")), folder]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as r:

            def timed(task: str) -> float:
                print(task, file=r.stdin, flush=True)
                if not (answer := r.stdout and r.stdout.readline()):
                    sys.exit("R stopped. It needs metafor, numDeriv and clubSandwich.")
                return float(answer)

            yield timed


@contextmanager
def on_one_core() -> Iterator[None]:
    """Keep this process and its children on one core, where the system allows it.

    Processes that take turns on two cores would each start on one that has been idle, and so run slowly at first.
    """
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def beside_r() -> Iterator[Line]:
    """R and the package take turns, since a machine's speed can change from one second to the next."""
    data = clustered_example()
    writing = compendium.load_example("bangertdrowns2004")
    pools = dependent_data.design_pools(study_sizes())
    rng = np.random.default_rng(1)
    conditions = some_conditions("dependent", 40, rng)
    samples = []
    for number, condition in enumerate(conditions):
        sample = dependent_data.generate(pools, condition, 1, rng)
        samples.append(next(sample.frames()).assign(sample=number, va=sample.study_variance, rho=sample.rho))

    def line(task: str, other: str, ours: float, theirs: float) -> Line:
        beside = ("", "") if math.isnan(theirs) else (shown(theirs), f"{theirs / ours:,.0f} times faster")
        return task, shown(ours), other, *beside

    yield "Task", "compendium", "Beside", "Its time", "Ratio"
    tables = {"dependent": data, "independent": writing, "samples": pd.concat(samples)}
    with on_one_core(), r_session(tables) as in_r:
        for name, task, fit in [
            (
                "dependent",
                f"`selection_model`, {len(data)} effects",
                partial(compendium.selection_model, data, cluster="study"),
            ),
            (
                "independent",
                "`p_uniform_star` with intervals and tests, 48 effects",
                partial(compendium.p_uniform_star, writing),
            ),
        ]:
            turns = [(*seconds(fit, times=50), in_r(name)) for _ in range(31)]
            yield line(task, "`selmodel`", *np.median(turns[1:], axis=0))
        replicate = partial(engine.run, dependent.study(pools), replications=200, seed=1)
        turns = [(once(partial(replicate, [conditions[n]])) / 200, in_r(str(n))) for n in [0, *range(len(conditions))]]
        yield line("One replication of `dependent`, all methods", "metafor, clubSandwich", *np.mean(turns[1:], axis=0))


def sources_designs() -> Iterator[Line]:
    """Each study's CPU time at full scale, projected from some of its conditions."""
    studies = all_studies(study_sizes())
    yield "Study", "Replications", "Timed", "Projected CPU-minutes", "Standard error"
    total = variance = 0.0
    for name, (count, replications) in SAMPLED.items():
        design = designs.DESIGNS[name]
        whole = len(designs.conditions(design, "full")) * design["full"]["replications"]
        chosen = some_conditions(name, count, np.random.default_rng(1))
        engine.run(studies[name], chosen, 2, 1)  # so that it is compiled
        spent = [once(partial(engine.run, studies[name], [condition], replications, 1)) for condition in chosen]
        minutes = np.array(spent) / replications * whole / 60
        error = minutes.std(ddof=1) / np.sqrt(count)
        total += minutes.mean()
        variance += error**2
        yield f"`{name}`", f"{whole:,}", f"{count} x {replications:,}", f"{minutes.mean():.1f}", f"{error:.1f}"
    yield "All", "", "", f"{total:.1f}", f"{np.sqrt(variance):.1f}"


def slower_methods() -> Iterator[Line]:
    writing = compendium.load_example("bangertdrowns2004")
    data = clustered_example()
    fit = compendium.selection_model(data, cluster="study")
    tasks: dict[str, Callable[[], object]] = {
        "The yardstick": partial(ndtr, np.random.default_rng(1).standard_normal((1999, 68))),
        f"1,999 two-stage CML replicates, {len(data)} effects": partial(fit.bootstrap, rng=1),
        "`adjusted_mean`, 48 effects": partial(compendium.adjusted_mean, writing),
        "`model_average`, 48 effects": partial(compendium.model_average, writing),
        "`joint_selection_model`, 200 effects in clusters": partial(
            compendium.joint_selection_model, made_up(200, 7), "study"
        ),
        "`selection_tests`, 200 effects in clusters": partial(
            compendium.selection_tests, made_up(200, 5), cluster="study"
        ),
    }
    durations = seconds(*tasks.values(), times=40)
    yield "Task", "Time", "In yardsticks"
    for task, duration in zip(tasks, durations, strict=True):
        yield task, shown(duration), f"{duration / durations[0]:.1f}"


def growth(methods: dict[str, Callable[[pd.DataFrame], object]]) -> Iterator[Line]:
    tables = [made_up(effects, 50) for effects in (1000, 10_000, 100_000)]
    yield "Method", *(f"{len(data):,} effects" for data in tables), "Last ratio"
    for name, method in methods.items():
        durations = seconds(*(partial(method, data) for data in tables), times=2)
        yield name, *map(shown, durations), f"{durations[-1] / durations[-2]:.1f}"


def growth_with_effects() -> Iterator[Line]:
    clustered = (compendium.selection_model, compendium.joint_selection_model, compendium.che, compendium.pet_peese)
    independent = (compendium.p_uniform_star, compendium.adjusted_mean, compendium.model_average)
    return growth(
        {f"`{method.__name__}`, clustered": partial(method, cluster="study") for method in clustered}
        | {f"`{method.__name__}`": method for method in independent}
    )


def growth_with_moderators() -> Iterator[Line]:
    columns = ["x", "group"]
    clustered = (compendium.che, compendium.pet_peese, compendium.funnel_tests)
    independent = (compendium.random_effects, compendium.pet_peese, compendium.funnel_tests)
    return growth(
        {f"`{method.__name__}`": partial(method, moderators=columns) for method in independent}
        | {
            f"`{method.__name__}`, clustered": partial(method, cluster="study", moderators=columns)
            for method in clustered
        }
    )


def growth_with_replicates() -> Iterator[Line]:
    counts = (199, 1999, 19_999)
    yield "Effects", *(f"{count:,} replicates" for count in counts)
    for effects in (100, 1000):
        fit = compendium.selection_model(made_up(effects, 5), cluster="study")
        yield f"{effects:,}", *map(shown, seconds(*(partial(fit.bootstrap, replicates=n) for n in counts), times=3))


def whole_process(*arguments: object, **environment: str) -> tuple[float, float]:
    """Seconds on the clock, and peak megabytes, of `compendium analyze`."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "compendium", "analyze", *map(str, arguments)]
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | environment
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def command_line(folder: Path) -> Iterator[Line]:
    data = made_up(200, 5)[["study", "yi", "vi"]]
    small = folder / "small.csv"
    large = folder / "large.csv"
    data.to_csv(small, index=False)
    made_up(100_000, 50)[data.columns].to_csv(large, index=False)
    modes = {"clustered": ["--cluster", "study"], "independent": ["--no-cluster"]}
    yield "Task", *modes
    for task, arguments in {
        "First run on 200 effects, with an empty cache": [small],
        "Terminal analysis of 200 effects": [small],
        "The same with the report": [small, "--out", folder / "report.html"],
        "100,000 effects, 99 replicates": [large, "--replicates", 99],
    }.items():
        runs = [whole_process(*arguments, *modes[mode], COMPENDIUM_CACHE=str(folder / mode)) for mode in modes]
        yield task, *(f"{shown(duration)}, {memory:.0f} MB" for duration, memory in runs)
    waits = []
    for cluster in ("study", None):
        compendium.calibrate(data, cluster, replications=2)  # so that it is compiled
        waits.append(timeit.timeit(partial(compendium.calibrate, data, cluster), number=1))
    yield "`calibrate`: 200 effects, 16 x 1,000 replications", *map(shown, waits)


def main(*names: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        tables: dict[str, Callable[[], Iterator[Line]]] = {
            "r": beside_r,
            "designs": sources_designs,
            "methods": slower_methods,
            "effects": growth_with_effects,
            "moderators": growth_with_moderators,
            "replicates": growth_with_replicates,
            "command": partial(command_line, Path(folder)),
        }
        if not set(names) <= set(tables):
            sys.exit(f"The tables are: {', '.join(tables)}.")
        for name in names or tables:
            header, *lines = tables[name]()
            for line in (header, ("---",) * len(header), *lines):
                print(f"| {' | '.join(line)} |")
            print(flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
