"""Many samples laid end to end, so that a simulation enters a kernel once for all of them."""

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Flags, Floats, Integers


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

    def select(self, chosen: Flags) -> tuple["Block", Flags]:
        """The chosen samples, and which effects those hold."""
        kept = chosen.repeat(self.sizes)
        skipped = np.cumsum(self.sizes * ~chosen)
        return Block(self.y[kept], self.v[kept], (self.starts - skipped[:, None])[chosen]), kept
