"""Selection models, in which the chance of being reported is a function of the p-value."""
