#import "../template.typ": *

Significant results are more likely to be reported, which inflates meta-analyses. We reprogrammed the methods of four recent
works on this bias, and reran their examples and simulations. First, a step-function selection model for dependent effects
removes nearly all the bias when its assumptions hold, but it is noisy and needs bootstrap intervals. The published results
replicate for its main estimator. For its other one they often do not, mostly because of the authors' software. Second, a score
test mends the error rate of the test of excess significance, but often misses mild selection, and can mistake the usual
variance formula for selection. Third, p-uniform\* behaves like the step model. Its published advantage when all studies
are significant comes from a floor in the step model's software. Fourth, two ways to simulate selection can be matched for a
single effect, but not for a whole meta-analysis. We add a Bayesian average for bias of unknown kind. It overcorrects p-hacking
less than the step model does. But it adds error where there is an effect and no selection, and it often finds an absent effect if negative results
are hidden. We chose it on data like those that test it. No method was best everywhere.
