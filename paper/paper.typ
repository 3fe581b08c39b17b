// Only numbers, figures and tables come from the notebooks. Whatever the prose says of a result, a chapter asserts with
// `out.claim`: the chapter whose numbers stand beside it, or else notebooks/conclusions.py.
#import "template.typ": *

#show: article.with([Adjusting a meta-analysis for selective reporting: \ what replicates, what breaks and what it costs])[
  Significant results are more likely to be reported, which inflates meta-analyses. We reprogrammed the methods of four recent
  works on this bias, reran their simulations, and then broke their assumptions. First, the main published results replicate, although
  those for one secondary estimator often do not. Second, a step-function selection model removes nearly all the bias
  when its assumptions hold, but it is noisy with few studies and needs bootstrap intervals. Third, tests of excess significance
  can mistake the usual variance formula for selection. We mend this for standardised mean differences, and
  extend the test to dependent effects; it still misses much selection. Fourth, the selection model overcorrects under
  p-hacking, while regression adjustments can ruin an unbiased literature. Fifth, a Bayesian average over ways of
  reporting largely avoids both failures, at a price. In most kinds of unbiased literature its error averages
  #percent("honest", "least_cost") to #percent("honest", "most_cost") above that of random effects, and in one
  kind #percent("honest", "sized_cost"). In biased ones it still makes too many false findings. We tuned it on similar simulations, so
  these results may be optimistic. No method was best everywhere.
]

= Introduction

A meta-analysis can only average the results that were reported, and those are not a fair sample. Studies that find
nothing tend to stay in the file drawer @rosenthal1979 @franco2014. Researchers can also try one analysis after another
until a result is significant, which is called _p-hacking_ @simmons2011. Both practices inflate the average, and both can
make an effect out of nothing.

There are two main families of remedy. One asks whether small studies report larger effects than large ones, and corrects
for the difference @egger1997 @duval2000 @stanley2014. The other models how the chance of being reported depends on the
p-value @hedges1992 @vevea1995 @vanassen2015. Comparisons have found no overall winner, because the ranking depends on how
the data were simulated @mcshane2016 @carter2019 @hong2021. That has led some authors to assume the strength of selection
and vary it @vevea2005 @mathur2020, and others to average over many models @bartos2023.

We start from four texts in the second family. #by(<pustejovsky2025>) extend selection models to studies that report several
effects, while #by(<vanaert2026>) introduce p-uniform\*, which need not estimate how strong the selection is. A draft by
#by(<pustejovsky2019>) refines the test of excess significance, and a later note @pustejovsky2026 relates two ways of
simulating selection. All four generate data in which reporting depends only on whether a result is significant.

An analyst with one real data set does not know that this is so, or that there is any bias at all. We therefore ask three
questions. Do the published results hold when the methods are programmed anew (@replication)? How well do the methods
correct and detect the selection that they assume (@right and @testing)? And what should an analyst use when the bias may
be of another kind, or absent (@wrong)? Our own additions are a test for dependent effects, and an average over models
that is meant to spare unbiased data.

= Methods

#include "methods.typ"

= Do the published results replicate? <replication>

#include "replication.typ"

= Correcting selection when the model is right <right>

#include "correcting.typ"

= Detecting selection <testing>

#include "detecting.typ"

= When the bias is of another kind, or absent <wrong>

#include "stress.typ"

= Discussion

#include "discussion.typ"

#heading(numbering: none)[Code and data]

This article is built from a research compendium, which is free software under the GNU General Public License, version 3
or later. It holds the Python package `compendium`, the simulation designs and seeds, their summarised results, and a book
of notebooks with derivations and complete results. Every computed number and figure here comes from those notebooks,
and the full-scale build stops if the results contradict the findings that we state in words. The command `make` repeats
the work with few replications, and `docs/workflow.md` explains how to repeat it in full. The authors' stored results and
most of the real data analysed here are downloaded from public repositories at fixed versions; `data/README.md` gives their
sources and licences. The authors of the four texts had no part in this work.

#heading(numbering: none)[Appendix: the scores and the priors]

#include "appendix.typ"

#set text(size: 9pt)
#set par(justify: false, spacing: 0.75em)
#bibliography("references.bib", style: "apa", title: "References")
