"""The `lamafd` program. Exit status: 0 done and passed, 1 a check failed, 2 bad input or tools."""

import signal
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from lamafd._caller import called_by
from lamafd._cli.compare import compare
from lamafd._cli.console import TERMINAL, complain
from lamafd._cli.encoding import survive_any_encoding
from lamafd._cli.explore import explore
from lamafd._cli.export import export
from lamafd._cli.init import init
from lamafd._cli.paper import paper
from lamafd._cli.receive import receive
from lamafd._cli.se import se
from lamafd._cli.ser import ser
from lamafd._cli.synth import synth
from lamafd._cli.vectors import vectors
from lamafd._cli.verify import verify
from lamafd._errors import LamafdError, system_errors_explained

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (init, vectors, verify, compare, se, ser, paper, explore, synth, export, receive):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"lamafd {version('lamafd')}")
        raise typer.Exit


@app.callback()
def _lamafd(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Decentralized LAMA massive-MIMO equalizer: one design, equal in Python, HLS and RTL.

    Start with: lamafd verify tiny

    Each command has its own --help, with an example.
    """


def main(arguments: list[str] | None = None) -> None:
    # Being stopped must clean up as Ctrl-C does: tools are killed, and partial results removed.
    for stop in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(stop) != signal.SIG_IGN:  # as under nohup
            signal.signal(stop, lambda number, _: sys.exit(128 + number))
    survive_any_encoding()
    try:
        with called_by(TERMINAL), system_errors_explained():
            app(arguments, prog_name="lamafd")
    except LamafdError as error:
        complain(str(error))
    sys.exit(2)
