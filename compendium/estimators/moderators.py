"""Design matrices from a formula or from column names."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .columns import column, numbers
from .effects import Effects
from .errors import InputError, listed, rows_named
from .numerics.arrays import Flags, Floats

Moderators = str | Sequence[str] | None
Levels = dict[str, Collection[object]]  # of each categorical moderator
_MOST_COLUMNS = 200
_ONE = np.ones((1, 1))


class Design(NamedTuple):
    """A design matrix with orthogonal columns of unit mean square, which keeps the solver well scaled."""

    names: tuple[str, ...]  # empty for an intercept that the user did not ask for
    basis: Floats
    to_user: Floats  # the user's coefficients are to_user @ the basis's coefficients
    references: tuple[
        tuple[str, str], ...
    ] = ()  # each categorical moderator, and the level that others are set against

    def beside(self, values: Floats, name: str) -> "Design":
        """The design with a predictor of our own. Its coefficient is the last row of `to_user`, and has no name."""
        basis = np.column_stack([self.basis, values / values.mean()])
        if self.names:
            _orthogonalising(basis, (*self.names, name), "moderators")  # which refuses a collinear predictor
        to_user = np.eye(basis.shape[1]) / values.mean()
        to_user[:-1, :-1] = self.to_user
        return self._replace(basis=basis, to_user=to_user)


def _orthogonalising(matrix: Floats, names: Sequence[str], option: str) -> Floats:
    """What the matrix must be multiplied by to have orthogonal columns of unit mean square."""
    triangle = np.linalg.qr(matrix, mode="r")
    redundant = abs(np.diag(triangle)) <= 1e-8 * np.linalg.norm(matrix, axis=0)
    if redundant.any():
        first = int(redundant.argmax())
        raise InputError(
            f"The {option} are collinear: {names[first]!r} is constant or follows from "
            f"{listed(map(repr, names[:first])) or 'nothing'}. Drop one of them."
        )
    return np.linalg.inv(triangle * np.sign(np.diag(triangle))[:, None]) * np.sqrt(len(matrix))


def intercept_only(effects: int) -> Design:
    return Design((), np.ones((effects, 1)), _ONE)


def _is_formula(data: pd.DataFrame, moderators: Moderators) -> bool:
    """A column's name, or a list of names, is never evaluated as a formula."""
    return isinstance(moderators, str) and moderators not in data.columns


def _columns_used(data: pd.DataFrame, moderators: Moderators) -> list[str]:
    if not _is_formula(data, moderators):
        return [moderators] if isinstance(moderators, str) else list(() if moderators is None else moderators)
    import formulaic  # slow to import, and only formulas need it

    try:
        used = set(map(str, formulaic.Formula(moderators).required_variables))
    except formulaic.errors.FormulaicError:
        return []  # `design` says what is wrong
    return [name for name in data.columns if name in used]


def complete_rows(data: pd.DataFrame, *moderators: Moderators) -> Flags:
    """The rows that have a value of every moderator."""
    complete = np.ones(len(data), bool)
    for name in (name for part in moderators for name in _columns_used(data, part)):
        complete &= column(data, name, "moderators").notna().to_numpy()
    return complete


