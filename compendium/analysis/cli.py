"""The `compendium` command."""

import gc
import os
import shlex
import signal
import sys
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import wraps
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from ..estimators.errors import InputError
from .examples import EXAMPLES
from .from_file import analyze_file
from .reading.effects import describe, read_file
from .reading.grid import MOST_BYTES
from .reading.options import Pairs, ReadOptions, signature_with
from .reading.questions import Answer, Question, as_options
from .report import record, terminal
from .report.saving import check_destination, with_remedy
from .version import __version__
from .waiting import progress_display
from .wording import as_command, printable

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _option(text: str, panel: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **settings)


def _column(text: str, *names: str) -> Any:
    return _option(text, "Columns", *names, metavar="COLUMN")


_FILE_HELP = f"A CSV, spreadsheet, Stata, SPSS or R file of up to {MOST_BYTES // 10**6} MB."


def _flag(name: str, kind: Any, option: Any, default: object = None) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option])


def _reader_flags() -> Iterator[Parameter]:
    for option in fields(ReadOptions):
        text = option.metadata["help"]
        if option.metadata.get("is_column"):
            yield _flag(option.name, str | None, _column(text))
        elif option.type == Pairs:
            yield _flag(option.name, list[str] | None, _option(text, "Input", metavar="NAME=VALUE"))
        else:
            yield _flag(option.name, bool | None if option.type == bool | None else str | None, _option(text, "Input"))
    yield _flag("no_cluster", bool, _option("Take the effects as independent.", "Columns", "--no-cluster"), False)


def _with_reader_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each of the reader's options. It gets them together, as `options`."""

    @wraps(command)
    def run(no_cluster: bool, **arguments: Any) -> None:
        chosen = _chosen(**{option.name: arguments.pop(option.name) for option in fields(ReadOptions)})
        if no_cluster and chosen.setdefault("cluster", False):
            raise InputError("Both --cluster and --no-cluster are given. Give one of them.")
        command(**arguments, options=ReadOptions(**chosen))

    run.__signature__ = signature_with(command, _reader_flags())  # type: ignore[attr-defined]
    return run


def _chosen(**values: Any) -> dict[str, Any]:
    """Only what the user gave, so that each default is decided in one place."""
    return {name: value for name, value in values.items() if value is not None}


def _command_with(answer: Answer) -> str:
    """The command that was run, with the answer's options in place of any earlier ones."""
    replaced = {f"--{name}" for name in answer}
    kept = []
    arguments = iter(sys.argv[1:])
    for argument in arguments:
        if argument.partition("=")[0] not in replaced:
            kept.append(argument)
        elif "=" not in argument and argument != "--ratio":
            next(arguments, None)  # its value
    with as_command():
        return f"{shlex.join(['compendium', *kept])} {as_options(answer)}"


def _show_version(asked: bool) -> None:
    if asked:
        print(f"compendium {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Measure how far selective reporting distorts a meta-analysis."""
    context.with_resource(as_command())


@app.command()
@_with_reader_flags
def check(file: Annotated[Path, typer.Argument(help=_FILE_HELP)], *, options: ReadOptions) -> None:
    """Show how a file is read, without analysing it."""
    print(printable(describe(read_file(file, options))))


@app.command()
@_with_reader_flags
def analyze(
    file: Annotated[Path | None, typer.Argument(help=_FILE_HELP)] = None,
    example: Annotated[str | None, _option(f"Instead of a file: {', '.join(EXAMPLES)}.", "Input")] = None,
    p: Annotated[str | None, _column("Reported one-sided p-values.", "--p")] = None,
    moderators: Annotated[list[str] | None, _column("Predictors of the mean, separated by commas.")] = None,
    by: Annotated[str | None, _column("Subgroups to compare.")] = None,
    steps: Annotated[
        list[str] | None, _option("One-sided p-values, such as 0.025,0.5.", "Model", show_default="0.025")
    ] = None,
    direction: Annotated[
        str | None,
        _option("The sign favoured for reporting: positive or negative.", "Model", show_default="as the data lean"),
    ] = None,
    prior_scale: Annotated[
        float | None,
        _option("The size of a large effect, for the adjusted mean.", "Model", show_default="by the measure"),
    ] = None,
    rho: Annotated[
        float | None, _option("The sampling correlation within a study.", "Model", show_default="0.8")
    ] = None,
    level: Annotated[float | None, _option("The confidence level.", "Model", show_default="0.95")] = None,
    replicates: Annotated[
        int | None, _option("Bootstrap replicates.", "Model", max=1_000_000, show_default="1999")
    ] = None,
    seed: Annotated[
        int | None, _option("The seed for the bootstrap and the calibration.", "Model", min=0, show_default="1")
    ] = None,
    calibrate: Annotated[bool, _option("Simulate the methods on data like yours.", "Output", "--calibrate")] = False,
    out: Annotated[Path | None, _option("Write the report to this .html, .docx or .tex file.", "Output")] = None,
    full: Annotated[bool, _option("Also print the other methods, the tests and more.", "Output", "--full")] = False,
    as_json: Annotated[bool, _option("Print JSON instead of tables.", "Output", "--json")] = False,
    *,
    options: ReadOptions,
) -> None:
    """Compare unadjusted and adjusted estimates, and test for selective reporting."""
    if (file is None) == (example is None):
        raise InputError("Give either a file or --example, as in: compendium analyze --example lehmann2018")
    if out is not None:
        out = out.expanduser()
        check_destination(out, file and file.expanduser())
    choices = _chosen(
        direction=direction,
        prior_scale=prior_scale,
        p=p,
        moderators=moderators,
        by=by,
        steps=steps,
        rho=rho,
        level=level,
        replicates=replicates,
        rng=seed,
    )
    with progress_display() as progress:
        analysis = analyze_file(file, options, example=example, calibrate=calibrate, progress=progress, **choices)
    if not analysis.results:
        raise InputError(next(iter(analysis.failures.values())))
    if out is not None:
        analysis.save(out, file.name if file else str(example))
    if as_json:
        print(record.to_json(analysis))
    else:
        terminal.show(analysis, Console(highlight=False), full)
    if out is not None:
        print(printable(f"Wrote {out}"), file=sys.stderr)


def main() -> None:
    # The libraries hold millions of objects, and so does the compiler. Searching them for garbage is slow.
    gc.freeze()
    gc.set_threshold(100_000)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    # As an exception, SIGTERM lets the process that shares the compiling be stopped too.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        try:
            app()
        finally:
            print(end="", flush=True)  # a full disk may show only now
    except InputError as error:
        message = f"Error: {error}"
        if isinstance(error, Question) and error.answer:
            message += f"\nIf this is what you mean, run:\n  {_command_with(error.answer)}"
        sys.exit(printable(message))
    except OSError as error:
        # Python would try the unwritten text again at exit.
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115
        if isinstance(error, BrokenPipeError):  # the reader has seen enough, as `head` does
            sys.exit(1)
        sys.exit(printable(f"Error: Cannot use {error.filename or 'the output'}: {with_remedy(error)}"))
    except MemoryError:
        sys.exit("Error: There is not enough memory for these data. Use fewer rows, or fewer --replicates.")
