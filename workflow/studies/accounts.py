"""How often a report's conclusion is that the result holds, on independent and on dependent effects."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from compendium.analysis.refitting import fit_each
from compendium.analysis.report.accounts import ACCOUNTS, conclusion_of, sides
from compendium.analysis.report.findings import Findings, Settings
from compendium.analysis.request import Request
from compendium.estimators.inputs import oriented
from compendium.estimators.numerics.arrays import Floats
from compendium.simulation.benchmark_data import carter
from compendium.simulation.departures_data import with_departure
from compendium.simulation.engine import Condition, Draws, Study, TableRow
from compendium.simulation.performance import mean
from compendium.simulation.samples import Samples

REPLICATES = 399  # a fifth of a report's, which makes its limits noisier


def accounts_of(data: pd.DataFrame, cluster: str | None) -> pd.DataFrame:
    """`analyze(data, cluster).accounts`, without the rest of the report. The direction is taken from the data."""
    request = Request(data, cluster, replicates=REPLICATES)
    effects = oriented(data, request.effects(), None, None, None)
    findings = Findings(data, "", Settings.of(request, effects), [], [])
    fit_each(findings, request._replace(direction=effects.direction), findings.account_methods)
    return findings.accounts


def _analyse(samples: Samples) -> Draws:
    tables = [accounts_of(data, "study" if samples.clustered else None) for data in samples.frames()]
    conclusions = np.array([conclusion_of(table) for table in tables])
    draws: Draws = {(name, "share"): conclusions == name for name in ("holds", "unclear")}
    for account, side in zip(ACCOUNTS, np.array([sides(table) for table in tables]).T, strict=True):
        draws |= {(account, "above"): side > 0, (account, "below"): side < 0}
    return draws


def _summarise(condition: Condition, draws: Draws) -> Iterator[TableRow]:
    return ((*keys, *mean(found)) for keys, found in draws.items())


def studies(pools: dict[str, Floats]) -> list[Study]:
    keys = ("finding", "criterion")
    independent = ("studies", "mu", "tau", "hacking", "censoring")
    dependent = ("departure", "mu", "tau", "lambda1", "studies", "sample_size")
    return [
        Study("accounts", independent, keys, carter, _analyse, _summarise),
        Study("accounts_dependent", dependent, keys, partial(with_departure, pools), _analyse, _summarise),
    ]
