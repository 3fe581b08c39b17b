// Every computed number comes from a notebook, through `fact`, `numbers` or `plot`.
#import "template.typ": *

#show: article.with([Selective reporting in meta-analysis: \ four studies rebuilt and put under stress])[
  Significant results are more likely to be reported, and that inflates the mean of a meta-analysis. We reimplement,
  independently of the authors, the methods and simulations of four recent texts on detecting and correcting this bias.
  They centre on the step model, in which the chance of being reported drops at the significance threshold.
  #fact("replication", "agreement") #fact("replication", "step_model") #fact("replication", "bootstrap")
  #fact("averaging", "headline") #fact("averaging", "coverage") We also correct two published procedures that misstate
  uncertainty, and add a test of selective reporting for studies that report several effects.
]

= Introduction

This article rests on four sources. #by(<pustejovsky2025>) fit step-function selection models to dependent effects.
#by(<vanaert2026>) introduce p-uniform\*. #by(<pustejovskyTES>) refines the test of excess significance, and
#by(<pustejovsky2026>) relates two ways to simulate selective reporting. We wrote the estimators anew, in a Python package
called compendium, and checked them against values from the R packages metaselection @metaselection, puniform @puniform,
metafor @metafor, clubSandwich @clubsandwich and RoBMA @robma. The authors had no part in this work.

The sources' simulations all draw data from the models' own assumptions. We repeat them, and then try designs in which
those assumptions fail. Sections marked "ours" go beyond the sources. Each table, figure and computed number is produced
by a notebook when the article is built, and the notebooks explain the methods at greater length.

= Models

#include "models.typ"

= Applications

#include "applications.typ"

= Simulations under the models' assumptions

#include "simulations.typ"

= When the assumptions fail (ours)

#include "robustness.typ"

= Replication

#include "replication.typ"

= Limits

No method is best in all conditions, and an adjusted mean belongs beside the unadjusted one as a sensitivity analysis.
Every simulation here uses standardised differences or regression slopes; none uses ratios. The model average was tuned
on one of the designs that we report, and both designs include true means of exactly zero, which its prior favours.

Where a likelihood has no maximum, or an estimate lies on a boundary, any summary of bias or RMSE needs a convention.
Ours are stated in the notebooks and differ from the authors'. They store the two-stage bootstrap's coverage, but we
could not obtain that file, nor their coding of the Rabelo data. The tests' power has no published counterpart.

#counter(heading).update(0)
#set heading(numbering: "A.1")
= Appendix: scores and intervals

#include "appendix.typ"

#set text(size: 9pt)
#bibliography("references.bib", style: "apa", title: "References")
