"""Start the `compendium` command, also as `python -m compendium`."""

import gc


def main() -> None:
    # Most of a short run goes on imports. Searching their objects for garbage, then and at exit, would add to that.
    gc.set_threshold(100_000)
    from .cli import main as run

    try:
        run()
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
