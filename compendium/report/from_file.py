"""Analyse a file or an example, as the command line and the workflow do."""

import os
from collections.abc import Sequence
from typing import Any

from ..estimators.inputs import Direction
from ..estimators.selection import check_steps
from ..examples import EXAMPLES, load_example
from ..reading.effects import read_file
from ..reading.headers import match_column
from .analysis import Analysis, analyze

_READER_OPTIONS = ("effect", "variance", "se", "sheet", "measure", "decimal", "encoding")


def _split(values: Any) -> list[Any]:
    items = values if isinstance(values, list | tuple) else [values]
    return [part.strip() for item in items for part in str(item).split(",")]


def analyze_file(
    file: str | os.PathLike[str] | None,
    *,
    example: str | None = None,
    cluster: str | None = None,
    p: str | None = None,
    moderators: str | Sequence[str] = (),
    steps: Any = 0.025,
    direction: Direction = "positive",
    **options: Any,
) -> Analysis:
    """Moderators are column names, never a formula. They and the steps may be separated by commas."""
    cuts, cutoff = check_steps(_split(steps), "--steps"), None
    reader = {name: options.pop(name) for name in _READER_OPTIONS if name in options}
    if file is None:
        data, notes = load_example(str(example)), list[str]()
        cluster = cluster or EXAMPLES[str(example)]
        options |= {
            name: match_column(data, reader[name], f"--{name}") for name in _READER_OPTIONS[:3] if reader.get(name)
        }
    else:
        data, notes, computed = read_file(file, cluster=cluster, alpha=cuts[0], direction=direction, **reader)
        if computed and not p:
            p, cutoff = "p_one_sided", "cutoff"
    given = [moderators] if isinstance(moderators, str) else moderators
    names = [name for text in given for name in ([text] if text in data.columns else _split(text))]
    analysis = analyze(
        data,
        cluster and match_column(data, cluster, "--cluster"),
        moderators=[match_column(data, name, "--moderators") for name in names],
        p=p and match_column(data, p, "--p"),
        cutoff=cutoff,
        steps=cuts,
        direction=direction,
        **options,
    )
    analysis.notes = notes
    return analysis
