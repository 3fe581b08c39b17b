"""Start the `compendium` command, also as `python -m compendium`."""

from .analysis.cli import main

if __name__ == "__main__":
    main()
