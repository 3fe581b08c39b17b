"""The tests' names for readers, with those of the rivals that the simulations try."""

from ...style import BLUE, GREEN, GREY, ORANGE, PINK, PURPLE, RED, SKY
from ..description import Named

SCORE_TEST_REFERENCE = (
    "Pustejovsky, J. E. (2019). Refining the Test of Excess Significance for detecting selective publication in "
    "meta-analysis. Unfinished manuscript."
)
TESTS = (
    Named(key="tes-fe", label="Excess significance, original", colour=PINK),
    Named(key="tes-fe-binomial", label="Excess significance, original, binomial"),
    Named(key="tes-wls", label="Excess significance with heterogeneity", colour=GREY),
    Named(key="tes-wls-binomial", label="Excess significance with heterogeneity, binomial"),
    Named(key="lrt", label="Likelihood-ratio test", colour=BLUE),
    Named(key="lrt-two-sided", label="Likelihood-ratio test, two-sided"),
    Named(key="score-parametric", label="Score test", colour=GREEN),
    Named(key="score-robust-ml", label="Robust score test", colour=ORANGE),
    Named(key="score-robust-reml", label="Robust score test, REML"),
    Named(key="score-robust-wls", label="Robust score test, fixed weights"),
    Named(key="score-robust-ml normal", label="Robust score test, normal reference"),
    Named(key="score-robust-ml sign-flip", label="Robust score test, sign-flip"),
    Named(key="score-robust-ml design-effect", label="Score test with design effect", colour=GREEN),
    Named(key="score-robust-ml if recommended", label="Robust score test, where it errs least"),
    Named(key="score-simulated", label="Simulated score test", colour=PURPLE),
    Named(key="score-simulated usual", label="Simulated score test, usual variances", colour=SKY),
    Named(key="usual variances", label="Test with the usual variances", colour=ORANGE),
    Named(key="usual unwarned", label="Test with the usual variances, if no warning", colour=GREY),
    Named(key="ungated", label="Test with our variances, in every sample", colour=SKY),
    Named(key="recommended", label="Recommended test", colour=PURPLE),
    Named(key="naive tes-fe", label="Excess significance, ignoring clusters"),
    Named(key="naive lrt", label="Likelihood-ratio test, ignoring clusters"),
    Named(key="naive score-parametric", label="Score test, ignoring clusters", colour=GREY),
    Named(key="naive score-robust-ml", label="Robust score test, ignoring clusters"),
    Named(key="CML Wald", label="Step model's Wald test", colour=PINK),
    Named(key="Egger CR2", label="Egger's test, cluster-robust", colour=RED),
)
