"""`python -m compendium`."""

from .cli import main

main()
