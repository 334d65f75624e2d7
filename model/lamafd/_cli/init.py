"""lamafd init"""

import shlex
from pathlib import Path

from lamafd._cli import options
from lamafd._cli.console import say, say_json
from lamafd._codegen.design_writer import write_design
from lamafd._commands.advice import warn_of_floor
from lamafd._spec.design import core_of


def init(
    design: options.DesignName = None,
    settings: options.Settings = None,
    out: options.Out = Path(),
    as_json: options.Json = False,
) -> None:
    """Write a commented design file, design.toml.

    Example: lamafd init fpga2017 --set users=12
    """
    path = out / "design.toml"
    chosen = options.chosen_design(design, settings)
    write_design(chosen, path)
    warn_of_floor(chosen)
    if as_json:
        say_json({"path": str(path)})
    else:
        check = "ser" if core_of(chosen).grid else "verify"
        say(f"Wrote {path}. Edit it, then run: lamafd {check} {shlex.quote(str(path))}")
