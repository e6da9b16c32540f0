"""The command line: a thin layer over the Python API, with a module for each command."""

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from eoprofile._core import __version__
from eoprofile.basics.errors import Error, NoRouteError
from eoprofile.cli.menu import Menu

# Exit statuses. The last two are those of a shell for SIGINT and SIGPIPE.
_NO_ROUTE, _BAD_INPUT, _DISAGREEMENT, _INTERRUPTED, _CLOSED_PIPE = 1, 2, 3, 130, 141

_app = typer.Typer(
    cls=Menu,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"eoprofile {__version__}", flush=True)
        raise typer.Exit


@_app.callback()
def _eoprofile(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Energy-optimal routes for electric vehicles, for every starting charge at once.

    Start with 'eoprofile demo'. Exit status: 0 done, 1 no route, 2 bad input.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command, by default the one in `sys.argv`, and returns its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        typer.main.get_command(_app).main(arguments, prog_name="eoprofile")
    except SystemExit as stop:
        # Typer answers a closed pipe with status 1, which here would mean "no route".
        if isinstance(stop.__context__, BrokenPipeError):
            return _CLOSED_PIPE
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Error as error:
        return _fail(*_explained(error))
    except MemoryError:
        return _fail("Error: the input needs more memory than there is", _BAD_INPUT)
    except OSError as error:
        _drop_unwritten_output()
        return _fail(f"Error: {error}", _BAD_INPUT)
    return 0


def _explained(error: Error) -> tuple[str, int]:
    """The message and the exit status for one of our errors."""
    from eoprofile.cli.options import with_flags
    from eoprofile.routing.experiment import DisagreementError

    if isinstance(error, NoRouteError):
        return f"No route: {with_flags(str(error))}", _NO_ROUTE
    if isinstance(error, DisagreementError):
        return f"Error: {error}", _DISAGREEMENT
    return f"Error: {with_flags(str(error))}", _BAD_INPUT


def _fail(message: str, status: int) -> int:
    from eoprofile.cli import output

    output.tell(message)
    return status


def _drop_unwritten_output() -> None:
    """Keeps Python from failing once more, at exit, on output that a full disk refused."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
