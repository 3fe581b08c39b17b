#import "template.typ": *

== p-hacking and censoring

In the design of #by(<carter2019>), 10 to 800 two-group studies are published. Some researchers hack: they try a second
outcome, drop outliers, split by a moderator and add participants until a result is significant. Journals then publish
with a chance that falls smoothly with the p-value. @carter sets our results beside those of #by(<benchmark2025>). Here
nothing is winsorized, and an error beyond 10 counts as 10, whereas the benchmark leaves failed fits out.
#fact("averaging", "carter") We chose the p-hacking model and the cap on this design, so it is no independent test of them.
The step model takes hacking for severe selection and corrects far too much (@hacking).

#numbers("averaging", "carter")[p-hacking and censoring: means over the conditions.] <carter>
#plot("averaging", "carter-bias")[p-hacking and censoring: bias of the mean, cut off at ±0.6.] <hacking>

== Regressions with an omitted variable

In the design of #by(<bom2019>), 5 to 800 studies each report a regression slope. The true slopes have a mean of 0 or 1
and a standard deviation of up to 4, and a fixed share of studies is redrawn until the slope is significant. We fixed the
model average before running it (@bom). #fact("averaging", "bom")

The average has a price. #fact("averaging", "loses")

#numbers("averaging", "bom")[Regressions with an omitted variable: means over the conditions.] <bom>

== Dependent effects

We return to the dependent-effects generator, and depart from the step model in one way at a time. Negative effects get
a second step; true effects are exponential; a study's significant effects help its others to be reported; or the
assumed correlation is wrong (@departures). #fact("departures", "departures") #fact("departures", "tempering")

#numbers("departures", "rmse")[Dependent effects: RMSE under each departure.] <departures>

== Fifteen replications

#missing("kvarven")
#if has("kvarven", "errors") [
  #by(<kvarven2020>) paired fifteen meta-analyses with large pre-registered replications. Nothing here was tuned to
  them. #fact("kvarven", "errors") @replications has every method. The pairs are few, a replication does not estimate quite
  what its meta-analysis does, and most replications found small effects, which favours methods that pull towards zero.
  #numbers("kvarven", "errors")[Each method's estimates minus the replications'. The last column counts pairs.] <replications>
]
