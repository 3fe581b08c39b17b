#import "template.typ": *

*The step model removes the bias, but adds noise.* In the design of #by(<pustejovsky2025>), studies take their sizes and
their numbers of outcomes from real evaluations in education, and selection is exactly what the step model assumes. In
this best case the model is nearly unbiased (@bias). CML's largest bias in any condition is
#number("dependent", "largest_bias_cml"), against #number("dependent", "largest_bias_che") for random effects and
#number("dependent", "largest_bias_pet_peese") for PET/PEESE. Like the authors, we capped estimates at 2.5 interquartile ranges beyond their
quartiles before computing bias and RMSE for this design, which flatters a method that is now and then wild.

#plot("dependent", "bias")[
  Bias when selection follows the step model, with a panel for each true mean $mu$. Selection is strongest at the left of a
  panel. The two step models stay near zero, and the other methods do not.
] <bias>

Whether the correction pays depends on the number of studies. Take the conditions with strong selection and a small mean,
where $lambda$ and $mu$ are at most 0.2. CML has a lower RMSE than both unadjusted means in
#percent("dependent", "wins_many_studies") of them with 120 studies, but in #percent("dependent", "wins_few_studies")
with 15 studies. Without selection, random effects is the most accurate.

*Its intervals need the bootstrap.* CML's sandwich intervals cover #percent("bootstrap", "sandwich_mean") on average, and
#percent("bootstrap", "sandwich_lowest") in the worst condition. The best alternative is the two-stage bootstrap, which
draws studies and then effects within them (@schemes). Its percentile intervals cover
#percent("bootstrap", "two_stage_mean") on average and #percent("bootstrap", "two_stage_lowest") at worst, so they still
fall a little short. They are much less reliable for the other parameters: they cover $tau^2$ in
#percent("bootstrap", "tau2_mean") of the samples on average, and $lambda$ in as few as
#percent("bootstrap", "lambda_lowest", digits: 1). The poor published showing of _studentized_ intervals, which scale each resample by its own standard
error, is largely due to one detail.
If a study that is drawn twice counts as two studies, and not as one of double weight, their coverage under the cluster
bootstrap rises from #percent("bootstrap", "studentized_as_published") to #percent("bootstrap", "studentized_corrected").

#plot("bootstrap", "schemes")[
  Coverage of CML's 95% intervals for the mean. The fractional bootstrap gives each study a random weight, the cluster
  bootstrap draws whole studies, and the two-stage bootstrap then draws effects within them. Each has 399 resamples.
] <schemes>

*p-uniform\* behaves like the step model.* In the design of #by(<vanaert2026>), the two have nearly the same bias and
RMSE. With ten studies, p-uniform\* is usually less accurate than no adjustment. Its published intervals hold $tau$ at its
estimate, and cover as little as #percent("puniform", "plug_in_lowest") even while some non-significant studies are
reported. Profile-likelihood intervals, which the authors' R package adopted before we did, let $tau$ vary and cover at
least #percent("puniform", "profile_lowest"). They are wider: where the published interval does worst, the median width
grows from #number("puniform", "plug_in_width") to #number("puniform", "profile_width"). When every study is significant,
coverage can fall to #percent("puniform", "plug_in_lowest_all_significant") for the first kind and
#percent("puniform", "profile_lowest_all_significant") for the second.
