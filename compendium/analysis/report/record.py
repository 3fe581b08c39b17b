"""An analysis as JSON. `docs/report.md` describes the format."""

import json
import math
from collections.abc import Mapping

import numpy as np

from ...estimators.results import Result
from .answer import answer, doubts
from .findings import Findings, Outliers
from .methods_paragraph import methods_paragraph, versions
from .outline import reading

FORMAT = 1


def _plain(value: object) -> object:
    if isinstance(value, Result):
        details = {key: item for key, item in value.details.items() if key != "fit_warnings"}
        described = {"title": value.title, "description": value.description, "status": str(value.status)}
        return _plain(
            described | {"rows": value.to_frame().to_dict("index"), "warnings": value.warnings, "details": details}
        )
    if hasattr(value, "_asdict"):
        return _plain(value._asdict())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):  # JSON has no such numbers
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value.item() if isinstance(value, np.generic) else value


def _subgroups(analysis: Findings) -> dict[str, object] | None:
    if analysis.subgroups is None:
        return None
    groups = analysis.subgroups.reset_index().to_dict("records")
    return {"by": analysis.settings.by, "groups": groups, "test": analysis.subgroup_test}


def _outliers(outliers: Outliers) -> dict[str, object]:
    effects = outliers.effects.assign(row=outliers.effects.index.tolist()).to_dict("records")
    without = None if outliers.without is None else outliers.without.to_dict("index")
    return outliers._asdict() | {"effects": effects, "without": without}


def to_json(analysis: Findings) -> str:
    curve = analysis.sensitivity
    calibration = analysis.calibration
    estimates = analysis.to_frame()
    record = {
        "format": FORMAT,
        "versions": versions(),
        "settings": analysis.settings._asdict(),
        "effects": len(analysis.data),
        "notes": analysis.notes,
        "first_rows": analysis.first_rows,
        "estimates": estimates.assign(interval=estimates.index.map(analysis.interval_kind)).to_dict("index"),
        "results": analysis.results,
        "tests": analysis.tests,
        "regression": analysis.regression,
        "sensitivity": None if curve is None else curve.reset_index().to_dict("records"),
        "calibration": calibration
        and {"assumptions": calibration.assumptions, "rows": calibration.to_frame().to_dict("records")},
        "failures": analysis.failures,
        "warnings": analysis.warnings,
        "conclusion": analysis.conclusion,
        "accounts": analysis.accounts.reset_index().to_dict("records"),
        "thresholds": [{"step": step, **fit.rows["mu"]._asdict()} for step, fit in analysis.thresholds.items()],
        "answer": answer(analysis),
        "doubts": doubts(analysis),
        "reading": reading(analysis),
        "methods": methods_paragraph(analysis),
        "headline": analysis.headline,
        "funnel": analysis.funnel,
        "heterogeneity": analysis.heterogeneity,
        "worst_case": analysis.worst_case,
        "selection_needed": analysis.selection_needed,
        "influence": analysis.influence,
        "prior_sensitivity": [
            {"prior_scale": scale, "estimate": mean} for scale, mean in (analysis.prior_sensitivity or {}).items()
        ],
        "left_out": analysis.left_out,
        "unadjusted_regression": analysis.unadjusted_regression,
        "subgroups": _subgroups(analysis),
        "outliers": analysis.outliers and _outliers(analysis.outliers),
    }
    return json.dumps(_plain(record), indent=1, allow_nan=False)
