"""Find raw statistics under the names of metafor, meta, RevMan, Stata and MetaWin, and their like."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import pandas as pd

from .headers import HEDGES_G, plain_name, words

# These name a statistic on their own.
_WHOLE_NAMES = {
    "m1": "m1 m1i mean1 meane",
    "m2": "m2 m2i mean2 meanc",
    "sd1": "sd1 sd1i sde",
    "sd2": "sd2 sd2i sdc",
    "n1": "n1 n1i ne",
    "n2": "n2 n2i nc",
    "m": "m mi mean",
    "sd": "sd sdi",
    "n": "n ni samplesize ntotal totaln ntot totalsample totalsamplesize participants nparticipants",
    "t": "t ti tobs tval tvalue tstat tstatistic",
    "df": "df dfi dof degreesoffreedom",
    "r": "r ri cor corr correlation pearsonr pearsonsr effectsizer",
    "d": "d cohend cohensd smd",
    "g": " ".join(HEDGES_G),
    "events1": "events1 event1 evente ai tpos x1i",
    "events2": "events2 event2 eventc ci cpos x2i",
    "time1": "time1 t1i",
    "time2": "time2 t2i",
    "others1": "others1 bi tneg",
    "others2": "others2 di cneg",
}
STATISTICS = tuple(_WHOLE_NAMES)
SIZE_COLUMN = "yi_n"  # where the total sample size of each effect is recorded
SIZES = ("n", "n1", "n2")
COUNTED = (*SIZES, "df", "events1", "events2", "others1", "others2", "time1", "time2")
# Any other name joins one of these to a group's name, in either order. An x is a mean if SDs come with it.
_PARTS = {
    "n": "n total tot size sample samplesize num participants patients",
    "m": "m mean avg",
    "sd": "sd s stddev stdev standarddeviation",
    "events": "e ev event events r d death deaths dead died cases resp responders pos npos",
    "time": "time persontime ptime personyears patientyears pyears pyrs py pt",
    "others": "noevent noevents nonevent nonevents nodeath noncases alive neg nneg",
    "x": "x",
}
_TREATED = set("e t exp experimental trt treat treated treatment tx int intervention active drug exposed".split())  # noqa: SIM905
_CONTROL_WORDS = set("con cont control ctrl ctl ctr ck placebo sham comparator comparison unexposed".split())  # noqa: SIM905
GROUP_WORDS = {"c", *_TREATED, *_CONTROL_WORDS}

Header = TypeVar("Header", bound=Hashable)
Group = dict[str, Hashable]  # a header for each of _PARTS


def _is_called(header: Hashable, names: str) -> bool:
    """Whether the header is one of the names, or two of them, as in `Sample size (n)`."""
    return plain_name(header) in names.split() or set(map(plain_name, str(header).split("("))) <= set(names.split())


def _groups(headers: Sequence[Hashable]) -> dict[str, Group]:
    groups: dict[str, Group] = {}
    for header in headers:
        name = re.sub("group|arm", "", plain_name(header))
        for spelling in {name, name.removesuffix("i")}:
            for part, stems in _PARTS.items():
                for stem in stems.split():
                    for group in {spelling.removeprefix(stem), spelling.removesuffix(stem)} - {spelling, ""}:
                        groups.setdefault(group, {}).setdefault(part, header)
    # Beside `T_sd` and `T_n`, a bare `T` is that group's mean or count.
    for header in headers:
        if (parts := groups.get(plain_name(header), {})) and not parts.keys() & {"m", "events"}:
            parts.setdefault("x", header)
    return groups


def _pairs(groups: Mapping[str, Group]) -> Iterator[tuple[Group, Group]]:
    """Groups that may be a treated one and its control. A third numbered group rules out the first two."""
    for control in groups.keys() & {"0", "2", "c", *_CONTROL_WORDS}:
        if control in _CONTROL_WORDS:
            rivals = groups.keys() - _CONTROL_WORDS
        elif control == "c":
            rivals = groups.keys() & _TREATED
        else:
            rivals = set() if groups.keys() & {"3"} or groups.keys() >= {"0", "2"} else groups.keys() & {"1"}
        for treated in rivals:
            yield groups[treated], groups[control]


def _two_group_statistics(treated: Group, control: Group) -> dict[str, Hashable]:
    shared = {part: (treated[part], control[part]) for part in treated.keys() & control.keys()}
    if "x" in shared:
        shared.setdefault("m" if "sd" in shared and "m" not in shared else "events", shared.pop("x"))
    if not ("n" in shared or ("events" in shared and shared.keys() & {"others", "time"})):
        return {}
    return {f"{part}{number}": header for part, pair in shared.items() for number, header in enumerate(pair, 1)}


def statistic_columns(headers: Iterable[Header]) -> dict[str, list[Header]]:
    """The headers that may hold each statistic."""
    headers = [header for header in headers if header != SIZE_COLUMN]
    plain = [plain_name(header) for header in headers]
    found = {key: [header for header in headers if _is_called(header, usual)] for key, usual in _WHOLE_NAMES.items()}
    if set("abcd") <= set(plain):
        for letter, key in zip("abcd", ("events1", "others1", "events2", "others2"), strict=True):
            found[key].append(headers[plain.index(letter)])
        found["d"].clear()
    readings = [_two_group_statistics(*pair) for pair in _pairs(_groups(headers))]
    # A lone n can be an accident of spelling, as at the end of "aspirin".
    readings = [reading for reading in readings if len(reading) > 2] or readings
    in_groups = {header for reading in readings for header in reading.values()}
    for key in STATISTICS:
        joined = [header for header in headers if any(reading.get(key) == header for reading in readings)]
        is_of_both_groups = key[-1] not in "12"
        whole = [header for header in found[key] if not (is_of_both_groups and header in in_groups)]
        found[key] = whole or (joined if len(joined) == 1 else [])
    return {key: names for key, names in found.items() if names}


def find_statistics(data: pd.DataFrame) -> dict[str, Hashable]:
    """The header of each statistic that has one column, or several that are the same."""
    found = statistic_columns(data.columns.drop_duplicates(keep=False))
    return {key: names[0] for key, names in found.items() if all(data[name].equals(data[names[0]]) for name in names)}


def total_size(statistics: Mapping[str, pd.Series]) -> pd.Series | None:
    """Both groups together, from the first of the statistics that give it in each row."""
    total = None
    for keys in (("n1", "n2"), ("events1", "others1", "events2", "others2"), ("n",)):
        if set(keys) <= statistics.keys():
            summed = pd.concat([statistics[key] for key in keys], axis=1).sum(axis=1, skipna=False).astype(float)
            total = summed.where(summed > 1) if total is None else total.where(total > 1, summed.where(summed > 1))
    return total if total is not None and total.notna().any() else None


def known_sizes(data: pd.DataFrame) -> pd.Series | None:
    """Each row's total sample size, or NaN. None if no row has one."""
    numbers = data.select_dtypes("number").dropna(axis=1, how="all")
    if SIZE_COLUMN in numbers.columns.drop_duplicates(keep=False):
        return numbers[SIZE_COLUMN].astype(float)
    return total_size({key: numbers[name] for key, name in find_statistics(numbers).items()})


def sample_sizes(data: pd.DataFrame) -> pd.Series | None:
    """Each row's total sample size, if every row has one."""
    total = known_sizes(data)
    return total if total is not None and total.notna().all() else None


def parts_named(header: str) -> set[str]:
    """What a header's words suggest, whichever group it is for: "n" for `Warm_N`, and "others" for `pbo_alive`."""
    return {part for part, stems in _PARTS.items() if set(stems.split()).intersection(words(header))}
