"""The authors' stored simulation results, in the layout of our result tables, whether or not we repeat them."""

import hashlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ..external import upstream

_INTERVALS = {
    "percentile": "percentile",
    "basic": "basic",
    "student": "studentized",
    "biascorrected": "bias-corrected",
    "BCa": "bca",
}
# The first is the authors' extrapolation, which is what their paper reports.
_COVERAGE_AT = {"coverage": 1999, "coverage_399": 399, "coverage_199": 199}
_PARAMETERS = {"beta": "mu", "gamma": "log_tau2", "zeta1": "log_lambda1"}
_TESTS = {
    ("FE", "TES-norm"): "tes-fe",
    ("FE", "TES-binom"): "tes-fe-binomial",
    ("WLS", "TES-norm"): "tes-wls",
    ("WLS", "TES-binom"): "tes-wls-binomial",
    ("ML", "LRT"): "lrt",
    ("ML", "parametric"): "score-parametric",
    **{(model, "robust"): f"score-robust-{model.lower()}" for model in ("ML", "REML", "WLS")},
}


def _rows(columns: dict[str, Any]) -> Iterator[Any]:
    """An R data frame's rows. Thousands of frames are nested in these files, too many to make into DataFrames."""
    names = list(map(str, columns))
    # A column with names comes as an xarray, which is a hundred times slower to walk through.
    plain = [column.to_numpy() if hasattr(column, "dims") else column for column in columns.values()]
    return (SimpleNamespace(**dict(zip(names, row, strict=True))) for row in zip(*plain, strict=True))


def _factors(row: Any) -> dict[str, Any]:
    return {
        "mu": row.mean_smd,
        "tau": row.tau,
        "omega_ratio": round((row.omega / row.tau) ** 2, 6),
        "rho": row.cor_mu,
        "lambda1": row.weights,
        "studies": int(row.m),
        "sample_size": "typical" if row.n_multiplier == 1 else "small",
    }


def _estimand(row: Any) -> dict[str, str]:
    return {"method": row.estimator, "parameter": _PARAMETERS[row.param]}


def _cell(criterion: str, value: float, mcse: float, replications: int) -> dict[str, Any]:
    return {"criterion": criterion, "value": value, "mcse": mcse, "replications": replications}


def _dependent(stored: Any) -> list[dict[str, Any]]:
    return [
        _factors(row)
        | _estimand(row)
        | _cell(criterion, getattr(row, criterion), getattr(row, f"{criterion}_mcse"), row.K_absolute)
        for row in _rows(stored)
        for criterion in ("bias", "rmse")
    ]


def _bootstrap(stored: Any) -> list[dict[str, Any]]:
    cells = []
    for run in _rows(stored):
        kind = "cluster" if run.bootstrap == "multinomial" else "fractional"
        for row in _rows(run.res):
            keys = _factors(run) | _estimand(row)
            if kind == "cluster":  # the fractional run measures the robust intervals a second time
                robust = _cell("coverage", row.coverage, row.coverage_mcse, row.K_coverage)
                cells.append(keys | {"bootstrap": "none", "interval": "robust"} | robust)
            if not isinstance(row.boot_coverage, dict):
                continue
            for criterion, size in _COVERAGE_AT.items():
                at = list(row.bootstraps).index(size)
                for theirs, ours in _INTERVALS.items():
                    value = row.boot_coverage[theirs][at]
                    mcse = row.boot_coverage_mcse[theirs][at]
                    cell = _cell(criterion, value, mcse, row.K_boot_coverage)
                    cells.append(keys | {"bootstrap": kind, "interval": ours} | cell)
    return cells


def _two_stage(stored: Any) -> list[dict[str, Any]]:
    return [
        _factors(run)
        | _estimand(row)
        | {"bootstrap": "two-stage", "interval": _INTERVALS[row.CI_type]}
        | _cell("coverage", row.coverage, row.coverage_mcse, row.K_coverage)
        for run in _rows(stored)
        for row in _rows(run.res)
    ]


def _tes(stored: Any) -> list[dict[str, Any]]:
    return [
        {"studies": int(run.studies), "mu": round(run.mean_effect, 6), "tau": run.sd_effect, "lambda1": run.p_RR}
        | {"method": _TESTS.get((row.model, row.type), f"{row.model} {row.type}"), "level": level}
        | _cell("rejection", rate, np.sqrt(rate * (1 - rate) / run.reps), run.reps)
        for run in _rows(stored["results"])
        for row in _rows(run.res)
        for level, rate in ((0.025, row.reject_025), (0.05, row.reject_050), (0.1, row.reject_100))
    ]


_CONVERTERS: dict[str, Callable[[Any], list[dict[str, Any]]]] = {
    "authors-dependent": _dependent,
    "authors-bootstrap": _bootstrap,
    "authors-two-stage": _two_stage,
    "authors-tes": _tes,
}
NAMES = tuple(_CONVERTERS)


def stored_results(name: str) -> pd.DataFrame:
    """Reading the R file takes up to a minute, so the converted table is kept beside it in the cache."""
    source = upstream.require(name)
    version = hashlib.sha256(Path(__file__).read_bytes() + upstream.SOURCES[name].sha256.encode()).hexdigest()
    converted = source.with_name(f"{name}-{version[:16]}.csv")
    if not converted.exists():
        converted = upstream.writable_folder() / converted.name
    if not converted.exists():
        draft = converted.with_suffix(f".{os.getpid()}")
        pd.DataFrame(_CONVERTERS[name](upstream.read_r(source, constructor_dict={}))).dropna(subset="value").to_csv(
            draft, index=False
        )
        draft.replace(converted)
    return pd.read_csv(converted)
