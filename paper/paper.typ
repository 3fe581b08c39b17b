// Every computed number comes from a notebook, through `fact`, `numbers` or `plot`.
#import "template.typ": *

#show: article.with([Selective reporting in meta-analysis: \ an independent reimplementation of four studies])[
  Significant results are more likely to be reported, and that inflates the mean of a meta-analysis. We reimplement,
  in Python and independently of the authors, the methods and simulations of four recent texts on detecting and
  correcting this bias. #fact("replication", "agreement") Most of the others concern one estimator, or estimates of zero,
  and their cause is unknown. #fact("replication", "step_model") #fact("replication", "bootstrap") Two published
  procedures misstate uncertainty and we correct them: the standard errors of the reweighted step-model estimator, and
  the studentized bootstrap. We measure a third correction, to the intervals of p-uniform\*, that its authors have since
  made. We add a test of selective reporting for dependent effects, and a way to compare methods on data like one's
  own. #optional("replication", "cost")
]

= Introduction

This article rests on four sources, and the methods are theirs. Pustejovsky, Citkowicz and Joshi (2025) fit
step-function selection models to dependent effects. Van Aert and van Assen (2026) introduce p-uniform\*. Pustejovsky
(n.d.) refines the test of excess significance, and Pustejovsky (2026) relates two ways to simulate selective reporting.
We wrote the estimators anew from those texts and checked them against values from the authors' R packages. The
authors had no part in this work. Sections marked "ours" go beyond the sources. Each table, figure and computed number
here is produced by a notebook when the article is built.

= Models

#include "models.typ"

= Applications

#include "applications.typ"

= Simulations

#include "simulations.typ"

= Replication

#include "replication.typ"

= Limits

Every simulation here draws normal true effects and selects on each p-value alone, which is just what the selection
models assume. They may do less well when true effects are skewed, when a study's results are selected together, or
when researchers change an analysis until it is significant. No method is best in all conditions, and an adjusted mean
belongs beside the unadjusted one as a sensitivity analysis.

Where a likelihood has no maximum, or an estimate lies on a boundary, any summary of bias or RMSE needs a convention.
Ours are stated in the notebooks and differ from the authors'. They store the two-stage bootstrap's coverage, but we
could not obtain that file, nor their coding of the Rabelo data. The tests' power has no published counterpart.

#heading(numbering: none)[References]

#set text(size: 9pt)
#set par(hanging-indent: 1.2em, spacing: 0.7em, justify: false)

Bangert-Drowns, R. L., Hurley, M. M., & Wilkinson, B. (2004). The effects of school-based writing-to-learn
interventions on academic achievement: A meta-analysis. _Review of Educational Research, 74_, 29–58.

Carter, E. C., Kofler, L. M., Forster, D. E., & McCullough, M. E. (2015). A series of meta-analytic tests of the
depletion effect. _Journal of Experimental Psychology: General, 144_, 796–815.

Citkowicz, M., & Vevea, J. L. (2017). A parsimonious weight function for modeling publication bias. _Psychological
Methods, 22_, 28–41.

Hedges, L. V. (1992). Modeling publication selection effects in meta-analysis. _Statistical Science, 7_, 246–255.

Ioannidis, J. P. A., & Trikalinos, T. A. (2007). An exploratory test for an excess of significant findings. _Clinical
Trials, 4_, 245–253.

Kvarven, A., Strømland, E., & Johannesson, M. (2020). Comparing meta-analyses and preregistered multiple-laboratory
replication projects. _Nature Human Behaviour, 4_, 423–434.

Lehmann, G. K., Elliot, A. J., & Calin-Jageman, R. J. (2018). Meta-analysis of the effect of red on perceived
attractiveness. _Evolutionary Psychology, 16_(4).

Pustejovsky, J. E. (n.d.). _Refining the Test of Excess Significance for detecting selective publication in
meta-analysis_. Draft manuscript.

Pustejovsky, J. E. (2026). _Generating selectively reported results in meta-analysis_. Blog post.

Pustejovsky, J. E., Citkowicz, M., & Joshi, M. (2025). _Estimation and inference for step-function selection models in
meta-analysis with dependent effects_. Manuscript.

Pustejovsky, J. E., & Tipton, E. (2022). Meta-analysis with robust variance estimation: Expanding the range of working
models. _Prevention Science, 23_, 425–438.

Stanley, T. D., & Doucouliagos, H. (2014). Meta-regression approximations to reduce publication selection bias.
_Research Synthesis Methods, 5_, 60–78.

van Aert, R. C. M., & van Assen, M. A. L. M. (2026). Correcting for publication bias in a meta-analysis with the
p-uniform\* method. _Psychonomic Bulletin & Review, 33_, 102.
