"""The simulation studies. designs.yaml holds their designs."""

import pandas as pd

from ..dependent_data import design_pools
from ..engine import Study
from . import bootstrap, cluster_tests, dependent, measures, puniform, robustness, simulated_test, tes


def all_studies(sizes: pd.DataFrame) -> dict[str, Study]:
    """Every study by name. `sizes` has the pairs (n, n_ES) that primary studies are drawn from."""
    pools = design_pools(sizes)
    studies = [dependent.study(pools), bootstrap.study(pools), tes.STUDY, *puniform.STUDIES]
    return {
        study.name: study
        for study in [
            *studies,
            cluster_tests.study(pools),
            *robustness.studies(pools),
            simulated_test.study(pools),
            measures.STUDY,
            bootstrap.direct_study(pools),
        ]
    }
