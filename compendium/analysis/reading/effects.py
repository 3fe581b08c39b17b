"""Read a file into effects: find its table, decide on a reading, and apply it."""

import os
import sys
from inspect import signature
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd

from ...estimators.errors import InputError, listed, rows_named
from ...estimators.scales import Direction, record_scale, scale_called, scale_of
from ..wording import printable, spelled
from . import applying
from .conditions import COMPUTED, conditions_in, effects_where, without_rows
from .decision import decide
from .exports import one_analysis
from .files import read_grids
from .headers import match_column
from .options import ReadOptions, signature_with
from .questions import Question
from .rows import usable_rows
from .study_columns import cluster_column, dependence_warnings, label_column, outcome_warnings
from .table import Table, find_table


class Reading(NamedTuple):
    data: pd.DataFrame  # indexed by the file's row numbers; `attrs` has the notes, warnings and first rows
    checks: list[str]  # the ones that it passed
    cluster: str | Literal[False] | None  # as the user chose it


class _Shared(list):
    """pandas copies `attrs` at every step, which would be slow for thousands of row numbers."""

    def __deepcopy__(self, memo: object) -> "_Shared":
        return self


def _read_table(whole: Table, options: ReadOptions, alpha: float, direction: Direction) -> Reading:
    conditions = conditions_in(options.where, whole.headers)
    on_effects = [one for one in conditions if one.name in COMPUTED and one.name not in whole.headers]
    table, options = one_analysis(whole, [one for one in conditions if one not in on_effects], options)
    label = options.label and match_column(table.headers, options.label, spelled("label"))
    cluster = options.cluster and match_column(table.headers, options.cluster, spelled("cluster"))
    proposal, passed_over = decide(table, options)
    if passed_over:
        table = table.with_note(
            f"Passed over {listed(map(repr, passed_over))}. To use one, name it with {spelled('effect')}."
        )
    table = usable_rows(table, proposal)
    used = list(dict.fromkeys(name for part in proposal.parts for name in part.columns))
    data = applying.typed(table, whole, used, [name for name in (label, cluster) if name])
    shown = [*filter(None, [label or label_column(data)]), *used]
    scale = proposal.scale if proposal.measure else options.scale or proposal.scale
    data = applying.with_effects(data, table, proposal, scale, alpha, direction)
    table = table.with_note(applying.sources(table, proposal))
    kept = effects_where(table, data, on_effects)
    data = data.loc[kept.cells.index]
    if hidden := [row for row in data.index if row in table.hidden]:
        kept = kept.with_warning(
            f"The sheet hides {rows_named(hidden)}, and hidden rows are analysed like any other. To leave them out, "
            f"give {without_rows(hidden)}."
        )
    data.attrs = {
        "statistics": {key: name for part in proposal.parts for key, name in part.statistics.items()},
        "notes": list(kept.notes),
        "warnings": [*kept.warnings, *proposal.warnings],
        "left_out": _Shared({"reason": reason, "rows": rows} for reason, rows in kept.left_out),
        "first_rows": applying.first_rows(data, table, shown, scale_called(scale).is_log_ratio),
    }
    record_scale(data, scale)
    return Reading(data, proposal.passed, cluster)


def read_file(
    path: str | os.PathLike[str], options: ReadOptions, alpha: float = 0.025, direction: Direction = "positive"
) -> Reading:
    grids = read_grids(Path(path).expanduser(), options.sheet, options.encoding)
    try:
        return _read_table(find_table(grids, options), options, alpha, direction)
    except InputError as error:
        if grids and grids[0].warnings:
            raise Question(f"{' '.join(grids[0].warnings)} As it is: {error}") from None
        raise error if isinstance(error, Question) else Question(str(error)) from None


