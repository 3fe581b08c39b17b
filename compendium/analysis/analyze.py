"""`analyze`, and the `Analysis` that it returns: findings that can show themselves."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import pandas as pd

from ..estimators.averaging.weighing import check_prior_scale
from ..estimators.defaults import ALPHA, LEVEL, REPLICATES, RHO
from ..estimators.errors import Seed, check_count, check_probability, whole_seed
from ..estimators.inputs import check_steps
from ..estimators.moderators import Moderators
from ..estimators.random_effects.che import check_rho
from ..estimators.scales import Direction
from .reading.study_columns import cluster_column, with_every_row_labelled
from .report import latex
from .report.findings import Findings
from .report.notebook import summary
from .report.saving import check_destination, write_whole
from .report.terminal import plain_text
from .request import Progress, Request
from .running import Extras, run_analysis

_TITLE = "Your meta-analysis"


class Analysis(Findings):
    """What `analyze` found. A part that could not be computed is None or absent, and `failures` says why."""

    def to_html(self, title: str = _TITLE) -> str:
        """The report, as the text of one self-contained page. `save` writes it to a file.

        Parameters
        ----------
        title : str
            What the page's heading calls the data.

        Returns
        -------
        str
        """
        if isinstance(title, os.PathLike) or str(title).lower().endswith((".html", ".htm")):
            warnings.warn(
                f"to_html takes a title, and writes no file. To write one, use .save({str(title)!r}).", stacklevel=2
            )
        return self._page(title)

    def to_text(self, full: bool = False) -> str:
        """The report as the command prints it.

        Parameters
        ----------
        full : bool
            Whether to add the sections that the page folds away, as `--full` does.

        Returns
        -------
        str
        """
        return plain_text(self, full)

    def save(self, path: str | os.PathLike[str], title: str = _TITLE) -> None:
        """Write the report, as `--out` does: a self-contained page, a Word document, or LaTeX without the figures.

        Parameters
        ----------
        path : str or Path
            The file, ending in .html, .docx or .tex. Only a web page or an unedited report is ever replaced, and a
            failure leaves that as it was.
        title : str
            What the page's heading calls the data.
        """
        out = Path(path).expanduser()
        check_destination(out)
        if out.suffix.lower() == ".docx":
            from .report import word  # loads Matplotlib

            write_whole(out, word.render(self, title))
        elif out.suffix.lower() == ".tex":
            write_whole(out, latex.render(self, title))
        else:
            write_whole(out, self._page(title).encode("utf-8", "replace"))

    def _page(self, title: str) -> str:
        from .report.page import render  # loads Matplotlib

        return render(self, title)

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return summary(self)


def analyze(
    data: pd.DataFrame,
    cluster: str | Literal[False] | None = None,
    *,
    scale: str | None = None,
    moderators: Moderators = None,
    by: str | None = None,
    steps: float | Sequence[float] = (ALPHA,),
    direction: Direction | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    cutoff: str | None = None,
    rho: float = RHO,
    level: float = LEVEL,
    replicates: int = REPLICATES,
    rng: Seed = None,
    calibrate: bool = False,
    progress: Progress | None = None,
    label: str | None = None,
    n: str | None = None,
    prior_scale: float | None = None,
) -> Analysis:
    """Compare unadjusted and adjusted means, and test for selective reporting: `compendium analyze` in Python.

    It runs every method that suits the data. One method's failure stops no other.

    Parameters
    ----------
    data : DataFrame
        A row for each effect.
    cluster : str or False, optional
        The column of study labels. The default is a plainly named one whose labels repeat, if there is one. False
        takes the effects as independent.
    scale : str, optional
        What the effects are, such as "standardised-difference", "fisher-z", "odds-ratio" (for its logarithm) or
        "other". The default is the column `yi_scale`, which `read_effects` and `effect_sizes` set.
    moderators : str or list of str, optional
        Columns or a formula for a meta-regression, which is fitted at face value and in the step model.
    by : str, optional
        A column of subgroups. Each gets its unadjusted and adjusted mean, and their difference is tested.
    steps : float or sequence of float
        The one-sided p-values at which the step model's weight changes. The first is the significance level.
    direction : {"positive", "negative"}, optional
        The sign that is favoured for reporting. By default it is the side that the data lean to.
    effect, variance, se : str
        The columns of the effects, and of their variances (by default `vi`) or else their standard errors.
    p, cutoff : str, optional
        The columns of one-sided p-values and of the smallest significant effects. By default these are exact
        for effects from `effect_sizes`, and otherwise those of the normal distribution.
    rho : float
        The assumed correlation of the sampling errors within a study.
    level : float
        The level of every interval.
    replicates : int
        How many bootstrap replicates to draw.
    rng : int or Generator, optional
        The source of random numbers in the bootstrap, the simulated test and the calibration. The
        default is the seed 1. A Generator is asked for a seed, which the report records.
    calibrate : bool
        Whether to simulate the methods on data like these.
    progress : callable, optional
        It is called with the name of a long task, and the share of it that was just finished.
    label, n : str, optional
        The columns of the forest plot's labels, and of total sample sizes as for `pet_peese`. Both have defaults.
    prior_scale : float, optional
        The size of a large effect, as for `adjusted_mean`.

    Returns
    -------
    Analysis
        It prints as the report. `.accounts` has the mean under four accounts of the reporting, and `.conclusion` says
        whether they agree. `.to_frame()` has every method's mean, and `.save(path)` writes the report. `.subgroups` is
        a table of the subgroups, and `.outliers` has the effects that stand apart. Those are named, and never dropped.

    Examples
    --------
    >>> from compendium import load_example
    >>> analyze(load_example("hackshaw1998"), replicates=99).conclusion
    'depends'
    """
    check_probability("level", level, 0.95)
    check_count("replicates", replicates, 1999)
    check_prior_scale(prior_scale)
    found = cluster_column(data) if cluster is None and isinstance(data, pd.DataFrame) else None
    if found is not None:
        data = data.assign(**{found: with_every_row_labelled(data[found])})
    request = Request(
        data=data,
        cluster=found or cluster or None,
        effect=effect,
        variance=variance,
        se=se,
        p=p,
        cutoff=cutoff,
        direction=direction,
        n=n,
        steps=check_steps(steps, "steps"),
        rho=check_rho(rho),
        level=level,
        replicates=replicates,
        seed=whole_seed(rng, default=1),
        progress=progress or (lambda task, share: None),
        scale=scale,
        prior_scale=prior_scale,
    )
    return Analysis(**vars(run_analysis(request, Extras(moderators, label, calibrate, by, found is not None))))
