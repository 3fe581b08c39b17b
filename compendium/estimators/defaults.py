"""The defaults that several functions share."""

ALPHA = 0.025  # the one-sided level at which an effect is significant
LEVEL = 0.95  # of an interval
RHO = 0.8  # the correlation of the sampling errors within a study
REPLICATES = 1999  # of a bootstrap
