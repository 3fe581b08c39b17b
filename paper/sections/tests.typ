#import "../template.typ": *

= Testing for excess significance <testing>

== The draft's tests

The test of excess significance, or TES @ioannidis2007, compares the number of significant effects, $O$, with the number
expected without selection, $E = sum P_i$. It treats $O$ as binomial, and takes $tau$ to be 0. #by(<pustejovsky2019>) shows
that $E - O$ is the step model's _score_ for $lambda$, the slope of its log-likelihood where there is no selection. He divides
it by a standard error that allows for estimating $mu$ and $tau$. The _score test_ takes that from the model, and the _robust_
score test from the spread of each effect's contribution $F_i$; @appendix-tests has the formulas. The _likelihood-ratio test_
fits the step model instead. A test's _size_ is its rate of false alarms, and its _power_ the rate at which it finds real
selection. All tests here are one-sided, at 5%.

The draft prints no results, but its repository stores the sizes. @size-and-power sets ours beside them, and adds power.
#where-available("tes", "published_agree", "the comparison with the stored sizes")[
  Of the #count("tes", "published_cells") stored rates, #percent("tes", "published_agree") agree with ours.
]
In its worst condition the score test raises #percent("tes", "score_largest", digits: 1) false alarms, and the likelihood-ratio
test #percent("tes", "lrt_largest", digits: 1). TES takes heterogeneity for selection, and reaches
#percent("tes", "original_largest"). Given an estimate of $tau$, it is too cautious instead. The robust score test reaches
#percent("tes", "robust_largest") when nearly every effect is significant.

With #count("tes", "power_studies") studies, the score test finds selection #percent("tes", "score_power_strong") of the time
if a fifth of the non-significant results are reported; that ranges from #percent("tes", "score_power_strong_least") to
#percent("tes", "score_power_strong_most") with the true mean. If half are reported, it does so only
#percent("tes", "score_power_mild") of the time.

#stored-table("tes", "size-and-power", labels: 2, size: 8pt)[
  Size and power in per cent, by the heterogeneity $tau$ and the number of studies, averaged over the true means. The sizes
  that #by(<pustejovsky2019>) stored are in brackets; he stored no power. The largest size is that of the row's worst condition.
  Each test was offered for #percent("tes", "least_offered") of the samples. Monte Carlo errors are at most
  #percent("tes", "size_mcse", digits: 2) for a mean size, #percent("tes", "condition_mcse", digits: 2) for a largest size, and
  #percent("tes", "power_mcse", digits: 2) for a power.
] <size-and-power>

== Real variances

That design takes the variance of a standardised difference between two groups of $n$ to be $2 \/ n$. Real data sets hold
$(2 \/ n)(1 + y^2 \/ 8)$, so a study that overshoots by chance also looks less precise. #by(<pustejovskyrodgers2019>) showed
that this misleads tests of funnel asymmetry. It misleads the score test too: with small groups and a large mean, false alarms
reach #percent("measures", "usual_largest") for two-group studies, and #percent("measures", "usual_largest_paired") for paired
ones.

We borrow their remedy, the effect-free variance, while each effect keeps its own p-value. We withhold the test in two
cases, in each of which we saw it exceed 8% false alarms. One is odds ratios and risk differences, for which it reaches
#percent("measures", "odds_ratio_largest") and #percent("measures", "risk_difference_largest"). The other is when over 85% of
the effects would be significant anyway, unless they are correlations, or standardised differences with a mean below 1.

In the #count("measures", "recommended_conditions") conditions in which at least a quarter of the samples are offered the
test, false alarms are then at most #percent("measures", "recommended_largest", digits: 1) (@by-measure). Of those conditions,
#count("measures", "fresh_conditions") played no part in choosing the rules. Where the test is offered less often, but at least
100 times, false alarms reach #percent("measures", "seldom_largest", digits: 1). The second rule is blunt: it withholds the test from most samples with a mean above 1, and from many raw
mean differences below that, though only small studies need it (@by-mean). The price is power, which for two groups falls from #percent("measures", "power_two_groups_usual") to
#percent("measures", "power_two_groups"), although part of the former was false alarms. One failure remains, which those rates
leave out: paired designs that are mistaken for two groups raise up to #percent("measures", "undeclared_paired_largest") false
alarms. The artefact affects the step model too. With small groups and no selection its median bias is
#number("measures", "step_bias_usual"), and effect-free variances overshoot to #number("measures", "step_bias_effect_free"). Our
software's defaults therefore go further than this study: they use the variance at the pooled effect with each study's own cut-off,
and make a test for both designs where they cannot tell which it is. Its manual reports how they fare.

#stored-table("measures", "size-and-power", size: 8pt)[
  The recommended test by effect measure, in per cent, in our own design. "Offered" is the share of samples that get a test.
  Size is among those, in the conditions where they are at least a quarter. Power is for $lambda = 0.3$ and 12 to 40 studies,
  with a withheld test as a miss. The test with the usual variances is never withheld. Hedges' _g_ is a standardised
  difference, and "from t" means that the design is known. "Paired g" is mistaken for two groups. A largest size has a Monte
  Carlo error of at most #percent("measures", "size_mcse", digits: 1).
] <by-measure>

== Dependent effects

When studies report several effects, a score test that ignores this raises #percent("cluster_tests", "naive_mean") false alarms
on average (@rivals). One can sum the $F_i$ within each study $j$ before squaring. That is the robust statistic of
#by(<pustejovsky2019>), his Equation 11, with studies in the place of effects, and it raises up to
#percent("cluster_tests", "robust_largest") false alarms. We use those sums only for a _design effect_, which inflates the
score test's own variance $V$:
$ Z = (E - O) / sqrt(D V), quad D = (sum_j (sum_(i in j) F_i)^2) / (sum_i F_i^2). $
We refer $Z$ to a t distribution, with the variances and the rules above. In these conditions it raises at most
#percent("cluster_tests", "design_largest", digits: 1) false alarms, and is always offered for at least
#percent("cluster_tests", "design_least_offered") of the unselected samples. Its power grows from
#percent("cluster_tests", "design_power_fewest") with 15 studies to #percent("cluster_tests", "design_power_most") with 120. A
cluster-robust test of funnel asymmetry @rodgers2021 keeps its size too, but with far less power.

#stored-table("cluster_tests", "rivals", size: 8pt)[
  Tests for dependent effects, in per cent, in a part of the design of #by(<pustejovsky2025>) with 15 to 120 studies. Power is
  the mean for $lambda$ of 0.2 and 0.5. Only the recommended test, $Z$, has effect-free variances. A largest
  size has a Monte Carlo error of at most #percent("cluster_tests", "rivals_mcse", digits: 1).
] <rivals>

We also tried finding the p-value by simulating the fitted model (@fresh). With 16 studies or more it did no better, so we
chose $Z$, and then tried both in fresh conditions. $Z$ raised at most #percent("cluster_tests", "fresh_largest", digits: 1) false
alarms there, and #percent("cluster_tests", "recommended_largest", digits: 1) over both sets. But with few studies it is too
cautious. Its power is #percent("cluster_tests", "power_10") with ten studies and #percent("cluster_tests", "power_5") with
five, where the simulated test has #percent("cluster_tests", "simulated_power_10") and
#percent("cluster_tests", "simulated_power_5"). With five studies, though, that test raises up to
#percent("cluster_tests", "fresh_simulated_largest", digits: 1) false alarms. We keep $Z$, and warn that it usually misses
selection in fewer than 15 studies.
