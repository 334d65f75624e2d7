"""Runs Yosys and nextpnr.

PyPI's builds see only relative paths reliably, so everything happens in the folder of the RTL.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lamafd._errors import LamafdError
from lamafd._system.programs import YOSYS, Need, Program, find
from lamafd._system.tools import Processes, first_error

NAME_REGISTERS = "rename -wire t:$_*DFF*"  # before mapping, after which the RTL's names are gone
# By default ABC lengthens every path up to the slowest one, to save LUTs. With -t each path stays
# as short as it can be, and with -W a net costs 1 ns, so that fewer levels are what counts.
_MAPPING = "+&scorr;&sweep;&dc2;&dch -f;&if -t -W 1000"


class ToolFailure(Exception):
    """A tool stopped at the RTL. That is a failed check, not bad input."""


def require_programs(*needs: Need) -> list[Program]:
    found = {need: find(need) for need in needs}
    if missing := [str(need.package) for need in needs if not found[need]]:
        raise LamafdError(
            f"cannot find {' or '.join(missing)}, nor a build on PATH that is new enough. Install "
            "the extra `synth`: in the checkout, run pip install '.[synth]'. A faster Yosys "
            "comes with: conda install -c conda-forge yosys"
        )
    return [program for program in found.values() if program]


def _complaint(log: Path) -> str:
    """Yosys's `check` names a fault in a warning, and only counts the faults in its error."""
    text = log.read_text(errors="replace")
    pattern = "Warning: " if "problems in 'check -assert'" in text else "ERROR: |: error: "
    found = re.search(rf"^.*({pattern}).*", text, re.MULTILINE)
    return found[0].strip()[:300] if found else first_error(log)


@dataclass(frozen=True)
class Workshop:
    folder: Path  # holds the RTL and files.f
    logs: Path
    processes: Processes

    def run(self, job: str, need: Need, *arguments: str) -> None:
        (program,) = require_programs(need)
        log = self.logs / f"{job}.log"
        if self.processes.run([program.path, *arguments], log, cwd=self.folder):
            raise ToolFailure(f"{job}: {_complaint(log)} See {self.logs.name}/{log.name}.")

    def netlist(self, job: str, top: str, *commands: str) -> dict[str, Any]:
        """The top module that the commands leave. They start from `top` and its hierarchy."""
        script = [
            f"read_slang -j 1 -f files.f --top {top} --keep-hierarchy",
            f'scratchpad -set abc9.script "{_MAPPING}"',
            *commands,
            "select A:top",
            f"write_json -selected {job}.json",
        ]
        (self.folder / f"{job}.ys").write_text("\n".join(script) + "\n")
        self.run(job, YOSYS, "-s", f"{job}.ys")
        (module,) = json.loads((self.folder / f"{job}.json").read_text())["modules"].values()
        return dict(module)
