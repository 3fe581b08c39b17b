#import "template.typ": *

== Step-function selection

Before selection, an effect $y_i$ with sampling variance $v_i$ is $N(mu, tau^2 + v_i)$. Its relative chance of being
reported, $w(p_i)$, is a step function of its one-sided p-value @hedges1992 @vevea1995. With one step at $alpha = .025$, it
is 1 for a significant effect and $lambda$ for any other. A reported effect then has the density
$ f(y_i) = (w(p_i) thin phi.alt((y_i - mu) \/ eta_i)) / (eta_i (P_i + lambda (1 - P_i))), quad
  eta_i^2 = tau^2 + v_i, quad P_i = 1 - Phi((z_alpha sqrt(v_i) - mu) / eta_i), $
where $P_i$ is the effect's power, and $phi.alt$ and $Phi$ are the normal density and distribution function. We call this
the _step model_. For independent effects it is fitted by maximising $sum log f(y_i)$. When studies report several
effects, the same sum is a composite marginal likelihood (CML), and inference comes from a cluster-robust (sandwich)
variance or from a bootstrap over studies. The augmented, reweighted Gaussian likelihood (ARGL) keeps CML's equation for
$lambda$, but estimates $mu$ and $tau^2$ from the normal likelihood with weights $1 \/ w(p_i)$.

== p-uniform and p-uniform\*

Given whether an effect is significant, its density is a truncated normal in which $lambda$ does not appear. p-uniform
@vanassen2015 uses only the significant effects and assumes $tau = 0$. p-uniform\* uses every effect and estimates $tau$
too. A _profile_ interval for $mu$ fits $tau$ again at each candidate value; a _plug-in_ interval holds it at its estimate.

== Comparison methods

The correlated and hierarchical effects model (CHE) of #by(<pustejovsky2022>) is the random-effects model for dependent
effects, with variances $tau^2$ between studies and $omega^2$ within them, and sampling errors that correlate at $rho$.
CHE-ISCW weights by the inverse sampling covariance alone, which favours large studies. Neither adjusts for selection.
PET/PEESE @stanley2014 regresses effects on their standard errors (PET) or variances (PEESE) and takes the intercept. Trim
and fill @duval2000 adds mirror images of extreme effects. WAAP @stanley2017 averages the studies that had 80% power.

== The model average

#by(<bartos2023>) weight many models by their Bayesian evidence. The models cross an effect or none, heterogeneity or
none, and no bias, six step functions, PET or PEESE; we call this RoBMA's ensemble. We add the p-hacking model of
#by(<moss2019>), in which a share of studies redraw their estimates until they are significant, and we integrate by
quadrature. We also raise the likelihood of $k$ effects to the power $min(1 \/ D, 100 \/ k)$. The design effect $D$ allows
for clusters: it is the factor by which they inflate the mean's variance. The cap of 100 stops a large sample from settling
on one wrong model @miller2019.

== Tests

The test of excess significance, or TES @ioannidis2007, compares the number of significant effects, $O$, with
$E = sum P_i$. Originally it assumes $tau = 0$. The difference $E - O$ is the step model's score for $lambda$ at
$lambda = 1$, so its proper variance allows for estimating $mu$ and $tau^2$. The _score test_ takes that variance from the
model. The _robust score test_ uses $sum F_i^2$, where the efficient score $F_i$ is effect $i$'s contribution to $E - O$,
including its pull on the estimates (see the appendix). Egger's test @egger1997 @rodgers2021 instead regresses effects on
their standard errors.

== A test for dependent effects (ours)

Two of the sources name such a test as an open problem. We sum the efficient scores within each study $j$ before squaring:
$ Z = (E - O) / sqrt(sum_j (sum_(i in j) F_i)^2). $
$Z$ can be referred to the t distribution. The _simulated score test_ refers it instead to samples drawn from the fitted
model without selection, with the data's own clusters, standard errors and residual correlation.
