import numba
import numpy as np
from scipy.special import log_ndtr, ndtr

from compendium.estimators.numerics import elementary, normal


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


def test_tail_ratio_survives_where_both_tails_underflow():
    ratio = np.vectorize(numba.njit(lambda z, c: normal.tail_ratio(z, c)))
    c = np.linspace(-200, 200, 801)
    np.testing.assert_allclose(ratio(c + 0.7, c), log_ndtr(-c - 0.7) - log_ndtr(-c), rtol=1e-11, atol=1e-14)
