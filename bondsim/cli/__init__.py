"""The ``bondsim`` command. A command imports what is slow to load only when it runs."""

from __future__ import annotations

import gc
import os
import sys
from typing import Annotated

import typer

import bondsim
from bondsim.cli.app import app as browser_app
from bondsim.cli.axisymmetric import axisymmetric
from bondsim.cli.capacity import capacity
from bondsim.cli.console import tolerate_any_text
from bondsim.cli.example import example
from bondsim.cli.export import export
from bondsim.cli.fit import fit
from bondsim.cli.nsm import nsm
from bondsim.cli.outcome import BAD_INPUT, INTERRUPTED, NO_ANSWER, note
from bondsim.cli.output import OutputError, checked_output
from bondsim.cli.predict import predict
from bondsim.cli.reduce import reduce
from bondsim.cli.run import run
from bondsim.cli.splice import splice
from bondsim.cli.study import study
from bondsim.cli.validate import validate

_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000
# The status with which typer ends, in silence, after a Ctrl-C that no command has caught.
_TYPER_INTERRUPTED = 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(run)
app.command()(reduce)
app.command()(fit)
app.command()(predict)
app.command()(export)
app.command("app")(browser_app)
app.command()(study)
app.command()(capacity)
app.command()(axisymmetric)
app.command()(splice)
app.command()(nsm)
app.command()(validate)
app.command()(example)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"bondsim {bondsim.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulate a rod bonded into a host. Files use N, mm and MPa; tables show kN."""


def main() -> None:
    """Run the command line, and exit with its status."""
    try:
        _run()
    except SystemExit as ending:
        # Python's own exit would wait for the compiler, which can take seconds to stop.
        progress = sys.modules.get("bondsim.simulation.progress")
        if progress and progress.compiling() and isinstance(ending.code, int):
            os._exit(ending.code)  # _run has flushed the output
        raise


def _run() -> None:
    tolerate_any_text()
    # The imports make many objects that live to the end. Searching them for garbage, as they
    # load and again at exit, takes about a quarter of a short command's time.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    try:
        with checked_output():
            app(prog_name="bondsim")
    except OutputError as error:
        note(f"error: {error}")
        sys.exit(BAD_INPUT)
    except (KeyboardInterrupt, SystemExit) as ending:
        if isinstance(ending, SystemExit) and ending.code != _TYPER_INTERRUPTED:
            raise
        note(INTERRUPTED)
        sys.exit(NO_ANSWER)
    finally:
        gc.freeze()
