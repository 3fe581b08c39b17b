import numpy as np
import pytest

from compendium import joint_selection_model
from compendium.simulation.dependent_data import design_pools, stand_in_sizes
from workflow.studies import joint, joint_data


@pytest.mark.parametrize("world", ["whole studies", "moderator"])
def test_the_study_scores_what_the_function_gives(world):
    condition = {"departure": world, "mu": 0.2, "tau": 0.3, "lambda1": 0.2, "studies": 20, "sample_size": "small"}
    moderators, name = (["x"], "mu:x") if world == "moderator" else (None, "mu")
    for data in joint_data.generate(design_pools(stand_in_sizes()), condition, 3, np.random.default_rng(0)):
        assert data.study.nunique() == 20
        data = data.assign(p=np.where(data.significant, 0.01, 0.5))
        for method, kappa in (("joint, kappa 1", 1), ("joint", None)):
            rows = joint_selection_model(data, "study", fixed_kappa=kappa, moderators=moderators, p="p").rows
            mu = rows[name]
            inside, outside = (joint.joint_results(data, moderators, mu.ci_low + gap, True) for gap in (0.01, -0.01))
            assert inside[method, "estimate"] == pytest.approx(mu.estimate, abs=1e-3)
            assert inside[method, "width"] == pytest.approx(mu.ci_high - mu.ci_low, abs=2e-3)
            assert inside[method, "coverage"] and not outside[method, "coverage"]
        assert inside["joint", "kappa test"] == (rows["kappa"].p_value < 0.05)
