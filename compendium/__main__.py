"""Start the `compendium` command, also as `python -m compendium`."""

import gc
import signal


def main() -> None:
    # Until there is something to tidy up, Ctrl-C just ends the process. Within an import it would give a traceback.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Most of a short run goes on imports. Searching their objects for garbage, then and at exit, would add to that.
    gc.set_threshold(100_000)
    from .analysis.cli import main as run

    try:
        run()
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
