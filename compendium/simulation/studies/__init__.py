"""The simulation studies that a user's own method can join. designs.yaml holds their designs."""

from ...estimators.numerics.arrays import Floats
from ..engine import Study
from . import cluster_tests, dependent, puniform, robustness, simulated_test, tes


def comparable_studies(pools: dict[str, Floats]) -> dict[str, Study]:
    """The studies by name. `pools` comes from `design_pools`."""
    studies = [
        dependent.study(pools),
        tes.STUDY,
        *puniform.STUDIES,
        cluster_tests.study(pools),
        *robustness.studies(pools),
        simulated_test.study(pools),
    ]
    return {study.name: study for study in studies}
