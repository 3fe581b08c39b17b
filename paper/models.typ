== Step-function selection

Before selection, an effect $y_i$ with sampling variance $v_i$ is $N(mu, tau^2 + v_i)$. Its relative chance of being
reported, $w(p_i)$, is a step function of its one-sided p-value (Hedges, 1992). With one step at $alpha = .025$, it is 1
for a significant effect and $lambda$ for any other. A reported effect then has the density
$ f(y_i) = (w(p_i) thin phi.alt((y_i - mu) \/ eta_i)) / (eta_i (P_i + lambda (1 - P_i))), quad
  eta_i^2 = tau^2 + v_i, quad P_i = 1 - Phi((z_alpha sqrt(v_i) - mu) / eta_i), $
where $P_i$ is the effect's power. For independent effects, maximising $sum log f(y_i)$ is the method we call
Hedges1992. When studies report several effects, the same sum is a composite marginal likelihood (CML), and inference
comes from a sandwich or a bootstrap over studies. The augmented, reweighted Gaussian likelihood (ARGL) keeps CML's
equation for $lambda$, but estimates $mu$ and $tau^2$ from the ordinary normal likelihood with weights $1 \/ w(p_i)$.

The comparison methods are the correlated and hierarchical effects model (CHE; Pustejovsky and Tipton, 2022), its variant
with inverse sampling covariance weights (CHE-ISCW), and PET/PEESE (Stanley and Doucouliagos, 2014), which extrapolates
a regression on precision.

== p-uniform and p-uniform\*

Given whether an effect is significant, its density is a truncated normal in which $lambda$ does not appear. p-uniform
uses only the significant effects and assumes $tau = 0$. p-uniform\* uses every effect and estimates $tau$ too. A
_profile_ interval for $mu$ fits $tau$ again at each candidate value; a _plug-in_ interval holds it at its estimate.

== Tests

The test of excess significance (TES; Ioannidis and Trikalinos, 2007) compares the number of significant effects, $O$,
with $E = sum P_i$. The difference $E - O$ is the step model's score for $lambda$ at $lambda = 1$, so its proper variance
is that of a score test, which allows for estimating $mu$ and $tau^2$. The parametric score test takes it from the Fisher
information. The robust one uses $sum F_i^2$, where $F_i$ is effect $i$'s efficient score.

== A test for dependent effects (ours)

Two of the sources name such a test as an open problem. We sum the efficient scores within each of the $J$ studies
before squaring, and refer
$ Z = (E - O) / sqrt(sum_j (sum_(i in j) F_i)^2) $
to $t$ with $J - 1$ degrees of freedom. With one effect a study, $Z$ is the robust score statistic.
