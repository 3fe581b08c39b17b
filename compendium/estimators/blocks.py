"""Many samples laid end to end, so that NumPy can work on all of them at once."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .numerics.arrays import Flags, Floats, Integers


class Block(NamedTuple):
    """Cluster j of sample s holds the effects `starts[s, j]:starts[s, j + 1]`."""

    y: Floats
    v: Floats
    starts: Integers

    @classmethod
    def of_rows(cls, y: Floats, v: Floats, starts: Integers | None = None) -> "Block":
        """Samples that are the rows of y and share their clusters. By default each is one cluster."""
        own = np.array([0, y.shape[1]]) if starts is None else starts
        return cls(y.flatten(), np.broadcast_to(v, y.shape).flatten(), own + y.shape[1] * np.arange(len(y))[:, None])

    @property
    def sizes(self) -> Integers:
        return self.starts[:, -1] - self.starts[:, 0]

    def totals(self, values: Floats | Flags) -> Floats:
        """Each sample's sum of a value for each effect."""
        return np.add.reduceat(values, self.starts[:, 0], dtype=float)

    def cluster_totals(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts[:, :-1].ravel()).reshape(len(self.starts), -1)

    def by_effect(self, values: Floats) -> Floats:
        """Each sample's value, repeated for its effects."""
        return values.repeat(self.sizes)

    def select(self, chosen: Flags) -> tuple["Block", Flags]:
        """A block of some samples, and which effects it holds."""
        kept = chosen.repeat(self.sizes)
        skipped = np.cumsum(self.sizes * ~chosen)
        return Block(self.y[kept], self.v[kept], (self.starts - skipped[:, None])[chosen]), kept

    def each(self, *more: Floats | Flags) -> Iterator[tuple[Any, ...]]:
        """Each sample's y, v and starts, and its part of any more arrays that have a value for each effect."""
        spans = list(map(slice, self.starts[:, 0].tolist(), self.starts[:, -1].tolist()))
        y, v, *others = ([values[span] for span in spans] for values in (self.y, self.v, *more))
        return zip(y, v, self.starts - self.starts[:, :1], *others, strict=True)