def without_gaps(data: pd.DataFrame, *moderators: Moderators) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The data that a regression can use, and a warning that names any other rows."""
    if not isinstance(data, pd.DataFrame) or all(part is None for part in moderators):
        return data, ()
    complete = complete_rows(data, *moderators)
    if complete.all():
        return data, ()
    if not complete.any():
        raise InputError("No row has a value of every moderator. Leave out the moderator that is empty.")
    return data[complete], (f"The regression leaves out {rows_named(data.index[~complete])}, for lack of a moderator.",)


def _from_columns(data: pd.DataFrame, names: Sequence[str], option: str) -> tuple[pd.DataFrame, Levels]:
    parts = [pd.DataFrame({"Intercept": np.ones(len(data))})]
    categories: Levels = {}
    for name in names:
        values = column(data, name, option)
        if values.dtype.kind in "fiub":
            parts.append(pd.DataFrame({str(name): numbers(values)}))
            continue
        if not 2 <= values.nunique() <= _MOST_COLUMNS:
            raise InputError(f"Moderator {name!r} has {values.nunique()} distinct value(s). Drop or regroup it.")
        if values.dtype == object:  # numbers beside words cannot be sorted
            values = values.map(str) if pd.api.types.infer_dtype(values).startswith("mixed") else values
        levels = values.astype("category").cat.remove_unused_categories().reset_index(drop=True)
        categories[str(name)] = levels.cat.categories
        dummies = pd.get_dummies(levels, drop_first=True, dtype=float)
        parts.append(dummies.set_axis([f"{name}[T.{level}]" for level in dummies], axis=1))
    return pd.concat(parts, axis=1), categories


def _plain(values: pd.Series) -> pd.Series:
    """formulaic takes pandas' nullable and Arrow-backed text for numbers, and keeps categories that are not in use."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.remove_unused_categories()
    return values if isinstance(values.dtype, np.dtype) else values.astype(object).infer_objects()


def _from_formula(data: pd.DataFrame, text: str, option: str) -> tuple[pd.DataFrame, Levels]:
    import formulaic  # slow to import, and only formulas need it

    try:
        formula = formulaic.Formula(text)
        plain = data.loc[:, ~data.columns.duplicated(keep=False)].copy()
        for name in _columns_used(data, text):
            plain[name] = _plain(column(data, name, option))
        with np.errstate(all="ignore"):
            matrix = formula.get_model_matrix(plain.reset_index(drop=True), context={}, na_action="ignore")
    except formulaic.errors.FormulaicError as error:
        raise InputError(
            f"{option}={text!r} cannot be used: {str(error).splitlines()[0]} Write a formula such as "
            f"'x + C(group)' from these columns: {listed(data.columns, 20)}."
        ) from error
    if not isinstance(matrix, pd.DataFrame) or not matrix.shape[1]:
        raise InputError(f"{option}={text!r} must be the right-hand side of a formula, such as 'x + C(group)'.")
    states = matrix.model_spec.encoder_state
    return matrix, {name: state["categories"] for name, (_, state) in states.items() if "categories" in state}


def _references(names: Sequence[str], categories: Levels) -> Iterator[tuple[str, str]]:
    """A reference level is the only one of its moderator that has no treatment contrast."""
    for moderator, levels in categories.items():
        absent = [level for level in levels if not any(f"{moderator}[T.{level}]" in name for name in names)]
        if len(absent) == 1 < len(levels):
            yield moderator, str(absent[0])


def design(data: pd.DataFrame, moderators: Moderators, option: str, effects: Effects) -> Design:
    """Build and check a design, for data `without_gaps`. A column with any text in it holds categories."""
    if moderators is None or not len(moderators):
        return intercept_only(len(data))
    if _is_formula(data, moderators):
        frame, categories = _from_formula(data, str(moderators), option)
    else:
        frame, categories = _from_columns(data, _columns_used(data, moderators), option)
    names = tuple(map(str, frame.columns))
    matrix = frame.to_numpy(dtype=float)
    for name, values in zip(names, matrix.T, strict=True):
        if not np.isfinite(values).all():
            rows = rows_named(data.index[~np.isfinite(values)])
            raise InputError(f"Moderator {name!r} is missing or infinite in {rows}. Correct or drop those rows.")
    effects.require(f"a model with these {option}", effects=len(names) + 1)
    matrix = matrix[effects.order]
    to_user = _orthogonalising(matrix[effects.counted], names, option)
    if len(set(names)) < len(names):
        raise InputError(f"Two of the {option} have the same name among {listed(names)}. Rename one.")
    return Design(names, matrix @ to_user, to_user, tuple(_references(names, categories)))
