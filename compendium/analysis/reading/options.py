"""What a user can say about their file."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from inspect import Parameter, Signature, signature
from typing import Any, Literal

from ...estimators.errors import InputError, check_choice, listed
from ...estimators.scales import SCALES, in_our_spelling
from ..wording import spelled
from .effect_sizes import MEASURES, gives
from .statistic_headers import STATISTICS

Pairs = Mapping[str, object] | str | Sequence[str]  # {"a": "b"}, "a=b" or several of those


def _option(text: str) -> Any:
    return field(default=None, metadata={"help": text})


def _column(text: str) -> Any:
    return field(default=None, metadata={"help": text, "is_column": True})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The reader's options. Each is a keyword of `read_effects`, a flag of the commands and a key in config.yaml."""

    sheet: str | int | None = _option("A sheet's name, or its number from 1.")
    measure: str | None = _option(f"What to compute from raw statistics: {', '.join(MEASURES)}.")
    columns: Pairs = field(default=(), metadata={"help": "Raw statistics, as in m1=mean_drug,sd1=sd_drug."})
    scale: str | None = _option(f"What the effects are: {', '.join(SCALES)}.")
    ratio: bool | None = _option("The effects are ratios: analyse their logarithms.")
    where: Pairs = field(default=(), metadata={"help": "Keep rows, as in outcome=mood or 'yi<3'; may be repeated."})
    decimal: str | None = _option("The decimal mark: '.' or ','.")
    encoding: str | None = _option("The text's encoding, such as cp1250.")
    effect: str | None = _column("Effect sizes.")
    variance: str | None = _column("Sampling variances.")
    se: str | None = _column("Standard errors, instead of variances.")
    lower: str | None = _column("Lower confidence limits, instead of variances.")
    upper: str | None = _column("Upper confidence limits.")
    label: str | None = _column("The names in the forest plot.")
    cluster: str | Literal[False] | None = _column("Study labels. By default, a column of studies whose labels repeat.")

    def __post_init__(self) -> None:
        object.__setattr__(self, "scale", in_our_spelling(self.scale))
        check_choice(spelled("decimal"), self.decimal, (None, ".", ","))
        check_choice(spelled("measure"), self.measure, (None, *MEASURES))
        check_choice(spelled("ratio"), self.ratio, (None, True, False))
        check_choice(spelled("scale"), self.scale, (None, *SCALES))
        if self.ratio and self.scale and not SCALES[self.scale].is_log_ratio:
            raise InputError(f"{spelled('scale', self.scale)} is no ratio. Leave it out, or {spelled('ratio', True)}.")
        if self.measure and self.scale and not gives(self.measure, self.scale):
            measure = spelled("measure", self.measure)
            raise InputError(f"{measure} does not give {spelled('scale', self.scale)}. Leave out one of them.")
        if bool(self.lower) != bool(self.upper):
            raise InputError(f"A confidence interval needs both {spelled('lower')} and {spelled('upper')}.")
        if self.effect and self.effect in (self.variance, self.se, self.lower, self.upper):
            raise InputError(f"Column {self.effect!r} is named both as the effect and as its precision.")
        if self.variance and self.se:
            raise InputError(f"Both {spelled('variance')} and {spelled('se')} are given. Give one of them.")
        if self.effect in self.statistics.values():
            object.__setattr__(self, "effect", None)  # `columns` says all that it does, and more
        reported = [name for name in ("effect", "variance", "se", "lower", "upper", "ratio") if getattr(self, name)]
        is_for_other_rows = self.effect and self.names_precision and not self.measure
        if self.asks_for_statistics and reported and not is_for_other_rows:
            computing = f"{spelled('measure')} and {spelled('columns')}"
            raise InputError(f"{computing} compute the effects, so leave out {listed(map(spelled, reported))}.")
        for key in self.statistics:
            check_choice(f"A statistic in {spelled('columns')}", key, STATISTICS)

    @property
    def asks_for_statistics(self) -> bool:
        return bool(self.measure or self.columns)

    @property
    def names_precision(self) -> bool:
        return bool(self.variance or self.se or self.lower)

    @property
    def statistics(self) -> dict[str, str]:
        return dict(as_pairs(self.columns))

    @property
    def named_columns(self) -> list[str]:
        single = (self.effect, self.variance, self.se, self.lower, self.upper)
        return [*filter(None, single), *self.statistics.values()]


def signature_with(function: Callable[..., Any], options: Iterable[Parameter]) -> Signature:
    """The function's signature, with these parameters in place of its last one, `options`."""
    *own, _ = signature(function).parameters.values()
    return signature(function).replace(parameters=[*own, *options])


def as_pairs(given: Pairs) -> list[tuple[str, str]]:
    """In a text, a comma starts a new pair only before a key, so a column's name may hold one."""
    if isinstance(given, Mapping):
        lists = {name: value if isinstance(value, list | tuple) else [value] for name, value in given.items()}
        return [(str(name), str(value)) for name, values in lists.items() for value in values]
    pairs = []
    for text in [given] if isinstance(given, str) else given:
        for part in re.split(r",(?=\s*\w+\s*=)", text):
            name, equals, value = part.partition("=")
            if not equals or not name.strip():
                raise InputError(f"{spelled('columns')} is {part!r}; write it as in n1=treated.")
            pairs.append((name.strip(), value.strip()))
    return pairs
