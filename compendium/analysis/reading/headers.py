"""What a header suggests about its column. Case, punctuation and the order of a name's parts do not matter."""

import difflib
import itertools
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ...estimators.errors import InputError, listed


def _by_name(names_of_scales: dict[str, str]) -> dict[str, str]:
    return {name: scale for scale, names in names_of_scales.items() for name in names.split()}


HEDGES_G = {"g", "hedgesg", "hedgessg", "hedgeg"}
_STANDARDISED = (
    f"{' '.join(HEDGES_G)} d smd cohend cohensd hedgesd stdmeandiff stdmeandifference stddiffinmeans "
    "stdpaireddifference standardisedmeandifference standardizedmeandifference"
)
RATIOS = _by_name(
    {
        "odds-ratio": "or oddsratio aor petoor petooddsratio",
        "risk-ratio": "rr riskratio relativerisk",
        "hazard-ratio": "hr hazardratio ahr",
        "rate-ratio": "irr rateratio incidencerateratio",
        "response-ratio": "rom responseratio ratioofmeans",
        "ratio": "ratio",
    }
)
LOG_RATIOS = {prefix + name: scale for name, scale in RATIOS.items() for prefix in ("log", "ln")}
LOG_RATIOS |= _by_name({"ratio": "logrr lnrr lrr lnr", "odds-ratio": "lor"})  # to ecologists, RR is a response ratio
_OTHER_SCALES = {
    "standardised-difference": _STANDARDISED,
    "mean-difference": "md wmd meandiff meandifference differenceinmeans",
    "risk-difference": "rd riskdifference",
    "fisher-z": "fisherz fishersz zr zcor esz",
    "correlation": "r ri cor corr correlation pearsonr pearsonsr",
    "partial-correlation": "pcc partialcorrelation partialr rpartial",
}
EFFECT_SCALES = RATIOS | LOG_RATIOS | _by_name(_OTHER_SCALES)
# These name the effect and nothing else, where `ratio` or `slope` might be a moderator.
CLEAR_EFFECTS = {"yi", "es", "te", "effectsize", "logor", "lnor", *_STANDARDISED.split()}
# These may or may not be ratios.
OPEN_EFFECTS = {"es", "effectsize", "y", "effect", "estimate", "est", "effectestimate", "pointestimate"}
_OTHER_EFFECTS = {"coef", "coefficient", "beta", "slope", "elasticity", "givmean", "theta", "diff", "difference"}
EFFECTS = CLEAR_EFFECTS | OPEN_EFFECTS | _OTHER_EFFECTS | set(EFFECT_SCALES)
NOT_EFFECTS = {"p", "pval", "pvalue", "t", "tval", "tstat", "wald", "w", "weight", "wt"}
NOT_EFFECTS |= {"n", "sd", "df", "id", "year", "age"}
_AS_GIVEN = ("reported", "published")  # as in `Reported OR`
_FROM_R = {"2", "sq", "squared", "z"}  # as in `R2` and `r_to_z`

_KINDS = {
    "variance": "samplingvariance variance var vi v",
    "se": "standarderror stderror stderr sterr sei se",
    "lower": "lowerlimit lowerbound lower start low lci lcl lb ll lo l",
    "upper": "upperlimit upperbound upper end high uci ucl ub ul hi up u",
}
_REMEMBERED = 4096  # headers; each is looked at once for every proposal
_FILLER = re.compile(r"calc(ulated)?|computed|meta|of")
_INTERVAL_WORD = re.compile(r"ci|cl|conf|confidence|interval|limits?|bounds?|[89]\d")


class Spread(NamedTuple):
    """A header such as `d_var`, `selogOR` or `lower 95% CI`: a kind, and the name of the effect that it belongs to."""

    kind: str
    stem: str


class EffectName(NamedTuple):
    """`g_final` is the name "g" with the qualifier "final"."""

    name: str = ""  # an entry of EFFECTS, if the header has one
    qualifier: str = ""

    @property
    def is_plain(self) -> bool:
        return bool(self.name) and not without_filler(self.qualifier)


