"""Columns that say what a row belongs to: a study, an arm or an outcome."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from ...estimators.errors import listed
from ...estimators.labels import study_codes
from ..wording import spelled
from .headers import plain_name, words

_CITATIONS = "paper article reference ref citation cite"
_PAPERS = f"{_CITATIONS} publication pub manuscript doi pmid title report cluster"
_STUDIES = "study studlab trial"
_SAMPLES = "sample experiment expt"
_AUTHORS = "author authors authoryear authorsyear authorandyear"
_FILLER = r"(?:id|no|nr|num|number|name|label|code|key|full|short|first|long|apa|unique|orsubgroup|meta)*"
_KIND_OF_PAPER = r"(?:19|20)\d\d|\D*(?:journal|article|thesis|dissertation|publish|conference|book|preprint|peer)\D*"
_YEAR = r"(?:19|20)\d\d"
_AUTHOR_AND_YEAR = rf"[^\W\d].*{_YEAR}"
_EXPERIMENT_NUMBER = r"^\D{0,12}(\d{1,2})[A-Za-z]?(?:\.0)?$"
_ARMS = r"treatment|treat|trt|arm|group|condition|intervention"
_OUTCOMES = r"outcome|outcomes|endpoint|comparison|analysis|treat1|treat2"
_FEW = 6  # labels
_NAMESAKES = 0.1  # up to this share of the rows may repeat an author and a year by chance
_SAMPLED_ROWS = 2000  # enough to tell what a column's labels look like


def _headers(data: pd.DataFrame) -> list[str]:
    return [name for name in data.columns.drop_duplicates(keep=False) if isinstance(name, str)]


def _named(data: pd.DataFrame, names: str) -> list[str]:
    pattern = re.compile(f"{_FILLER}(?:{names.replace(' ', '|')}){_FILLER}")
    return [name for name in _headers(data) if pattern.fullmatch("".join(words(name)))]


def is_identifier(header: str) -> bool:
    names = "|".join(f"{_PAPERS} {_STUDIES} {_SAMPLES} {_AUTHORS} year id esid row".split())
    return bool(re.fullmatch(rf"{_FILLER}(?:{names}){_FILLER}|column\d+", plain_name(header)))


def names_studies(header: str) -> bool:
    """Whether the column's cells are names, however much they look like numbers."""
    return (is_identifier(header) or _says_id(header)) and not {"year", "column"}.intersection(words(header))


def _says_id(header: str) -> bool:
    return "id" in words(header) or (is_identifier(header) and plain_name(header).endswith(("id", "doi")))


def label_column(data: pd.DataFrame) -> str | None:
    """The column that best names the rows for a reader."""
    named = _named(data, f"{_AUTHORS} {_STUDIES} {_SAMPLES} {_PAPERS} name source label")
    in_words = [name for name in named if pd.to_numeric(data[name].head(_SAMPLED_ROWS), errors="coerce").isna().any()]
    varied = [name for name in in_words if data[name].nunique() > len(data) / 10] or named
    return max(varied, key=lambda name: data[name].nunique(), default=None)


def _given_labels(column: pd.Series) -> pd.Series:
    """A blank is no label."""
    if column.dtype.kind in "fiub":
        return column
    texts = column.astype(object).map(str, na_action="ignore")
    return texts.mask(texts.isin([text for text in texts.dropna().unique() if not text.strip()]))


