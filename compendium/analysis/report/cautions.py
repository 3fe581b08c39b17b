"""The methods' warnings: each beside its own result, or gathered so that each cause is mentioned once."""

from collections.abc import Iterable, Iterator, Mapping

from ...estimators.results import Cause, Result, cause_of
from ..catalogue import LABELS

BARELY_VARY = "Unreliable: the studies are so alike in size that this extrapolates far beyond them."
_REMINDERS = {
    Cause.NONE_SIGNIFICANT: "Unreliable, because no effect is significant in the favoured direction.",
    Cause.ALL_SIGNIFICANT: "Unreliable, because every effect is significant.",
    Cause.TINY_ERRORS: "This rests almost wholly on the rows with tiny standard errors.",
    Cause.NO_HETEROGENEITY: "Heterogeneity is estimated as 0.",
}
_DISOWNING = (Cause.NONE_SIGNIFICANT, Cause.ALL_SIGNIFICANT)
_SAID_ELSEWHERE = (Cause.ROUTINE, Cause.AGAINST_DIRECTION, Cause.ASSUMED_DIRECTION, Cause.UNKNOWN_SCALE)


def _with_causes(result: Result | None) -> Iterator[tuple[Cause | None, str]]:
    for text in result.warnings if result else ():
        if (cause := cause_of(text)) not in _SAID_ELSEWHERE:
            yield cause, text


def is_disowned(result: Result) -> bool:
    """Whether its own warnings say that it cannot be trusted."""
    return any(cause in _DISOWNING for cause, _ in _with_causes(result))


def of_the_data(results: Iterable[Result | None]) -> list[str]:
    """The warning that names rows with tiny standard errors, once."""
    return [text for result in results for cause, text in _with_causes(result) if cause == Cause.TINY_ERRORS][:1]


def not_computed(reason: str) -> str:
    return f"Not computed. {'There are too few studies.' if reason.startswith('Too few') else reason}"


def beside(result: Result | None) -> list[str]:
    """What to print next to this result. Once it is disowned, its lesser troubles would only distract."""
    if result is None:
        return []
    found = [(cause, text) for cause, text in _with_causes(result) if cause in _DISOWNING or not is_disowned(result)]
    return list(dict.fromkeys(_REMINDERS[cause] if cause else text for cause, text in found))


def by_wording(notes: Mapping[str, list[str]]) -> list[str]:
    """Each note once, after the names of the methods that have it."""
    sources: dict[str, list[str]] = {}
    for key, texts in notes.items():
        for text in texts:
            sources.setdefault(text, []).append(LABELS.get(key, key))
    return [f"{', '.join(names)}: {text}" for text, names in sources.items()]