@lru_cache(_REMEMBERED)
def words(header: object) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"['’`]", "", str(header)))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def plain_name(header: object) -> str:
    """A header without case, padding or punctuation."""
    return re.sub(r"[\s._\-()'’`]", "", str(header)).casefold()


def _without_interval(header: object) -> list[str]:
    return [word for word in words(header) if not _INTERVAL_WORD.fullmatch(word)]


@lru_cache(_REMEMBERED)
def stem_of(header: object) -> str:
    """The name that another column would use for this one."""
    return "".join(_without_interval(header))


def without_filler(stem: str) -> str:
    return _FILLER.sub("", stem)


@lru_cache(_REMEMBERED)
def effect_name(header: object) -> EffectName:
    """The effect that a header such as `d_calc`, `OR (95% CI)`, `effect size (g)` or `total.logrr` spells."""
    parts = _without_interval(header)
    specific = re.sub(r"^(effectsize|(es|yi)(?=[dg]$)|adjusted|adj|unadjusted|crude)", "", "".join(parts))
    if specific in EFFECT_SCALES:
        return EffectName(specific)
    for length in range(min(len(parts), 4), 0, -1):
        for start in range(len(parts) - length + 1):
            name = "".join(parts[start : start + length])
            others = parts[:start] + parts[start + length :]
            is_derived = name == "r" and _FROM_R.intersection(others)
            if name in EFFECTS and not NOT_EFFECTS.intersection(others) and not is_derived:
                return EffectName(name, "".join(others))
    return EffectName()


def telling_name(header: object) -> str:
    """The effect's name, unless it may be an accident, like the unit in `mass (g)` or the end of `sex ratio`."""
    found = effect_name(header)
    is_distinctive = found.name in EFFECT_SCALES and len(found.name) > 2 and found.name != "ratio"
    comes_first = found.name in itertools.accumulate(words(header))
    return found.name if found.is_plain or is_distinctive or comes_first or found.qualifier in _AS_GIVEN else ""


@lru_cache(_REMEMBERED)
def spreads_in(header: object) -> list[Spread]:
    """Every way to read the header as a variance, a standard error or a confidence limit."""
    found = []
    parts = _without_interval(header)
    joined = re.sub(r"^(?:ci|conf)(?=lo|l$|lb|up|u$|ub|hi)|(?<=er)ci$", "", "".join(parts))
    is_interval = parts != words(header) or joined != "".join(parts)
    for kind, names in _KINDS.items():
        for name in names.split():
            if name in ("l", "u", "start", "end") and not is_interval:
                continue
            if name in parts:
                found.append(Spread(kind, "".join(word for word in parts if word != name)))
            elif joined.startswith(name):
                found.append(Spread(kind, joined.removeprefix(name)))
            elif joined.endswith(name):
                found.append(Spread(kind, joined.removesuffix(name)))
    return found


def is_spread(header: object) -> bool:
    """Whether the header surely names a precision. `dose` and `value` only happen to hold `se` and `v`."""
    parts = _without_interval(header)
    whole_words = {"".join(parts[:start] + parts[start + n :]) for start in range(len(parts)) for n in (1, 2)}
    return any(
        not stem or stem in whole_words or re.sub("^(log|ln)", "", stem) in EFFECTS for _, stem in spreads_in(header)
    )


def level_in(header: object) -> float | None:
    """The confidence level that a header such as `lower 90% CI` states."""
    return next((int(word) / 100 for word in words(header) if re.fullmatch(r"[89]\d", word)), None)


def is_interval_header(header: object) -> bool:
    return bool(words(header)) and not _without_interval(header)


def match_column(headers: Iterable[str], name: str, option: str) -> str:
    """The header that the user means, in any case or padding."""
    headers = list(headers)
    matches = [name] if name in headers else [text for text in headers if plain_name(text) == plain_name(name)]
    if len(matches) != 1:
        nearest = difflib.get_close_matches(name, list(map(str, headers)), n=30, cutoff=0)
        raise InputError(f"There is no single column {name!r}. Name one with {option}: {listed(nearest, 30)}.")
    return matches[0]