class _Sources:
    """What a table's columns say about where its rows come from."""

    def __init__(self, data: pd.DataFrame) -> None:
        self.data = data
        self.studies = cache(self._studies)
        self.texts = cache(self._texts)

    def _studies(self, name: str) -> pd.Series:
        """A number for each row's label, and NaN if it has none."""
        codes = study_codes(_given_labels(self.data[name]))
        return pd.Series(codes).where(codes >= 0)

    def _texts(self, name: str) -> pd.Series:
        """The first labels, by position."""
        return _given_labels(self.data[name].head(_SAMPLED_ROWS)).reset_index(drop=True).dropna().astype(str)

    def named(self, names: str) -> list[str]:
        """A column that is mostly empty holds remarks."""
        return [name for name in _named(self.data, names) if 2 * self.studies(name).count() > len(self.data)]

    def labels_in(self, inner: str, outer: str) -> pd.Series:
        """How many labels of one column go with each label of another."""
        return self.studies(inner).groupby(self.studies(outer)).nunique()

    def is_unambiguous(self, name: str) -> bool:
        """An identifier, or `Li 2001`, means one study wherever it stands. `Li` and `2` need not."""
        return _says_id(name) or self.texts(name).str.contains(_AUTHOR_AND_YEAR).mean() > 0.5

    def repeats(self, name: str) -> int:
        """The rows that repeat an earlier one's label. One surname in two years is two studies."""
        years = [] if self.is_unambiguous(name) else self.named("year")
        keys = pd.DataFrame({key: self.studies(key) for key in (name, *years)})
        return int(keys.dropna(subset=name).duplicated().sum())

    def numbered_within(self, name: str) -> str | None:
        """The column of papers, if this one numbers their experiments, so that a few numbers recur among them."""
        numbers = pd.to_numeric(self.texts(name).str.extract(_EXPERIMENT_NUMBER)[0])
        if not numbers.notna().mean() >= 0.6 or numbers.median() > 5:
            return None
        parents = f"{_PAPERS} {_AUTHORS} source" + ("" if name in self.named(_PAPERS) else f" {_STUDIES}")
        for parent in (parent for parent in self.named(parents) if parent != name):
            papers = self.studies(parent)[numbers.index]
            within = numbers.groupby(papers)
            firsts = within.min()
            is_counted_afresh = (firsts <= 1).mean() > 0.6 or (firsts.median() <= 2 and within.nunique().max() > 1)
            if is_counted_afresh and papers.groupby(numbers).nunique().max() > max(1, 0.3 * len(firsts)):
                return parent
        return None

    def is_category(self, name: str) -> bool:
        """Whether the column holds topics or kinds of sample: a few words, or values that span authors or papers."""
        labels = self.texts(name)
        studies = self.studies(name).dropna()
        count = studies.nunique()
        is_worded = not labels.str.contains(r"\d").any()
        is_few = count < max(_FEW, len(studies) / 4)
        is_kind_of_paper = (
            name in self.named(_PAPERS)
            and not _says_id(name)
            and labels.str.fullmatch(_KIND_OF_PAPER, case=False).mean() > 0.5
        )
        surnames = f"{_STUDIES} {_AUTHORS} {_CITATIONS} publication"
        may_hold_surnames = name in self.named(surnames) and not labels.str.islower().all()
        is_topic = is_worded and not may_hold_surnames and (is_few or name in self.named("sample"))
        is_unambiguous = self.is_unambiguous(name)
        is_scattered = count < _FEW and (studies.diff() != 0).sum() > 2 * count
        if count <= 2 or is_kind_of_paper or (not is_unambiguous and (is_topic or is_scattered)):
            return True
        # One author may well publish in several years.
        marks = [] if name in self.named(_AUTHORS) else self.named(_AUTHORS if is_unambiguous else f"{_AUTHORS} year")
        if is_few and not is_unambiguous and name in self.named(f"{_STUDIES} {_SAMPLES}"):
            marks += self.named(_PAPERS if name in self.named(_STUDIES) else f"{_PAPERS} {_STUDIES}")
        repeated = studies[studies.duplicated()].unique()
        return any((self.labels_in(mark, name)[repeated] > 1).mean() > 0.5 for mark in marks if mark != name)

    def identifies(self, name: str, citations: str) -> bool:
        """Whether the column joins only such citations as start with the same authors and year."""
        pairs = pd.DataFrame({"id": self.studies(name), "text": self.texts(citations)}).dropna().drop_duplicates()
        if pairs.empty or pairs.text.duplicated().mean() > 0.1 or not self.is_unambiguous(citations):
            return False
        joined = pairs[pairs.id.duplicated(keep=False)]
        starts = joined.text.str.extract(f"(.*?{_YEAR})")[0].groupby(joined.id).nunique()
        return bool((starts == 1).mean() > 0.5)

    def repeating(self) -> tuple[list[str], list[str]]:
        """The columns of sources whose labels repeat: the plainly named ones, and those of authors and the like."""
        labels = self.named(f"{_PAPERS} {_STUDIES} {_SAMPLES}")
        parents = {name: self.numbered_within(name) for name in labels}
        sources = [name for name in labels if not parents[name] and not self.is_category(name)]
        ids = [name for name in _headers(self.data) if _says_id(name) and name not in labels]
        plain = [*sources, *(name for name in ids if any(self.identifies(name, source) for source in sources))]
        plain += [parent for parent in parents.values() if parent and not self.is_category(parent)]
        # Beside a column of studies, a surname says too little without its year.
        others = [
            name
            for name in self.named(_AUTHORS if sources else f"{_AUTHORS} name id source")
            if not self.is_category(name) and (not sources or self.named("year") or self.is_unambiguous(name))
        ]
        return list(filter(self.repeats, plain)), list(filter(self.repeats, others))

    def cluster(self) -> str | None:
        plain, others = self.repeating()
        found = plain or [name for name in others if self.repeats(name) > _NAMESAKES * len(self.data)]
        ids = [name for name in found if _says_id(name)]
        whole = [name for name in found if name in ids or all(self.labels_in(name, one).max() <= 1 for one in ids)]
        # The widest source, and of two that are as wide, the identifier.
        return max(whole, key=lambda name: (self.studies(name).dropna().duplicated().sum(), name in ids), default=None)

    def joined_spellings(self, name: str) -> list[str]:
        labels = _given_labels(self.data[name]).reset_index(drop=True).dropna().drop_duplicates()
        studies = self.studies(name)[labels.index]
        joined = labels[studies.duplicated(keep=False)].groupby(studies)
        return [" and ".join(map(repr, spellings)) for _, spellings in joined]

    def wider_than(self, cluster: str) -> str | None:
        """A column of papers, if some paper holds several of these clusters and no cluster spans papers."""
        for name in (name for name in self.named(_PAPERS) if name != cluster and not self.is_category(name)):
            held = self.labels_in(cluster, name)
            if self.labels_in(name, cluster).max() <= 1 and 1 < held.mean() <= 4:
                return name
        return None


