"""Models that take the reported effects at face value: random effects, and CHE for dependent effects."""
