"""Analyse a file or an example, as the command line and the workflow do."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, TypedDict, Unpack

import pandas as pd

from ..estimators.errors import InputError, check_choice
from ..estimators.inputs import check_steps
from ..estimators.scales import Direction
from .analyze import Analysis, analyze
from .examples import example_file, load_example
from .reading.effects import read_file
from .reading.headers import match_column
from .reading.options import ReadOptions
from .request import Progress
from .wording import as_command


class ModelChoices(TypedDict, total=False):
    """The keywords that go to `analyze` as they are."""

    rho: float
    level: float
    replicates: int
    rng: int
    calibrate: bool
    prior_scale: float | None
    progress: Progress


def _split(values: object) -> list[str]:
    items = values if isinstance(values, list | tuple) else [values]
    return [part.strip() for item in items for part in str(item).split(",")]


def _example(name: str, options: ReadOptions) -> pd.DataFrame:
    """Its rows are numbered as in its file, so that --where means the same as for any other."""
    if options.lower or options.ratio or options.columns:
        raise InputError("An example has its effects already. --columns, --lower and --ratio are for files.")
    data = load_example(name)
    data.index += 2
    if options.where:
        chosen = read_file(str(example_file(name)), ReadOptions(effect="yi", variance="vi", where=options.where)).data
        data = data.loc[chosen.index]
        data.attrs["left_out"] = chosen.attrs["left_out"]
    return data


def analyze_file(
    file: str | os.PathLike[str] | None,
    options: ReadOptions,
    *,
    example: str | None = None,
    direction: Direction | None = None,
    p: str | None = None,
    moderators: str | Sequence[str] = (),
    by: str | None = None,
    steps: str | float | Sequence[str | float] | None = None,
    **choices: Unpack[ModelChoices],
) -> Analysis:
    """Moderators are column names, never a formula. They and the steps may be separated by commas."""
    check_choice("--direction", direction, (None, "positive", "negative"))
    chosen: dict[str, Any] = {**choices}
    if steps is not None:
        chosen["steps"] = check_steps(_split(steps), "--steps")
    columns = {"cluster": options.cluster, "label": options.label, "by": by, "p": p}
    if file is None:
        data = _example(str(example), options)
        columns |= {"effect": options.effect, "variance": options.variance, "se": options.se}
        chosen["scale"] = options.scale
    else:  # the reader puts the effects in yi and vi, and records their scale
        data = read_file(file, options, direction=direction or "positive").data
    chosen |= {key: match_column(data, name, f"--{key}") for key, name in columns.items() if name}
    if options.cluster is False:
        chosen["cluster"] = False
    given = [moderators] if isinstance(moderators, str) else moderators
    names = [name for text in given for name in ([text] if text in data.columns else _split(text))]
    if names:
        chosen["moderators"] = [match_column(data, name, "--moderators") for name in names]
    return analyze(data, direction=direction, **chosen)


def analyze_entry(entry: Mapping[str, Any]) -> Analysis:
    """Analyse an entry of `analyses` in config.yaml, which has the command's options in one mapping."""
    choices = dict(entry)
    if "seed" in choices:
        choices["rng"] = choices.pop("seed")
    reading = {option.name: choices.pop(option.name) for option in fields(ReadOptions) if option.name in choices}
    with as_command():  # so that advice names those options
        return analyze_file(options=ReadOptions(**reading), **choices)
