"""The list of commands, and the one place where errors become exit statuses."""

import io
import os
import sys
import warnings
from typing import Annotated, Any

import typer

from .. import __version__
from ..model.errors import (
    FalseProofError,
    FlowborderError,
    InfeasibleError,
    InputError,
    InputWarning,
)
from ..model.text import plain
from . import commands
from .common import BAD_INPUT, NO, NO_ANSWER, note

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in commands.COMMANDS:
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"flowborder {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Exact answers about reduced-form auctions, with proofs.

    Exit status: 0 yes, 1 no, 2 bad input, 3 no answer.
    """


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    note(f"note: {message}")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    warnings.simplefilter("always", InputWarning)
    try:
        app(prog_name="flowborder")
    except (FalseProofError, InfeasibleError) as error:
        _fail(str(error), NO)
    except InputError as error:
        _fail(f"error: {error}", BAD_INPUT)
    except FlowborderError as error:
        _fail(f"no answer: {error}", NO_ANSWER)
    except MemoryError:
        _fail("no answer: out of memory", NO_ANSWER)
    except Exception as error:
        # Python's own status for a crash is 1, which a script would take for a verdict.
        if os.environ.get("FLOWBORDER_DEBUG"):
            raise
        hint = "Set FLOWBORDER_DEBUG=1 for the traceback"
        _fail(f"no answer: internal error, {type(error).__name__}: {error}. {hint}", NO_ANSWER)


def _fail(message: str, status: int) -> None:
    note(plain(message))
    sys.exit(status)
