"""The headers that effects, variances and standard errors go by."""

from collections.abc import Iterable
from typing import Any

from ..errors import InputError, listed
from .effect_sizes import find_statistics, plain_name, possible_measures

EFFECTS = {"yi", "d", "g", "es", "te", "smd", "effectsize", "cohend", "cohensd", "hedgesg", "logor", "lnor"}
VAGUE_EFFECTS = {"y", "effect", "estimate", "fisherz", "fishersz", "logrr", "lnrr"}  # used if none above is there
VARIANCES = {"vi", "v", "var", "variance", "vd", "vg", "vard", "varg", "vares", "dvar", "gvar", "esvar"}
VARIANCES |= {"samplingvariance"}
ERRORS = {"sei", "se", "sed", "seg", "sete", "sees", "dse", "gse", "esse", "stderr", "stderror", "standarderror"}
STUDIES = {"study", "studyid", "studlab", "studyname", "paper", "paperid", "article"}
STUDIES |= {"citation", "reference", "cluster"}
AUTHORS = {"author", "authors", "firstauthor", "authoryear"}


def named(headers: Iterable[Any], names: set[str]) -> list[Any]:
    return [header for header in headers if plain_name(header) in names]


def header_score(row: list[Any], asked: set[str]) -> int:
    """How much a row looks like the header: 2 or more if it names both an effect and its precision."""
    names = {plain_name(cell) for cell in row}
    parts = bool(names & (EFFECTS | VAGUE_EFFECTS)) + bool(names & (VARIANCES | ERRORS))
    return max(parts, 2 * bool(possible_measures(find_statistics(row)))) + len(names & asked)


def match_column(headers: Iterable[str], name: str, option: str) -> str:
    """The header that the user means, in any case or padding."""
    headers = list(headers)
    matches = [name] if name in headers else named(headers, {plain_name(name)})
    if len(matches) != 1:
        raise InputError(f"There is no single column {name!r}. Name one with {option}: {listed(headers, 30)}.")
    return matches[0]
