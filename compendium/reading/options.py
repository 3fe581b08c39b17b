"""What a user can say about their file."""

from dataclasses import dataclass

from ..methods.inputs import Direction


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each is a keyword of `read_effects`, which describes them."""

    effect: str | None = None
    variance: str | None = None
    se: str | None = None
    cluster: str | None = None
    sheet: str | int | None = None
    measure: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    alpha: float = 0.025
    direction: Direction = "positive"
