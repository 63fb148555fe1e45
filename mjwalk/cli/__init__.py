"""The command line: argument handling and printing only."""

import atexit
import gc
import io
import logging
import os
import sys
import traceback

import typer

from mjwalk.cli import (
    commands,
    fit,
    importing,
    interrupts,
    listing,
    options,
    perturb_command,
    printing,
    recordings,
    studies,
    tune,
)
from mjwalk.errors import InputError, SimulationError, printable

app = typer.Typer(
    help="Neuromuscular models of human gait on MuJoCo.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("list", cls=options.Command)(listing.list_gaits)
app.command("import", cls=options.Command)(importing.import_model)
for command in (
    commands.run,
    commands.view,
    commands.push,
    perturb_command.perturb,
    commands.check,
    recordings.analyze,
    recordings.video,
    tune.tune,
    studies.adapt,
    studies.sweep,
    fit.fit,
    commands.reproduce,
):
    app.command(cls=options.Command)(command)


def main() -> None:
    """Exit with 0 for a result, 2 for bad input, 1 for any other failure and 130 after Ctrl-C."""
    # numba makes so many lasting objects that collecting at Python's usual pace takes a third of a short command.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Redirected on Windows, it may lack a letter of a file's name.
            stream.reconfigure(errors="backslashreplace")
    logger = logging.getLogger("mjwalk")
    logger.addHandler(printing.Messages())
    logger.setLevel(logging.INFO)
    logger.propagate = False
    try:
        with interrupts.sure_to_end():
            app(windows_expand_args=False)  # or `--free start.*` would become the names of files
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        if os.environ.get("MJWALK_DEBUG") or any(frame.filename in options.user_files for frame in frames):
            traceback.print_exception(error)
        elif isinstance(error, InputError | SimulationError):
            print(printable(f"mjwalk: {error}"), file=sys.stderr)
        elif isinstance(error, OSError) and error.filename:
            print(f"mjwalk: {error.filename}: {error.strerror}.", file=sys.stderr)
        else:
            print(f"mjwalk: {type(error).__name__}: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
