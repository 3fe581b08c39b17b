"""Gather the methods' warnings, so that each cause is mentioned once."""

from collections.abc import Mapping

from ..methods.catalogue import LABELS
from ..results import Cause, Caution, Result

_EXPLANATIONS = {
    Cause.NONE_SIGNIFICANT: (
        "No effect is significant in the favoured direction. There is then no sign of selection for significance, and "
        "the methods that model it have nothing to go on."
    ),
    Cause.ALL_SIGNIFICANT: (
        "Every effect is significant. The step model and p-uniform* cannot be trusted then, unless the p-values are "
        "all very small, and no test of selection is informative."
    ),
    Cause.NO_HETEROGENEITY: "Heterogeneity is estimated as 0, which may understate the uncertainty.",
}


def merged_warnings(parts: Mapping[str, Result | None], failures: Mapping[str, str]) -> list[str]:
    """`parts` and `failures` go by the methods' keys."""
    sources: dict[str, list[str]] = {}
    first_of: dict[Cause, str] = {}
    for key, result in parts.items():
        for text in result.warnings if result else ():
            cause = text.cause if isinstance(text, Caution) else None
            if cause == Cause.ROUTINE:
                continue
            wording = text if cause is None else first_of.setdefault(cause, _EXPLANATIONS.get(cause, text))
            sources.setdefault(wording, []).append(LABELS.get(key, key))
    for key, reason in failures.items():
        wording = "There are too few studies." if reason.startswith("Too few") else reason
        sources.setdefault(f"Not computed. {wording}", []).append(LABELS.get(key, key))
    of_the_data = {text for cause, text in first_of.items() if cause != Cause.NO_HETEROGENEITY}
    return [
        text if text in of_the_data else f"{', '.join(dict.fromkeys(names))}: {text}" for text, names in sources.items()
    ]
