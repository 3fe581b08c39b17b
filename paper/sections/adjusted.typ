#import "../template.typ": *

= Our addition: an adjusted mean for bias of unknown kind <adjusted>

The sources' methods assume that we know how the bias arose. Instead, one can weight several models by how well each
predicts the data. _RoBMA's ensemble_ @bartos2023 holds step functions and both PET/PEESE regressions, and puts half of its
prior on a mean of exactly 0. What we call the _model average_ adds the p-hacking model of #by(<moss2023>), in which some
studies redraw their estimates until they are significant; #by(<mathur2024>) treats p-hacking by a right-truncated meta-analysis instead. It also
raises the likelihood to a power @miller2019, so that the data count as at most 100 effects.

Our _adjusted mean_ is a more cautious average. It drops the regressions, the prior mass at 0, and the steps that hide
negative results. It lets true effects be skewed or heavy-tailed under every way of reporting, since a long tail would
otherwise look like missing results. @appendix-adjusted gives its priors. *It was chosen among more than thirty variants, on
data like most of those below,* so they are no independent test of it. The exceptions are the paired designs, the odds
ratios, the t-distributed effects, and two of the real literatures. The design of #by(<bom2019>) was not in view either, but
other simulated regression slopes were.

We ran four simulations. In that of #by(<carter2019>), researchers p-hack and journals then _censor_, publishing with a
chance that falls as the p-value rises, and is lowest for negative results. In that of #by(<bom2019>), some regression
slopes are estimated again until they are significant. Both follow the benchmark of #by(<benchmark2025>). The third has
dependent effects, and breaks the step model in eight ways. In the fourth, everything is reported, but most literatures have
a feature that could pass for bias. The averages use effect-free variances, and every rival was run with both kinds.

*No method wins throughout* (@winners). Under heavy p-hacking the step model overcorrects, with a bias that averages
#number("stress", "hacked_step_bias"), and the averages do not (@hacking). The adjusted mean leads for small effects on
average, though in Carter's design only where hacking and censoring act together. With hacking alone and a true effect, random
effects is more accurate. Where there is no effect, RoBMA's ensemble or the model average is far more accurate. For larger
effects, trim and fill @duval2000 or the plain fixed-effect mean matches or beats it in both published designs. @carter-winners,
@bom-winners and @departures-winners split these results by the number of studies.

#stored-table("conclusions", "winners", labels: 2, size: 8pt)[
  RMSE by the true mean $mu$, averaged over the other factors. "Worst" is the adjusted mean's worst condition. The best rival
  has the lowest RMSE of all other methods, with either kind of variance. An "uncapped" average has no cap of 100 effects.
  The last simulation leaves out the literatures that were sized for their effects. An error beyond 10 counts as 10.
  The adjusted mean's averages have Monte Carlo errors of at most #number("conclusions", "winners_mcse", digits: 3).
] <winners>

#plot("stress", "carter-bias")[
  Bias under p-hacking and censoring, by the true mean $mu$. The left panel has no p-hacking. Random effects is too high
  throughout, and under p-hacking the step model is too low.
] <hacking>

*It makes many false findings if negative results are hidden.* In the biased literatures of Carter et al. with no true effect,
its 95% interval excludes 0 in #percent("stress", "false_adjusted") of the samples, and in
#percent("stress", "false_adjusted_worst") in the worst conditions. With censoring alone the rate is
#percent("stress", "false_censored_only"). Over all kinds of bias, random effects does so in #percent("stress", "false_face"),
but the model average in only #percent("stress", "false_average"). For regression slopes the adjusted mean's rate is
#percent("stress", "slopes_false_adjusted"), and #percent("stress", "slopes_false_adjusted_worst") at worst. With dependent
effects it is #percent("departures", "false_adjusted") while selection acts on significance alone, and
#percent("departures", "false_adjusted_worst") at worst. If negative results are hidden, those rates become
#percent("departures", "sign_false_adjusted") and #percent("departures", "sign_false_adjusted_worst") (@departures-coverage).
The model average pays for its caution with power: it detects a true mean of 0.2 in #percent("stress", "power_average") of
Carter's biased samples, against the adjusted mean's #percent("stress", "power_adjusted").

*It adds error where nothing is biased* (@honest-cost). At a true mean of 0 the prior helps. At the others, its RMSE is
#percent("honest", "least_cost") to #percent("honest", "most_cost") above that of random effects, and
#percent("honest", "worst_cost") above it in the worst condition. In Bom's design without selection, the worst is
#percent("stress", "slopes_worst_cost"). Trim and fill does less harm for moderate effects.
PET/PEESE and the model average do far more, above all when studies are of equal size (@honest). Those figures leave out one
kind of literature, in which researchers guess their own effects and size their studies to suit. That leaves the marks of
selection, and no method covers well there. The adjusted mean's RMSE is then #percent("honest", "sized_cost") above that of
random effects, and its intervals cover #percent("honest", "sized_coverage"), or #percent("honest", "sized_worst_coverage") at
worst.

#where-available("literatures", "ageing_face", "the real literatures, with their table")[
  *On real data, each average fails in its own way* (@real). The model average reads a long tail of large effects as hidden
  negative results. It takes the effect of ageing on executive function @maldonado2020 from
  #number("literatures", "ageing_face") to #number("literatures", "ageing_average"), where the adjusted mean gives
  #number("literatures", "ageing_adjusted"). But where there is next to no effect, the adjusted mean corrects too little. For
  ego depletion it gives #number("literatures", "ego_adjusted"), and its interval misses the replication's
  #number("literatures", "ego_benchmark").

  #stored-table("literatures", "overview", size: 7.5pt)[
    Ten real literatures and two changed copies; the book gives their sources. "Chosen on" says whether the data were in view
    when the adjusted mean was chosen. A benchmark is the mean of preregistered studies or of a registry, or a large
    replication. Passive smoking is in log odds ratios. The face value and the step model use the usual variances.
  ] <real>
]
#where-available("literatures", "pairs", "the check against large replications")[
  Against the #count("literatures", "pairs") large replications of #by(<kvarven2020>), the RMSE is
  #number("literatures", "pairs_face") at face value, #number("literatures", "pairs_step") for the step model and
  #number("literatures", "pairs_adjusted") for the adjusted mean. The model average wins, with
  #number("literatures", "pairs_average"), since most of the replications found next to nothing.
]
#where-available("literatures", "sites_effects", "the check on Many Labs 2")[
  In Many Labs 2 @klein2018, every result was reported, and the step model does the least harm. Over
  #count("literatures", "sites_effects") effects it moves the mean by a root mean square of
  #number("literatures", "sites_step", digits: 3), the adjusted mean by #number("literatures", "sites_adjusted", digits: 3),
  and the model average by #number("literatures", "sites_average", digits: 3). Both of these data sets were in view in the
  choice.
]
