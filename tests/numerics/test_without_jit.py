"""With NUMBA_DISABLE_JIT=1 the kernels run as Python, and must give what their machine code gives."""

import os
import pickle
import subprocess
import sys

import numpy as np

import compendium
from compendium.simulation import dependent_data
from compendium.simulation.hacked_studies import Reported, fill_reported


def every_kernel():
    data = compendium.load_example("lehmann2018").head(16)
    step = compendium.selection_model(data, cluster="study")
    results = [
        step,
        step.bootstrap(replicates=9, rng=1),
        compendium.selection_model(data[data.yi > 2 * data.vi**0.5], estimator="ARGL"),  # on a boundary
        compendium.selection_model(data, (0.025, 0.5), priors="weak"),
        compendium.beta_selection_model(data),
        compendium.che(data, "study"),
        compendium.random_effects(data),
        compendium.p_uniform(data),
        compendium.p_uniform_star(data),
        compendium.p_uniform_star(data, method="fisher"),
        compendium.selection_tests(data),
        compendium.model_average(data),
        compendium.adjusted_mean(data),
    ]
    hacked = Reported(*np.empty((4, 6)))
    fill_reported(np.random.default_rng(1), 0.2, 0.1, np.array([0.2, 0.4, 0.4]), np.full(8000, 2.0), hacked)
    pools = dependent_data.design_pools(dependent_data.stand_in_sizes())
    condition = {"mu": 0.2, "tau": 0.2, "omega_ratio": 0.5, "rho": 0.8, "lambda1": 0.5, "studies": 8}
    samples = dependent_data.generate(pools, condition | {"sample_size": "small"}, 2, np.random.default_rng(1))
    return [*(result.to_frame().to_numpy() for result in results), np.array(hacked), samples.y]


def test_python_and_machine_code_agree():
    code = f"import pickle, runpy, sys; pickle.dump(runpy.run_path({__file__!r})['every_kernel'](), sys.stdout.buffer)"
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    for plain, compiled in zip(pickle.loads(printed), every_kernel(), strict=True):
        np.testing.assert_allclose(plain, compiled, rtol=1e-6, atol=1e-8)
