"""Check the configuration before any job is planned, and lay its changes over the designs in designs.yaml."""

import difflib
import sys
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

import jsonschema

from compendium.analysis.reading.effect_sizes import MEASURES
from compendium.analysis.reading.options import ReadOptions
from compendium.estimators.errors import InputError, listed
from compendium.estimators.scales import AMERICAN_SPELLING, SCALES
from compendium.simulation.engine import Study
from compendium.simulation.factors import RANGES

from ..simulating.designs import DESIGNS, RETIRED, conditions
from ..simulating.records import is_stored
from ..simulating.shards import STUDIES, draws_study_sizes

Schema = dict[str, Any]
SCALE_NAMES = ("smoke", "standard", "full")


def _number(low: float, high: float, kind: str = "number") -> Schema:
    return {"type": kind, "minimum": low, "maximum": high}


def _object(properties: Mapping[str, Schema], required: Iterable[str] = ()) -> Schema:
    return {"type": "object", "properties": properties, "required": list(required), "additionalProperties": False}


_TEXT = {"type": "string"}
_ANALYSIS = _object(
    # The reader's options are text, but for those that are named below.
    dict.fromkeys(("file", "p", *(option.name for option in fields(ReadOptions))), _TEXT)
    | {name: {"type": ["string", "array", "object"]} for name in ("columns", "where")}
    | {name: {"type": "boolean"} for name in ("ratio", "calibrate")}
    | {
        "cluster": {"if": {"type": "boolean"}, "then": {"const": False}, "else": _TEXT},
        "sheet": {"type": ["string", "integer"]},
        "measure": {"enum": list(MEASURES)},
        "scale": {"enum": [*SCALES, AMERICAN_SPELLING]},
        "decimal": {"enum": [".", ","]},
        "moderators": {"type": ["string", "array"]},
        "by": _TEXT,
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


def _level_schema(factor: str) -> Schema:
    if factor in RANGES:
        low, high = RANGES[factor]
        return _number(low, high, "integer" if isinstance(high, int) else "number")
    given = [grid.get(factor, []) for design in DESIGNS.values() for grid in design["grids"]]
    levels = [level for entry in given for level in (entry if isinstance(entry, list) else [entry])]
    if any(isinstance(level, str) for level in levels):
        return {"enum": list(dict.fromkeys(levels))}
    return {"type": ["number", "boolean"]}


def _study_schema(study: Study, is_whole: bool) -> Schema:
    levels = {factor: _level_schema(factor) for factor in study.factors}
    if "lambda1" in levels and draws_study_sizes(study.name):  # a study of dependent effects must report something
        levels["lambda1"] = _number(1e-4, 1)
    one_or_several = {
        factor: {"if": {"type": "array"}, "then": {"items": level, "minItems": 1, "uniqueItems": True}, "else": level}
        for factor, level in levels.items()
    }
    aliased = _object({factor: {"type": "array", "items": {"enum": list(levels)}} for factor in levels})
    effort = {"replications": _number(2, 10**8, "integer"), "shards": _number(1, 10**4, "integer")}
    fewer = {"extremes_only": {"type": "boolean"}, "aliased": aliased, "sample": _number(1, 10**8, "integer")}
    scale = _object(effort | fewer, required=effort)
    grids = {"type": "array", "minItems": 1, "items": _object(one_or_several, required=levels)}
    parts = {"grids": grids} | dict.fromkeys(SCALE_NAMES, scale)
    return _object(parts, required=("grids", "full") if is_whole else ())


def _studies_schema(is_whole: bool) -> Schema:
    """designs.yaml must give every study, while a configuration may give any part of any."""
    studies = {name: _study_schema(study, is_whole) for name, study in STUDIES.items()}
    return _object(studies, required=studies if is_whole else ())


def _schema() -> Schema:
    analyses = {
        "type": ["object", "null"],
        "propertyNames": {"pattern": r"^[\w-]+$"},
        "additionalProperties": _ANALYSIS,
    }
    return _object(
        {
            "scale": {"enum": list(SCALE_NAMES)},
            "seed": {"type": "integer", "minimum": 0},
            "simulate": {"type": ["boolean", "integer", "string"]},
            "analyses": analyses,
            "studies": _studies_schema(is_whole=False),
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


def _validate(given: Mapping[str, Any], schema: Schema, origin: str) -> None:
    faults = [_explained(error) for error in jsonschema.Draft202012Validator(schema).iter_errors(given)]
    if faults:
        raise InputError("\n  ".join([f"{origin} has a mistake, so nothing was run.", *faults[:10]]))


def _to_simulate(config: Mapping[str, Any], studies: Mapping[str, Any]) -> list[str]:
    """The full scale takes hours, so unless it is told otherwise it keeps the results that are stored."""
    if config["scale"] == "full" and "simulate" not in config:
        return [name for name, design in studies.items() if not is_stored(name, design, "full", config["seed"])]
    choice = str(config.get("simulate", True))
    if choice.lower() in ("true", "yes", "1"):
        return list(studies)
    if choice.lower() in ("false", "no", "0"):
        return []
    names = [name.strip() for name in choice.split(",")]
    if not set(names) <= set(studies):
        raise InputError(f"simulate is {choice!r}. Give true, false, or some of these studies: {listed(studies, 30)}.")
    return names


def checked(config: Mapping[str, Any]) -> dict[str, Any]:
    """The configuration with its scale's `studies`, and the list of those to `simulate`. A fault is an `InputError`."""
    _validate(DESIGNS, _studies_schema(is_whole=True), "designs.yaml")
    changes = config.get("studies") or {}
    retired = [name for name in RETIRED if name in changes and name not in DESIGNS]
    for name in retired:
        print(f"The study {name} has been retired, so its design in the configuration is ignored.", file=sys.stderr)
    if retired:
        changes = {name: design for name, design in changes.items() if name not in retired}
    _validate({**config, "studies": changes}, _schema(), "config.yaml or --config")
    studies = {
        name: design | changes.get(name, {}) | {"usual_grids": design["grids"]} for name, design in DESIGNS.items()
    }
    studies = {name: design for name, design in studies.items() if config["scale"] in design}
    return {**config, "studies": studies, "simulate": _to_simulate(config, studies)}


def is_cut(study: str, design: Mapping[str, Any], scale: str) -> bool:
    """Whether a design lacks conditions that designs.yaml has, and that a notebook may therefore ask for."""
    usual = DESIGNS[study]
    if scale not in usual or (design["grids"], design[scale]) == (usual["grids"], usual[scale]):
        return False
    given = {frozenset(condition.items()) for condition in conditions(design, scale)}
    return any(frozenset(condition.items()) not in given for condition in conditions(usual, scale))
