"""What a header says about its column. Case, punctuation and the order of a name's parts do not matter."""

import difflib
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..errors import InputError, listed

_STANDARDISED = "d g smd cohend cohensd hedgesg hedgeg hedgesd stdmeandiff stdmeandifference stddiffinmeans"
_RATIOS = {
    "odds-ratio": "or oddsratio aor",
    "risk-ratio": "rr riskratio relativerisk",
    "hazard-ratio": "hr hazardratio ahr",
    "response-ratio": "rom responseratio",
    "ratio": "ratio irr rateratio",
}
RATIO_NAMES = {name: scale for scale, names in _RATIOS.items() for name in names.split()}
# Each name for an effect, with the scale that it implies. Ecologists' lnRR is no risk ratio, so it stays a ratio.
_LOGGED = {prefix + name: scale for name, scale in RATIO_NAMES.items() for prefix in ("log", "ln")}
_LOGGED |= dict.fromkeys(("lnrr", "lrr", "lnr"), "ratio") | {"lor": "odds-ratio"}
EFFECT_SCALES = (
    dict.fromkeys(_STANDARDISED.split(), "standardised-difference")
    | dict.fromkeys(("fisherz", "fishersz", "zr", "zcor", "esz"), "fisher-z")
    | dict.fromkeys(("md", "wmd", "meandiff", "meandifference", "differenceinmeans"), "mean-difference")
    | dict.fromkeys(("pcc", "partialcorrelation"), "partial-correlation")
    | _LOGGED
)
CLEAR_EFFECTS = {"yi", "es", "te", "effectsize", "logor", "lnor", *_STANDARDISED.split()}
# These may or may not be on a scale that can be averaged.
OPEN_EFFECTS = {"es", "effectsize", "y", "effect", "estimate", "est", "effectestimate", "pointestimate"}
_OTHER_EFFECTS = {"coef", "coefficient", "beta", "slope", "elasticity", "rd", "riskdifference", "givmean", "theta"}
EFFECTS = CLEAR_EFFECTS | OPEN_EFFECTS | _OTHER_EFFECTS | set(EFFECT_SCALES) | set(RATIO_NAMES)

_KINDS = {
    "variance": "samplingvariance variance var vi v",
    "se": "standarderror stderror stderr sterr sei se",
    "lower": "lowerlimit lowerbound lower start low lci lcl lb ll lo l",
    "upper": "upperlimit upperbound upper end high uci ucl ub ul hi up u",
}
_FILLER = re.compile(r"calc(ulated)?|computed|meta|of")
_INTERVAL_WORD = re.compile(r"ci|cl|conf|confidence|interval|limits?|bounds?|[89]\d")


class Spread(NamedTuple):
    """A header such as `d_var`, `selogOR` or `lower 95% CI`: a kind, and the name of the effect that it belongs to."""

    kind: str
    stem: str


def words(header: object) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"['’`]", "", str(header)))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def plain_name(header: object) -> str:
    """A header without case, padding or punctuation."""
    return re.sub(r"[\s._\-()'’`]", "", str(header)).casefold()


def _without_interval(header: object) -> list[str]:
    return [word for word in words(header) if not _INTERVAL_WORD.fullmatch(word)]


def stem_of(header: object) -> str:
    """The name that another column would use for this one."""
    return "".join(_without_interval(header))


def without_filler(stem: str) -> str:
    return _FILLER.sub("", stem)


def effect_name(header: object) -> str | None:
    """The entry of EFFECTS that the header spells, as `d_calc`, `OR (95% CI)` and `effect size (g)` do."""
    parts = [word for word in _without_interval(header) if not _FILLER.fullmatch(word)]
    name = "".join(parts)
    if name in EFFECTS:
        return name
    specific = re.sub(r"^(effectsize|es(?=[dg]$)|adjusted|adj|unadjusted|crude)", "", name)
    return specific if specific in EFFECT_SCALES or specific in RATIO_NAMES else None


def spreads_in(header: object) -> Iterator[Spread]:
    """Every way to read the header as a variance, a standard error or a confidence limit."""
    parts = _without_interval(header)
    joined = re.sub(r"^(?:ci|conf)(?=lo|l$|lb|up|u$|ub|hi)|(?<=er)ci$", "", "".join(parts))
    is_interval = parts != words(header) or joined != "".join(parts)
    for kind, names in _KINDS.items():
        for name in names.split():
            if name in ("l", "u", "start", "end") and not is_interval:
                continue
            if name in parts:
                yield Spread(kind, "".join(word for word in parts if word != name))
            elif joined.startswith(name):
                yield Spread(kind, joined.removeprefix(name))
            elif joined.endswith(name):
                yield Spread(kind, joined.removesuffix(name))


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
