"""`analyze`, and the `Analysis` that it returns: findings that can show themselves."""

from collections.abc import Sequence
from numbers import Integral

import pandas as pd

from ..errors import InputError, check_choice, check_probability
from ..methods.averaging.weighing import check_prior_scale
from ..methods.description import Columns, Progress, Request
from ..methods.inputs import Direction, check_steps
from ..methods.moderators import Moderators
from ..methods.random_effects.che import check_rho
from ..report.findings import Findings
from .running import Extras, run_analysis


class Analysis(Findings):
    """What `analyze` found. A part that could not be computed is None or absent, and `failures` says why."""

    def to_html(self, title: str = "Your meta-analysis") -> str:
        """The report: one self-contained page."""
        from ..report.page import render  # loads Matplotlib

        return render(self, title)

    def __repr__(self) -> str:
        from ..report.terminal import plain_text  # loads Rich

        return plain_text(self)


def analyze(
    data: pd.DataFrame,
    cluster: str | None = None,
    *,
    moderators: Moderators = None,
    steps: float | Sequence[float] = (0.025,),
    direction: Direction | None = None,
    effect: str = "yi",
    variance: str | None = None,
    se: str | None = None,
    p: str | None = None,
    cutoff: str | None = None,
    rho: float = 0.8,
    level: float = 0.95,
    replicates: int = 1999,
    seed: int = 1,
    calibrate: bool = False,
    progress: Progress | None = None,
    label: str | None = None,
    n: str | None = None,
    prior_scale: float | None = None,
) -> Analysis:
    """Compare unadjusted and adjusted means, and test for selective reporting: `compendium analyze` in Python.

    It runs every method that suits the data, and `.headline` is the adjusted mean that leads. Without a
    `direction` it takes the side that the data lean to, and says so. The first step is the significance level.
    Moderators add a meta-regression. `label` names the rows in the forest plot, and `n` is a column of total sample
    sizes for the funnel tests; both are sought among the usual headers. One method's failure stops no other.

    >>> from compendium import load_example
    >>> analyze(load_example("hackshaw1998"), replicates=99).headline.method
    'model-average'
    """
    check_probability("level", level, 0.95)
    if not (isinstance(replicates, Integral) and isinstance(seed, Integral) and replicates >= 2 and seed >= 0):
        raise InputError("Give whole numbers: 2 or more for the replicates, and 0 or more for the seed.")
    check_choice("direction", direction, (None, "positive", "negative"))
    check_prior_scale(prior_scale)
    request = Request(
        data=data,
        columns=Columns(effect=effect, variance=variance, se=se, direction="positive"),
        cluster=cluster,
        p=p,
        cutoff=cutoff,
        steps=check_steps(steps, "steps"),
        rho=check_rho(rho),
        level=level,
        replicates=replicates,
        seed=seed,
        progress=progress or (lambda task, share: None),
        prior_scale=prior_scale,
    )
    return Analysis(**vars(run_analysis(request, Extras(direction, moderators, label, n, calibrate))))
