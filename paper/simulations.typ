#import "template.typ": *

== Estimators for dependent effects

Each study takes its sample size and its number of outcomes from a record of the What Works Clearinghouse, and reports
correlated standardised mean differences. A non-significant one is reported with chance $lambda$ (@design). We measure bias,
root mean squared error (RMSE) and the coverage of 95% intervals. In three places we follow the authors' code and not their text: the comparison methods are given the true
correlation, PET and PEESE regress on the estimated standard error and variance, and the bootstrap study's smaller τ is
0.05. As published, bias and RMSE are winsorized: an estimate more than 2.5 interquartile ranges beyond a quartile counts
as that fence, which flatters a method that is now and then wild.

The data follow the step model, and the step models are nearly unbiased where the others are not (@bias).
#fact("dependent", "bias") They pay for this in variance (@rmse). #fact("dependent", "rmse") Their sandwich intervals are
too narrow (@coverage). #fact("dependent", "coverage") #fact("dependent", "others")

Resampling does better (@bootstrap). #fact("bootstrap", "measured") #fact("bootstrap", "coverage") #fact("bootstrap", "direct") #fact("bootstrap", "failures")

#numbers("dependent", "design", labels: 3)[The factors of the dependent-effects simulations.] <design>
#plot("dependent", "bias")[Bias of the mean, against the chance λ that a non-significant effect is reported.] <bias>
#plot("dependent", "rmse")[RMSE of the mean, times the root of the number of studies.] <rmse>
#plot("dependent", "coverage")[Coverage of cluster-robust intervals; values below one half are off the axis.] <coverage>
#plot("bootstrap", "cml")[Coverage of CML's sandwich intervals and percentile bootstrap intervals.] <bootstrap>

== Tests of excess significance

Each of 20 to 120 studies compares two groups of 20 to 100 people, and a non-significant one is published with chance
$lambda$. A test's _size_ is how often it rejects when $lambda = 1$, and its _power_ how often it does otherwise. The source
draft stops before its results, so @tests and these findings are ours. #fact("tes", "size")
#fact("tes", "power") For independent effects we would use the score test or the likelihood-ratio test.

#numbers("tes", "size-and-power")[Size and power of the tests for independent effects.] <tests>
#plot("tes", "size")[Size of the tests for independent effects; rates above 0.3 are off the axis.]

== The test for dependent effects (ours)

We use the dependent-effects generator again. #fact("cluster_tests", "size") The t reference fails where nearly all
effects, or nearly none, would be significant anyway. #fact("cluster_tests", "power")

So we simulate the reference. We chose the statistic on one grid, and report on a fresh one with other means,
heterogeneities and correlations, and 15 to 120 studies (@clustered). A rival statistic multiplies the score test's variance
by the design effect. #fact("cluster_tests", "simulated") So it misses our aim of a size of at most .07
everywhere.

#numbers("cluster_tests", "fresh")[Tests for dependent effects at one-sided .05, on the fresh grid.] <clustered>

== p-uniform\*

Each of 10 to 120 studies compares two groups of 50, and a non-significant one goes unpublished with a chance of up to 1.
p-uniform\* and the step model remove most of the bias while some non-significant studies are published, whereas p-uniform
overestimates under heterogeneity. The intervals matter (@star). #fact("puniform", "profile") #fact("puniform", "extreme")
#fact("puniform", "two")

#plot("puniform", "coverage")[Coverage for μ, against the chance that a non-significant study goes unpublished.] <star>

== Generating selectively reported results

A simulation can discard non-significant effects at random, or mix researchers who report everything with others who
report only what is significant. The mixing share can be chosen to give the same proportion of significant effects.
#fact("generating", "shared")
