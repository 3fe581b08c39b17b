"""The main findings, computed from the result tables. The abstract quotes them, and a test ties the README to them."""

import numpy as np
import pandas as pd

from .outputs import Outputs

PUBLISHED_STUDIES = ("dependent", "bootstrap", "tes", "puniform", "puniform_unequal")
AUTHORS_CPU_HOURS = 3470 + 51395  # the step-function paper's logs, without and with the bootstrap


def replication(cells: pd.DataFrame) -> str:
    """`cells` is the table of `agreement.every_cell`."""
    of_mean = cells[cells.about == "the mean"]
    return (
        f"Of the {len(of_mean):,} published simulation results about the mean, {of_mean.agrees.mean():.1%} agree "
        f"with ours. Of all {len(cells):,}, with nothing set apart, {cells.agrees.mean():.1%} do."
    )


def cost(out: Outputs) -> str:
    """Only full-scale records hold the CPU time."""
    hours = sum(out.record(study)["cpu_seconds"] for study in PUBLISHED_STUDIES) / 3600
    return (
        f"The published designs rerun in {hours:.1f} CPU-hours. The authors logged {AUTHORS_CPU_HOURS:,} for the "
        "two largest, on other hardware."
    )


def step_model(out: Outputs) -> str:
    bias = out.results("dependent").query("parameter == 'mu' and criterion == 'bias'")
    worst = bias.value.abs().groupby(bias.method).max()
    return (
        f"Where its own assumptions hold, the step model's bias is at most {worst['CML']:.2f}, against "
        f"{worst['CHE']:.2f} with no correction. Both figures are winsorized: outlying estimates were pulled in first."
    )


def bootstrap(out: Outputs) -> str:
    rows = out.results("bootstrap").query("method == 'CML' and parameter == 'mu'")
    resampled = rows.query("bootstrap == 'two-stage' and interval == 'percentile' and criterion == 'coverage_399'")
    robust = rows.query("interval == 'robust' and criterion == 'coverage'")
    return (
        f"The step model's 95% intervals need the bootstrap. With 399 two-stage replicates they cover "
        f"{resampled.value.mean():.1%} on average and {resampled.value.min():.1%} at worst. Cluster-robust intervals "
        f"cover {robust.value.mean():.1%} and {robust.value.min():.1%}."
    )


def profile_intervals(out: Outputs) -> str:
    rows = out.results("puniform").query("parameter == 'mu' and pub < 1")
    table = rows.pivot(index=["studies", "mu", "tau", "pub"], columns=["method", "criterion"], values="value")
    plug_in = table["p-uniform* plug-in"]
    profile = table["p-uniform*"]
    worst = plug_in.coverage.idxmin()
    return (
        f"While some non-significant studies are published, p-uniform*'s published intervals cover as little as "
        f"{plug_in.coverage[worst]:.0%}. Profile intervals, which the R package puniform adopted first, cover at "
        f"least {profile.coverage.min():.0%}. They are wider: in that worst case the median width grows from "
        f"{plug_in.width[worst]:.2f} to {profile.width[worst]:.2f}, and it is infinite in "
        f"{np.isinf(profile.width).sum()} of the {len(profile)} conditions."
    )


def clustered_test(out: Outputs) -> str:
    rows = out.results("cluster_tests").query("lambda1 == 1 and level == 0.05")
    used = rows[rows.method == "score-robust-ml if recommended"].dropna(subset="value")
    return (
        "Our test of selection for dependent effects can reject too often. Among the samples for which we recommend "
        f"it, its error rate at a nominal 5% reaches {used.value.max():.1%}."
    )


IN_README = (cost, step_model, bootstrap, profile_intervals, clustered_test)
