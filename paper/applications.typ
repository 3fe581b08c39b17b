#import "template.typ": *

== Dependent effects

#let example = if has("ego_depletion", "missing") { "lehmann2018" } else { "ego_depletion" }
#missing("ego_depletion")
#if example == "ego_depletion" [
  The step-function paper analyses the published ego depletion effects collected by #by(<carter2015>).
  #fact(example, "sample") #fact(example, "means") Our estimates (@first-estimates) are the published ones, as are the
  standard errors of CML. #fact(example, "bootstrap") #fact(example, "iscw")

  The standard errors of ARGL are not. #fact(example, "argl") The second pair are the R package's values.
  @argl-errors shows that our analytic derivative agrees with a numerical one, and that the faulty sum gives every
  published value.
]

#if example == "ego_depletion" [The same notebook analyses] else [We analyse] the effects of the colour red on
attractiveness @lehmann2018. #fact("lehmann2018", "sample") #fact("lehmann2018", "means")

#let named = (ego_depletion: [Ego depletion], lehmann2018: [Red and attractiveness]).at(example)
#plot(example, "funnel-and-steps")[#named: the funnel plot, and the fitted step functions.]
#numbers(example, "estimates", labels: 3)[
  #named: estimates with cluster-robust and two-stage percentile intervals. #fact(example, "failures")
] <first-estimates>
#numbers(example, "argl-errors", labels: 2)[#named: ARGL's standard errors.] <argl-errors>

== Independent effects

@writing rebuilds the p-uniform\* paper's analysis of writing assignments @bangertdrowns2004, and matches it
to the printed digits, but for two values on a rounding boundary. #fact("applications", "intervals") #fact("applications", "boundary") Among the tests
(@all-tests), those that allow for heterogeneity find much less of an excess than the original TES.
#numbers("applications", "bangertdrowns", labels: 2)[
  Bangert-Drowns et al.: estimates, [standard errors] and (95% intervals).
] <writing>
#if has("applications", "rabelo") [
  For the paper's other example, by #by(<rabelo2015>), we have only a different coding @kvarven2020, so @rabelo
  cannot match. #fact("applications", "rabelo")
  #numbers("applications", "rabelo", labels: 2)[Rabelo et al., in another coding than the published one.] <rabelo>
]
#missing("applications")

#numbers("applications", "tests")[Tests of selective reporting. O / E is observed and expected significant effects; p is one-sided.] <all-tests>

== Richer models, and calibration (ours)

Following the R package metaselection, the model also takes moderators of heterogeneity and of selection, priors, fixed
weights @vevea2005, and a beta density in place of the steps @citkowicz2017. @richer applies them to the data on red.
#fact("extensions", "models")

Since no method wins everywhere, we let an analyst simulate meta-analyses with their own standard errors and cluster
sizes. Those standard errors have already survived selection, so each effect is drawn from the selected distribution
given its standard error, and a study's effects are joined by a Gaussian copula. #fact("extensions", "calibration")
@calibration shows the price and the gain of adjusting for these data.

#numbers("extensions", "models")[Red and attractiveness: the adjusted mean under richer models.] <richer>
#plot("extensions", "calibration")[Red and attractiveness: each method's performance on data like these.] <calibration>
