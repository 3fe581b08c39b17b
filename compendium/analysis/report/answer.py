"""The answer: one sentence, a table of the accounts, and whatever would change it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ...estimators.direction import opposite
from ...estimators.errors import listed
from ..wording import spelled
from .accounts import Alternative, conclusion_of, sides
from .findings import Findings
from .numerals import Numerals, significant_digits

METHOD_NAMES = ("Face value", "Step model", "Two-step model", "Adjusted mean")


class Doubt(NamedTuple):
    name: str  # in JSON; it never changes
    text: str


def _results(findings: Findings, direction: str) -> str:
    side = "above" if direction == "positive" else "below"
    return f"ratios {side} 1" if findings.scale.is_log_ratio else f"{direction} results"


def _premises(findings: Findings) -> list[str]:
    return [
        "everything was reported",
        "non-significant results were hidden",
        f"{_results(findings, opposite(findings.settings.direction))} were hidden even more",
        "we do not know how, and results may be p-hacked",
    ]


def conclusion_sentence(findings: Findings) -> str:
    say, accounts = Numerals(findings), findings.accounts
    face_value, *others = sides(accounts)
    if findings.conclusion == "unclear":
        why = "has no interval" if math.isnan(accounts.ci_low.iloc[0]) else f"could be {say.no_effect}"
        return f"The result is unclear: even if everything was reported, the {say.mean_name} {why}."
    claim = f"the {say.mean_name} is {'above' if face_value > 0 else 'below'} {say.no_effect}"
    if findings.conclusion == "holds":
        return f"The result holds: {claim} under all four accounts of the reporting."
    depends = f"The result depends on the reporting: {claim} at face value"
    if accounts.ci_low.iloc[1:].isna().all():
        return f"{depends}, but these data cannot test that against any bias."
    premises = [*_premises(findings)[1:3], "results may be p-hacked"]
    failing = [premise for premise, side in zip(premises, others, strict=True) if side != face_value]
    unless = "once we allow for any bias" if len(failing) == len(others) else f"if {', or if '.join(failing)}"
    return f"{depends}, but that is not established {unless}."


def accounts_table(findings: Findings) -> pd.DataFrame:
    say, accounts = Numerals(findings), findings.accounts
    cells = map(say.cell, accounts.estimate, accounts.ci_low, accounts.ci_high)
    return pd.DataFrame(
        {
            "If": [premise.capitalize() for premise in _premises(findings)],
            "Method": [*METHOD_NAMES[:3], f"{METHOD_NAMES[3]} (our own, experimental)"],
            say.header: [cell or "no estimate" for cell in cells],
        }
    )


def assumptions(findings: Findings) -> Iterator[str]:
    """What we chose for the user, and why an account lacks an interval."""
    settings = findings.settings
    undo = f"; if not, give {spelled('direction', opposite(settings.direction))}"
    favoured = f"We took {_results(findings, settings.direction)} as favoured for reporting"
    yield f"{favoured}." if settings.direction_source == "given" else f"{favoured}{undo}."
    if findings.found_cluster:
        undo = spelled("cluster", False)
        yield f"We took effects with the same {settings.cluster!r} as dependent; if not, give {undo}."
    accounts = findings.accounts
    yield from findings.notes_on(*accounts.method[accounts.ci_low.isna()])


def answer(findings: Findings) -> list[str]:
    """All of it as sentences, for the JSON."""
    rows = (
        f"If {premise}: {row[2]}."
        for premise, row in zip(_premises(findings), accounts_table(findings).values, strict=True)
    )
    return [conclusion_sentence(findings), *rows, *assumptions(findings)]


def _supposing(findings: Findings, other: Alternative) -> str:
    if other.name == "rho":
        assumed = f"the {findings.settings.rho:g} that we assumed ({spelled('rho')})"
        return f"If a study's sampling errors correlate at {other.choice:g}, not {assumed}"
    if other.name == "prior-scale":
        return f"With a prior scale of {significant_digits(other.choice)} ({spelled('prior_scale')})"
    return f"Without {'the outliers in ' * (other.name == 'outliers')}{listed(map(repr, other.choice), 3)}"


def doubts(findings: Findings) -> list[Doubt]:
    """The alternatives that would change the conclusion: one of each kind, with the first account that it moves."""
    say, found = Numerals(findings), dict[str, str]()
    verdicts = {
        "holds": "the result would hold",
        "depends": "the result would depend on the reporting",
        "unclear": "the result would be unclear",
    }
    for other in findings.alternatives:
        if (conclusion := conclusion_of(other.accounts)) != findings.conclusion:
            place = int((sides(other.accounts) != sides(findings.accounts)).argmax())
            estimate, low, high, _ = other.accounts.iloc[place]
            mean = f"the {METHOD_NAMES[place].lower()} gives {say.cell(estimate, low, high) or 'no estimate'}"
            found.setdefault(other.name, f"{_supposing(findings, other)}, {mean}, and {verdicts[conclusion]}.")
    return [Doubt(*item) for item in found.items()]
