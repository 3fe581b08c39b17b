"""What knows no meta-analysis: compilation, normal tails, roots, Newton's method and resampling."""
