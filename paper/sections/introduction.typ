#import "../template.typ": *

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

This article rebuilds four recent texts from the second family.

+ #by(<pustejovsky2025>) extend a selection model to studies that report several effects. They give two estimators,
  several kinds of interval, an example on ego depletion and two large simulations (@step).
+ An unfinished draft by #by(<pustejovsky2019>) refines the test of excess significance into a family of score tests, and
  plans a simulation of their size and power (@testing).
+ #by(<vanaert2026>) introduce p-uniform\*, which need not estimate how strong the selection is, and compare it with its
  rivals (@p-uniform). Our text is their manuscript of about 2020. The tables and faults that we cite are its own, and the
  article is a later version that we could not check.
+ A blog post by #by(<pustejovsky2026>) relates the two ways in which such simulations create selection (@generating).

We programmed every estimator and every generator of data anew, reran the examples and the simulations, and set our results
beside the published ones. For each text we ask whether its results hold, what explains them where they do not, and what is
then left of its advice.

Our own additions build on those results, and are more tentative. All four texts generate data in which reporting depends only on
the p-value, in steps. An analyst with one real data set does not know that this is so, or that there is any bias at all.
We therefore try the tests with the variances that real data hold and with dependent effects (@testing). And we propose an
average over models for bias of unknown kind, and measure what it costs where there is none (@adjusted).
