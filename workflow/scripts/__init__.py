"""The programs that the Snakefile and the Makefile run, each as `python -m workflow.scripts.NAME`."""
