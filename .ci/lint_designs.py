"""Lints the RTL and the kernel as they are generated, for designs that take every branch.

With --sweep it takes the designs that CI leaves out.
"""

import os
import runpy
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from lamafd import Design
from lamafd._codegen.export import export
from lamafd._codegen.sources import source_root
from lamafd._codegen.target import USUAL_TARGET
from lamafd._progress import SILENT
from lamafd._spec.schedule import Schedule
from lamafd._spec.tops import TOP
from lamafd._synth.yowasp import require_programs
from lamafd._system.programs import YOSYS
from lamafd._system.tools import hls_headers, tool_environment
from lamafd._vectors.plan import plan_corners
from lamafd._vectors.slot_plan import Length, plan_slot_corners

(YOSYS_PROGRAM,) = require_programs(YOSYS)
TESTED = runpy.run_path(str(source_root() / "tests" / "designs.py"))
TESTED |= runpy.run_path(str(source_root() / "tests" / "grid_designs.py"))
PRESETS = {name: Design.load(name) for name in ("default", "fpga2014", "fpga2017", "nr100")}
DESIGNS: dict[str, Design] = {
    name: design
    for group in ("SMALL", "INVERSE", "COMPACT", "WIDE", "GRID")
    for name, design in TESTED[group].items()
} | PRESETS
SLOW_CHECKS_ON = {  # both architectures, each with one of the kernel's two programs
    "wide-mix": ("lamafd_chips", "chips_testbench"),
    "compact-fd": ("lamafd_top",),
    "wide-lama": ("lamafd_top", "testbench"),
    "grid-pd": ("lamafd_top", "testbench"),
    "far-apart-formats": ("lamafd_chips", "chips_testbench"),
}
# Every equalizer, both links in FD and in PD, and the smallest and the largest sizes.
IN_CI = (
    *("nr100", "wide-mix", "compact-fd", "wide-lama"),
    *("odd", "mrc", "one-by-one", "lmmse-odd", "wide-zf", "mix-one-user"),
    *("grid-pd", "grid-fd-compact"),
)
STYLE_CHECKED: set[str] = set()


def new_files(paths: list[Path]) -> list[str]:
    """verible reads each file on its own, and most are the same in every design."""
    texts = {path.read_text(): str(path) for path in paths}
    new = [path for text, path in texts.items() if text not in STYLE_CHECKED]
    STYLE_CHECKED.update(texts)
    return new


def commands(name: str, sources: Path) -> list[list[str]]:
    rtl = (sources / "files.f").read_text().split()
    rules = f"--rules_config={source_root() / '.ci' / 'verible.rules'}"
    new = new_files([sources / file for file in (*rtl, "../tb/lamafd_tb.sv")])
    checks = [["verible-verilog-lint", rules, *new]] if new else []
    parts = ("lamafd_cluster_0_top", "lamafd_node_top", "lamafd_fusion_top")
    for top in (TOP, *parts) if name in SLOW_CHECKS_ON else (TOP,):
        # A part uses only some of the package. The whole core shows that none is unused.
        shared = [] if top == TOP else ["-Wno-UNUSEDPARAM"]
        checks += [
            ["verilator", "--lint-only", "--quiet", "-Wall", *shared, "--top-module", top, *rtl],
            ["iverilog", "-g2012", "-Wall", "-Wno-timescale", "-s", top, "-o", os.devnull, *rtl],
        ]
    if name == "wide-lama":
        # A testbench has no reset of its own, so its variables start from their declarations.
        bench = ["--timing", "-Wno-PROCASSINIT", "--top-module", "lamafd_tb", "../tb/lamafd_tb.sv"]
        checks.append(["verilator", "--lint-only", "--quiet", "-Wall", *rtl, *bench])
    if name in SLOW_CHECKS_ON:
        script = f"read_slang -j 1 -f files.f --top {TOP}; proc; check -assert"
        warnings = ["-Wall", "-Wextra", "-Werror", "-Wno-unknown-pragmas"]
        compiler = ["g++", "-std=c++14", "-fsyntax-only", *warnings, "-isystem", str(hls_headers())]
        checks += [
            [YOSYS_PROGRAM.path, "-q", "-p", f"{script}; select -assert-none t:$dlatch"],
            [*compiler, *(f"../hls/{unit}.cpp" for unit in SLOW_CHECKS_ON[name])],
        ]
    return checks


def complaints(name: str) -> list[str]:
    """A warning counts as much as an error."""
    with tempfile.TemporaryDirectory() as folder:
        design, sources = DESIGNS[name], Path(folder) / "rtl"
        if design.input == "grid":
            plan = plan_slot_corners(design, Schedule.of(design), Length(slots=1), 1)
        else:
            plan = plan_corners(design, Schedule.of(design), 2, 1)
        export(plan, USUAL_TARGET, Path(folder), SILENT)
        found = []
        for command in commands(name, sources):
            run = subprocess.run(
                command, cwd=sources, env=tool_environment(), capture_output=True, text=True
            )
            output = run.stdout + run.stderr
            if run.returncode or "warning" in output.lower():
                found.append(f"{command[0]} on {name}:\n{output}")
        return found


if __name__ == "__main__":
    subprocess.run([YOSYS_PROGRAM.path, "-V"], check=True)  # PyPI's compiles at its first start
    names = [name for name in DESIGNS if name not in IN_CI] if "--sweep" in sys.argv else IN_CI
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        problems = [problem for found in threads.map(complaints, names) for problem in found]
    sys.exit("\n".join(problems) or 0)
