#import "template.typ": *

The main results do. Call one measure of one method in one condition a _cell_.
A published cell agrees with ours if the two differ by at most three joint Monte Carlo standard errors, or by too little to matter: 0.005 for
bias and RMSE, and 0.02 for a rate. Where our package departs from a published procedure on purpose, we simulated that
procedure too and compared it. @agreement gives the shares by study and estimator, since an overall share would mostly
reflect the simple comparison methods.

#plot("replication", "agreement", width: 88%)[
  The share of published simulation results that agree with ours. The left column is about the mean, or a test's false
  alarms. The right is about the heterogeneity $tau$ and the selection weight $lambda$. The first three groups are from
  #by(<pustejovsky2025>), and the tests from #by(<pustejovsky2019>).
] <agreement>

#where-available("replication", "bootstrap_cml_mean_agree", "the comparison with the authors' stored intervals")[
  #where-available("replication", "dependent_cml_mean_agree", "the comparison with the authors' stored estimates")[
    For the mean, #percent("replication", "dependent_cml_mean_agree") of the cells on CML's bias and RMSE agree, and
    #percent("replication", "dependent_argl_mean_agree") of those on ARGL's. For $tau$ and $lambda$ the shares are
    #percent("replication", "dependent_cml_other_agree") and #percent("replication", "dependent_argl_other_agree").
  ]
  On the coverage of intervals for the mean, #percent("replication", "bootstrap_cml_mean_agree") of CML's cells agree, but
  only #percent("replication", "bootstrap_argl_mean_agree") of ARGL's.
]
#where-available("replication", "recommended_ours", "the comparison of two-stage bootstrap intervals")[
  For the interval that the authors recommend, from the two-stage bootstrap, we could obtain their results in only
  #count("replication", "recommended_conditions") conditions. All agree: its coverage averages
  #percent("replication", "recommended_published", digits: 1) in their simulation and
  #percent("replication", "recommended_ours", digits: 1) in ours.
]

#where-available("replication", "explained", "the causes of the disagreements")[
  Where CML and ARGL disagree with the published results, the cause is mostly how the equations are solved. We read the source of the authors' R
  package, in the two versions that hold the results, and found three differences from ours. Its solver works with
  $log tau^2$, where it can stop early or slide towards a false root at $tau = 0$. One block of ARGL's matrix of
  derivatives sums over too many effects. And in a bootstrap, one step of ARGL ignores the resampling weights. We imitated
  all three, without rerunning their simulation in R, in randomly drawn conditions. They account for
  #count("replication", "explained") of the #count("replication", "sampled_cells") sampled cells that disagree.
  Another #count("replication", "not_repeated") did not disagree again on new samples, and
  #count("replication", "unexplained") remain unexplained.

  This does not make our ARGL simply better. It underestimates heterogeneity far less than published, but with few and varied
  studies its mean is less accurate, because their solver gains by stopping short of an extreme root. None of this overturns
  the authors' advice, which is to prefer CML and to take its interval from the bootstrap. Their simulation and ours
  both support that.
]

#where-available("ego_depletion", "argl_se", "the reanalysis of ego depletion")[
  The example of #by(<pustejovsky2025>) has #count("ego_depletion", "effects") published effects of ego depletion
  @carter2015. We reproduce every estimate and all of CML's standard errors. The step model lowers the mean from
  #number("ego_depletion", "unadjusted") to #number("ego_depletion", "adjusted"), with a bootstrap interval from
  #number("ego_depletion", "adjusted_low") to #number("ego_depletion", "adjusted_high"). ARGL's published standard
  errors, however, reproduce only when we imitate that block of its matrix of derivatives. In a model with a second step, at a
  p-value of .5, that block turns a
  standard error of #number("ego_depletion", "argl_se_two_steps") into
  #number("ego_depletion", "argl_se_two_steps_faulty").
]

#where-available("replication", "puniform_step_mean_agree", "the comparison with the p-uniform* study")[
  In the p-uniform\* study, #percent("replication", "puniform_star_mean_agree") of that method's cells for the mean agree, and
  #percent("replication", "puniform_step_mean_agree") of the step model's. Nearly all the others concern
  meta-analyses in which every study is significant, or the step model with only ten studies. We have no tested explanation
  for them.
]

Finally, we confirm the result of #by(<pustejovsky2026>). Discarding non-significant effects at random, and
mixing researchers who report everything with others who report only significant results, can be matched so that a single
effect has the same distribution under both.
