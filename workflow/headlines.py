"""The main findings, computed from the result tables. The abstract quotes them, and a test ties the README to them."""

import numpy as np
import pandas as pd

from .outputs import Outputs
from .summaries import fresh_test_rates, overall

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


def simulated_test(out: Outputs) -> str:
    size = fresh_test_rates(out.results("simulated_test")).query("lambda1 == 1 and method == 'score-simulated'").value
    return (
        "Our test of selection for studies with several effects should raise a false alarm 5% of the time. In "
        f"{len(size)} fresh conditions it does so {size.min():.1%} to {size.max():.1%} of the time."
    )


def model_average(out: Outputs) -> str:
    carter, bom = (overall(out.results(study)) for study in ("carter", "bom"))
    return (
        "Where the step model's assumptions fail, averaging over models is safer. In two published designs its typical "
        f"error (RMSE) is {carter.rmse['model-average']:.3f} and {bom.rmse['model-average']:.3f}. The step model's is "
        f"{carter.rmse['Hedges1992']:.3f} and {bom.rmse['Hedges1992']:.3f}, and with no correction it is "
        f"{carter.rmse['RE']:.3f} and {bom.rmse['RE']:.3f}. We tuned the average on the first design, so only the "
        f"second tests it."
    )


def model_average_coverage(out: Outputs) -> str:
    carter, bom = (overall(out.results(study)).loc["model-average"] for study in ("carter", "bom"))
    return (
        f"The average's 95% intervals hold the truth {carter.coverage:.0%} and {bom.coverage:.0%} of the time there, "
        f"but {carter['lowest coverage']:.0%} and {bom['lowest coverage']:.0%} in the worst condition. It pulls small "
        f"true effects towards zero."
    )


IN_README = (step_model, bootstrap, model_average, model_average_coverage, profile_intervals, simulated_test, cost)
