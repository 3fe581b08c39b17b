import math

import numba
import numpy as np
import pytest
from numba.extending import register_jitable

from compendium.estimators.numerics import helper_compiler
from compendium.estimators.numerics.roots import root_between


@pytest.mark.parametrize("version", [numba.__version__, "9.0.0"])
def test_helpers_work_with_the_short_cut_and_without(monkeypatch, version):
    monkeypatch.setattr(numba, "__version__", version)
    options = helper_compiler.helper_options()
    assert bool(options) == version.startswith(helper_compiler.TRIED_WITH)

    @register_jitable(error_model="numpy", **options)
    def gap(x, target):
        return np.exp(x) - target

    assert numba.njit(lambda target: root_between(gap, target, 0.0, -1.0, 1.0, 0.7))(2.0) == pytest.approx(math.log(2))
