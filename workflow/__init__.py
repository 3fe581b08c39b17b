"""What the notebooks and the Snakefile use to build the paper. It needs the `workflow` extra, and is not public."""
