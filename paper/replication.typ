#import "template.typ": *

#missing("replication")
We compare each published cell with ours by their difference over the joint Monte Carlo standard error. A cell agrees if
that z lies within 3, or if the difference is at most 0.005 for bias and RMSE or 0.02 for a rate.
#fact("replication", "agreement") @agreement and @z-scores give the detail, and the replication notebook has every group.
#optional("replication", "argl_rmse") #optional("replication", "cml_rmse") #optional("replication", "floors")
#fact("replication", "weightr") That is the convention of #by(<weightr>). #optional("replication", "cost")

#numbers("replication", "overview", labels: 2)[Agreement with the published simulation results.] <agreement>
#plot("replication", "z-scores")[All cells' z-scores, clipped at ±6, and the standard normal.] <z-scores>

*ARGL's standard errors.* #optional("replication", "argl") #optional("replication", "argl_bootstrap") In the ego depletion
example, the very wide published two-step interval disappears with the correct derivative. The paper's advice survives
the correction: CML is the more accurate estimator, and neither sandwich is good enough to do without the bootstrap.

*p-uniform\*'s intervals.* The paper reports poor coverage under strong selection and heterogeneity. Most of that comes from
its plug-in intervals, not from the method: profile intervals stay near their level (@star), at the price of their
width. Version 0.2.6 of the authors' R package made this correction before we did. The warning against using
p-uniform\* when all studies are significant stands, because its intervals then say very little.

*Studentized intervals.* In the authors' R package each replicate's sandwich squares the resampling weights, and
we come close to the published coverage when we do the same. #fact("bootstrap", "studentized") So the paper's low ranking of these intervals is largely due to that detail.
#optional("replication", "extrapolation")

*Smaller departures.* The published p-uniform rates match cut-offs of 1.96 standard
errors, not the exact t on which studies were selected. #fact("replication", "cutoffs")
