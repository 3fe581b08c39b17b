"""The data sets that come with the package; `data/README.md` gives their sources and columns."""

from importlib.resources import files
from importlib.resources.abc import Traversable

import pandas as pd

from ..estimators.errors import check_choice
from ..estimators.scales import STANDARDISED, record_scale

# Each example's column of clusters, if its effects are dependent.
EXAMPLES = {"bangertdrowns2004": None, "lehmann2018": "study", "assink2016": "study", "hackshaw1998": None}


def example_file(name: str) -> Traversable:
    return files("compendium") / "data" / f"{name}.csv"


def load_example(name: str) -> pd.DataFrame:
    """Load "bangertdrowns2004", "lehmann2018", "assink2016" or "hackshaw1998".

    Parameters
    ----------
    name : str
        One of those four. The effects of "lehmann2018" and "assink2016" are dependent, and clustered by `study`.

    Returns
    -------
    pandas.DataFrame
        A row for each effect, with `yi` and `vi`. `yi_scale` names their scale.

    Examples
    --------
    >>> load_example("hackshaw1998").shape
    (37, 12)
    """
    check_choice("The example", name, EXAMPLES)
    with example_file(name).open(encoding="utf-8") as stream:
        data = pd.read_csv(stream)
    record_scale(data, "odds-ratio" if name == "hackshaw1998" else STANDARDISED)
    return data
