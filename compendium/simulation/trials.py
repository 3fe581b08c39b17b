"""Run a user's methods on simulated samples, in pieces that can go to any core and still give the same results."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from ..estimators.errors import InputError
from .answers import OwnMethod, Rows, rows_of
from .engine import Condition, Draws, Study, blocks, stream
from .samples import Samples

OwnGenerator = Callable[..., pd.DataFrame]
_PIECE = 20  # replications


class Trial(NamedTuple):
    """One replication."""

    answers: dict[str, Rows]  # by method; a method that raised an exception has no rows
    errors: dict[str, str]
    attrs: dict[Any, Any]  # of the sample


class Piece(NamedTuple):
    """Some of one condition's work: replications of the user's methods, or a block of ours."""

    place: int  # of the condition
    trials: Sequence[Trial] = ()
    ours: Draws | None = None


Task = Callable[[], Piece]


def _trial(methods: Mapping[str, OwnMethod], data: pd.DataFrame) -> Trial:
    trial = Trial({}, {}, data.attrs)
    for name, method in methods.items():
        try:
            answer = method(data.copy())  # so that what one method changes, the next does not see
        except Exception as error:
            trial.errors[name] = f"{type(error).__name__}: {error}"
            answer = {}
        trial.answers[name] = rows_of(answer)
    return trial


def _own_piece(place: int, methods: Mapping[str, OwnMethod], frames: Iterable[pd.DataFrame]) -> Piece:
    return Piece(place, [_trial(methods, data) for data in frames])


def _our_piece(place: int, study: Study, samples: Samples) -> Piece:
    return Piece(place, ours=study.analyse(samples))


def study_tasks(
    methods: Mapping[str, OwnMethod], study: Study, conditions: Sequence[Condition], replications: int, seed: int
) -> Iterator[Task]:
    for place, condition in enumerate(conditions):
        for samples in blocks(study, condition, replications, seed):
            frames = list(samples.frames())
            yield partial(_our_piece, place, study, samples)
            for first in range(0, len(frames), _PIECE):
                yield partial(_own_piece, place, methods, frames[first : first + _PIECE])


def _own_sample(generator: OwnGenerator, condition: Condition, replication: int, seed: int) -> pd.DataFrame:
    levels = {factor: level if isinstance(level, Real) else str(level) for factor, level in condition.items()}
    data = generator(**condition, rng=stream(seed, "own", levels, replication))
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"Your generator returned a {type(data).__name__}. Return one meta-analysis as a DataFrame.")
    return data


def _generated_piece(
    place: int, methods: Mapping[str, OwnMethod], draw: Callable[[int], pd.DataFrame], numbers: range
) -> Piece:
    return _own_piece(place, methods, map(draw, numbers))


def generator_tasks(
    methods: Mapping[str, OwnMethod],
    generator: OwnGenerator,
    conditions: Sequence[Condition],
    replications: int,
    seed: int,
) -> Iterator[Task]:
    for place, condition in enumerate(conditions):
        draw = partial(_own_sample, generator, condition, seed=seed)
        for first in range(0, replications, _PIECE):
            yield partial(_generated_piece, place, methods, draw, range(replications)[first : first + _PIECE])


def finished(tasks: Iterable[Task], cores: int, replications: int, progress: bool) -> Iterator[Piece]:
    """The tasks' pieces, in order. `replications` is their total."""
    import joblib  # only here, so that `import compendium` stays quick
    from tqdm import tqdm

    pieces = joblib.Parallel(cores, return_as="generator")(joblib.delayed(task)() for task in tasks)
    with tqdm(total=replications, unit=" samples", delay=1, disable=not progress) as bar:
        for piece in pieces:
            bar.update(len(piece.trials))
            yield piece