def cluster_column(data: pd.DataFrame) -> str | None:
    """The plainly named column of studies whose labels repeat, if there is one.

    A paper comes before the experiments in it, and an identifier before a title or citation that splits its studies.
    Some rows may lack a label, so cluster by `with_every_row_labelled` of the column.
    """
    return _Sources(data).cluster()


def with_every_row_labelled(labels: pd.Series) -> pd.Series:
    """The labels, with a new one for each row that has none. Such a row is then a study of its own."""
    is_gap = _given_labels(labels).isna().to_numpy()
    if not is_gap.any():
        return labels
    filled = labels.to_numpy(dtype=object, copy=True)
    filled[is_gap] = [f"(no label {number})" for number in np.arange(is_gap.sum()) + 1]
    return pd.Series(filled, labels.index, name=labels.name)


def dependence_warnings(data: pd.DataFrame, cluster: str | None) -> Iterator[str]:
    """`cluster` is the one in use."""
    sources = _Sources(data)
    if cluster is None:
        if name := sources.cluster() or next(iter(sources.repeating()[1]), None):
            yield (
                f"Study labels in {name!r} repeat ({sources.repeats(name)} of {len(data)} rows), but the effects are "
                "treated as independent, so the intervals may be too narrow. If they share participants or authors, "
                f"give {spelled('cluster', name)}."
            )
        return
    if joined := sources.joined_spellings(cluster):
        yield f"Labels in {cluster!r} that differ only in case or spaces are one study: {listed(joined)}."
    if parent := sources.numbered_within(cluster):
        yield (
            f"The cluster {cluster!r} seems to number experiments within {parent!r}, so it joins unrelated papers. "
            f"Give {spelled('cluster', parent)} instead."
        )
    elif parent := sources.wider_than(cluster):
        yield (
            f"Some values of {parent!r} hold several of the clusters in {cluster!r}. Experiments from one paper are "
            f"seldom independent, so {spelled('cluster', parent)} is the likelier choice."
        )


def outcome_warnings(data: pd.DataFrame, cluster: str | None) -> Iterator[str]:
    """With a cluster, several outcomes a study are expected."""
    for name in _named(data, _OUTCOMES) if cluster is None else ():
        values = data[name].dropna().astype(str).unique()
        if 1 < len(values) <= len(data) / 2:
            yield (
                f"Column {name!r} has {len(values)} values ({listed(values, 4)}), and all are pooled. To analyse one, "
                f"give {spelled('where', f'{name}={values[0]}')}."
            )
            return


def looks_like_arms(data: pd.DataFrame) -> bool:
    """Whether a row may be one arm of a trial, and so no comparison at all."""
    return any(_Sources(data).repeating()) or any(data[name].nunique() > 1 for name in _named(data, _ARMS))
