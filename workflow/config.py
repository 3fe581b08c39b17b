"""Check config.yaml against a schema before any job is planned, and fill in the studies that it leaves out."""

import difflib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jsonschema
import pandas as pd
import yaml

from compendium.errors import InputError, listed
from compendium.reading.effect_sizes import MEASURES
from compendium.simulation.benchmark_data import CENSORING, HACKING_SHARES
from compendium.simulation.departures_data import DEPARTURES
from compendium.simulation.dependent_data import stand_in_sizes
from compendium.simulation.engine import Study, conditions
from compendium.simulation.studies import all_studies

Schema = dict[str, Any]
SCALE_NAMES = ("smoke", "standard", "full")
DEFAULT_STUDIES: dict[str, Any] = yaml.safe_load(Path(__file__).with_name("default_studies.yaml").read_text("utf-8"))[
    "studies"
]


def _number(low: float, high: float, kind: str = "number") -> Schema:
    return {"type": kind, "minimum": low, "maximum": high}


def _object(properties: Mapping[str, Schema], required: Iterable[str] = ()) -> Schema:
    return {"type": "object", "properties": properties, "required": list(required), "additionalProperties": False}


_TEXT = {"type": "string"}
_LEVELS = {
    "mu": _number(-10, 10),
    "tau": _number(0, 10),
    "omega_ratio": _number(0, 100),
    "rho": _number(0.01, 0.99),
    "lambda1": _number(0, 1),
    "pub": _number(0, 1),
    "selected": _number(0, 1),
    "studies": _number(3, 100_000, "integer"),
    "group_size": _number(3, 2000, "integer"),
    "sample_size": {"enum": ["small", "typical"]},
    "hacking": {"enum": list(HACKING_SHARES)},
    "censoring": {"enum": list(CENSORING)},
    "departure": {"enum": list(DEPARTURES)},
}
_ANALYSIS = _object(
    dict.fromkeys(("file", "effect", "variance", "se", "lower", "upper", "label", "cluster", "p", "encoding"), _TEXT)
    | {name: {"type": ["string", "array", "object"]} for name in ("columns", "where")}
    | {name: {"type": "boolean"} for name in ("ratio", "calibrate")}
    | {
        "sheet": {"type": ["string", "integer"]},
        "measure": {"enum": list(MEASURES)},
        "decimal": {"enum": [".", ","]},
        "moderators": {"type": ["string", "array"]},
        "steps": {"type": ["string", "number", "array"]},
        "direction": {"enum": ["positive", "negative"]},
        "prior_scale": {"type": "number", "exclusiveMinimum": 0},
        "rho": {"type": "number", "minimum": 0, "exclusiveMaximum": 1},
        "level": {"type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": 1},
        "replicates": _number(2, 10**6, "integer"),
        "seed": {"type": "integer", "minimum": 0},
    },
    required=["file"],
)


def _study_schema(study: Study) -> Schema:
    levels = {factor: _LEVELS[factor] for factor in study.factors}
    if "sample_size" in levels:  # a study of dependent effects must report something
        levels["lambda1"] = _number(1e-4, 1)
    one_or_several = {
        factor: {"if": {"type": "array"}, "then": {"items": level, "minItems": 1, "uniqueItems": True}, "else": level}
        for factor, level in levels.items()
    }
    aliased = _object({factor: {"type": "array", "items": {"enum": list(levels)}} for factor in levels})
    effort = {"replications": _number(2, 10**8, "integer"), "shards": _number(1, 10**4, "integer")}
    scale = _object(effort | {"extremes_only": {"type": "boolean"}, "aliased": aliased}, required=effort)
    grids = {"type": "array", "minItems": 1, "items": _object(one_or_several, required=levels)}
    return _object({"grids": grids} | dict.fromkeys(SCALE_NAMES, scale))


def _schema() -> Schema:
    studies = {name: _study_schema(study) for name, study in all_studies(stand_in_sizes()).items()}
    analyses = {
        "type": ["object", "null"],
        "propertyNames": {"pattern": r"^[\w-]+$"},
        "additionalProperties": _ANALYSIS,
    }
    simulate = {"enum": [True, False, "true", "false", "True", "False", "yes", "no", 0, 1, "0", "1"]}
    return _object(
        {
            "scale": {"enum": list(SCALE_NAMES)},
            "seed": {"type": "integer", "minimum": 0},
            "simulate": simulate,
            "analyses": analyses,
            "studies": _object(studies),
        },
        required=["scale", "seed"],
    )


def _explained(error: jsonschema.ValidationError) -> str:
    place = "/".join(map(str, error.absolute_path)) or "the top level"
    if error.validator != "additionalProperties":
        return f"At {place}: {error.message}."
    known = list(error.schema["properties"])
    unknown = next(str(key) for key in error.instance if key not in known)
    nearest = difflib.get_close_matches(unknown, known, n=1)
    advice = f"Did you mean {nearest[0]!r}?" if nearest else f"The choices are {listed(known, 30)}."
    return f"At {place}: {unknown!r} is not used. {advice}"


def checked(config: Mapping[str, Any]) -> dict[str, Any]:
    """The configuration with every study, or an `InputError` that lists its faults."""
    faults = [_explained(error) for error in jsonschema.Draft202012Validator(_schema()).iter_errors(config)]
    if faults:
        raise InputError("\n  ".join(["config.yaml or --config has a mistake, so nothing was run.", *faults[:10]]))
    studies = {name: default | config.get("studies", {}).get(name, {}) for name, default in DEFAULT_STUDIES.items()}
    return {**config, "studies": studies}


def left_out(study: str, design: Mapping[str, Any], scale: str) -> list[str]:
    """How a design lacks conditions that the default one has, and that a notebook may therefore ask for."""
    usual = pd.DataFrame(conditions(DEFAULT_STUDIES[study], scale))
    given = pd.DataFrame(conditions(design, scale))
    lacking = [
        f"{factor} = {level}" for factor in usual for level in usual[factor].unique() if level not in set(given[factor])
    ]
    if not lacking and len(usual.merge(given.astype(usual.dtypes, errors="ignore").drop_duplicates())) < len(usual):
        lacking = ["some combinations of levels"]
    return [f"{study} has no {item}" if "=" in item else f"{study} lacks {item}" for item in lacking]
