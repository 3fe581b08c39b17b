import numba
import numpy as np
from scipy.special import log_ndtr, ndtr
from scipy.stats import norm

from compendium.numerics import elementary, normal
from compendium.numerics import single_precision as single
from compendium.numerics.kernel_cache import source_digest


def compiled(function):
    return np.vectorize(numba.njit(lambda x: function(x)))


def test_exp_and_log_are_accurate_over_their_range():
    x = np.linspace(-699, 708, 5001)
    np.testing.assert_allclose(compiled(elementary.exp)(x), np.exp(x), rtol=1e-15)
    positive = np.concatenate([np.exp(x), 1 + np.linspace(-0.1, 0.1, 101)])
    np.testing.assert_allclose(compiled(elementary.log)(positive), np.log(positive), rtol=1e-15)


def test_normal_tail_is_accurate_far_out_on_both_sides():
    x = np.linspace(-37, 37, 3001)
    np.testing.assert_allclose(compiled(normal.upper_tail)(x), ndtr(-x), rtol=1e-12)


def test_single_precision_tail_and_density():
    c = np.linspace(-8.9, 8.9, 2001, dtype=np.float32)
    both = numba.njit(lambda x: single.density_and_tail(x))
    np.testing.assert_allclose(
        [both(x) for x in c], np.column_stack([norm.pdf(c), ndtr(-abs(c.astype(float)))]), rtol=1e-5
    )
    assert both(np.float32(40)) == (0, 0)


def test_tail_ratio_survives_where_both_tails_underflow():
    ratio = np.vectorize(numba.njit(lambda z, c: normal.tail_ratio(z, c)))
    c = np.linspace(-200, 200, 801)
    np.testing.assert_allclose(ratio(c + 0.7, c), log_ndtr(-c - 0.7) - log_ndtr(-c), rtol=1e-11, atol=1e-14)


def test_the_cache_key_follows_a_change_in_an_imported_kernel(tmp_path):
    (tmp_path / "family").mkdir()
    modules = {"family/top": "from .middle import f", "family/middle": "from ..low import g", "low": "", "other": ""}
    for name, text in modules.items():
        (tmp_path / f"{name}.py").write_text(text)
    before = source_digest(tmp_path / "family/top.py")
    (tmp_path / "other.py").write_text("changed = 1")
    source_digest.cache_clear()
    assert source_digest(tmp_path / "family/top.py") == before
    (tmp_path / "low.py").write_text("changed = 1")
    source_digest.cache_clear()
    assert source_digest(tmp_path / "family/top.py") != before