def describe(reading: Reading) -> str:
    """What `compendium check` prints."""
    data = reading.data
    scale = scale_of(data)
    about_scale = (
        f"Scale: {scale_called(scale).name}." if scale else f"The scale is unknown; {spelled('scale')} names it."
    )
    cluster = cluster_column(data) if reading.cluster is None else reading.cluster or None
    about_cluster = f"Effects will be clustered by {cluster!r}." if cluster else "Effects will be taken as independent."
    if cluster and not reading.cluster:
        about_cluster += f" Its labels repeat; {spelled('cluster', False)} takes the effects as independent."
    warnings = [*dependence_warnings(data, cluster), *outcome_warnings(data, cluster)]
    lists = {
        "Reading": [*data.attrs["notes"], about_scale, about_cluster],
        "Checks passed": reading.checks or ["None could be made, so the reading rests on the headers."],
        "Warnings": [*data.attrs["warnings"], *warnings],
    }
    parts = ["\n- ".join([title, *items]) for title, items in lists.items() if items]
    first_rows = pd.DataFrame(data.attrs["first_rows"]).to_string(index=False, max_colwidth=30)
    return "\n\n".join([*parts, f"The first rows, as they were understood\n{first_rows}"])


def read_effects(
    path: str | os.PathLike[str],
    *,
    alpha: float = 0.025,
    direction: Direction = "positive",
    quiet: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Read a text, spreadsheet, Stata, SPSS or R file of effects, or of the statistics that give them.

    Headers suggest readings, and each is checked against the rest of the file. Anything ambiguous raises an
    `InputError` that shows the rival readings and the keywords that choose among them.

    Parameters
    ----------
    path : str or path
        The file. Its content decides the format, not its name.
    effect, variance, se : str, optional
        The columns of reported effects and their precision.
    lower, upper : str, optional
        Confidence limits, for rows with no variance. They are 95% limits unless the header says otherwise.
    ratio : bool, optional
        Whether the effects are ratios that have yet to be logged. A variance or standard error must be the logarithm's.
    scale : str, optional
        What the effects are, such as "standardised-difference" or "odds-ratio", logged or not.
    columns, measure : optional
        How `effect_sizes` computes effects from raw statistics, as in ``columns={"n1": "treated"}``.
    where : str, list or dict, optional
        The rows to keep, as in ``["year>=2000", "design!=cohort", "yi<3"]`` or ``{"outcome": "mood"}``.
    label, cluster : str, optional
        Columns to keep as text, even if they hold nothing but numbers.
    sheet : str or int, optional
        A name, or a number counted from 1.
    decimal, encoding : str, optional
        The file's decimal mark and encoding, if they cannot be told from it.
    alpha, direction : optional
        For the exact p-values and cut-offs of computed effects.
    quiet : bool
        Do not print what was chosen and left out.

    Returns
    -------
    pandas.DataFrame
        The file's columns, with `yi` and `vi`, their scale in `yi_scale` (empty if it is unknown), and the total sample
        sizes in `yi_n` if they are known. Its `attrs` hold the "notes" and "warnings" that were printed, the
        "first_rows" as they were understood, and the rows "left_out", by reason.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "effects.csv")
    ...     _ = path.write_text("study;d;SE\\nA;0,5;0,2\\nB;0,1;0,1")
    ...     data = read_effects(path, quiet=True)
    >>> data.vi.round(2).tolist(), data.yi_scale[0]
    ([0.04, 0.01], 'standardised-difference')
    """
    chosen = ReadOptions(**options)
    data = read_file(path, chosen, alpha, direction).data
    if not quiet:
        # A notebook shows standard error in red, which suits only the warnings.
        in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        print(printable("\n".join(data.attrs["notes"])), file=sys.stdout if in_notebook else sys.stderr)
        for warning in data.attrs["warnings"]:
            print(printable(warning), file=sys.stderr)
    if chosen.label:
        data.attrs["label"] = match_column(data.columns, chosen.label, spelled("label"))
    return data.reset_index(drop=True)


# So that `help` and an editor's completion show each of the options by name.
read_effects.__signature__ = signature_with(read_effects, signature(ReadOptions).parameters.values())  # type: ignore[attr-defined]
