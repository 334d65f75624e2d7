"""Builds and runs the bench of a core that takes a grid.

A slot has up to some 10^5 cycles, so the bench is plain SystemVerilog, for either simulator.
"""

import re
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from jinja2 import StrictUndefined, Template

from lamafd._arrays import Ints
from lamafd._codegen.constants import patience
from lamafd._codegen.sources import source_root
from lamafd._spec.allocation import SYMBOLS
from lamafd._spec.chain import cluster_links
from lamafd._spec.design import Design
from lamafd._spec.formats import Format
from lamafd._spec.frames import frame_of, port_kind
from lamafd._spec.tops import TOP, tops
from lamafd._system.tools import Processes, first_error
from lamafd._vectors.hexfile import hex_lines, read_table
from lamafd._verify.cocotb_job import RANDOM_START, make_flags
from lamafd._verify.core_files import CoreSources
from lamafd._verify.simulator import Simulator, reset_cycles

_BENCH = "lamafd_slots_tb"
_CYCLE = frame_of(none=[("cycle", Format(False, 32, 0))])
_STARTUP_CYCLES = 32  # before the first beat


@dataclass(frozen=True)
class Drive:
    """The bench's arguments, which its first lines explain."""

    seed: int = 0
    period: int = 0
    reset_after: int = -1


@dataclass(frozen=True)
class Recording:
    """Every table is by stream."""

    outputs: dict[str, Ints]
    last_cycles: dict[str, Ints]  # of the beats with TLAST
    beats: dict[str, int]
    held: dict[str, int]  # the cycles in which a beat was offered and not taken
    link_beats: int  # 0 in somebody else's core
    before_reset: dict[str, int]  # the output beats, if there was a second reset
    fault: str | None  # against AXI4-Stream, or of the simulator


@dataclass(frozen=True)
class SlotBench:
    design: Design
    core: CoreSources
    simulator: Simulator
    work: Path
    log: Path
    processes: Processes = field(default_factory=Processes)

    @property
    def run_folder(self) -> Path:
        """It holds the last run's outputs and waveform."""
        return self.work / "run"

    def build(self, optimised: bool) -> bool:
        """False if the sources do not compile. A short run is over sooner if not `optimised`."""
        benches, bench = source_root() / "rtl_tb" / "core", self.work / f"{_BENCH}.sv"
        bench.write_text(self._rendered((benches / f"{bench.name}.j2").read_text(encoding="utf-8")))
        includes = [f"-I{folder}" for folder in self.core.includes]
        command: list[str | Path] = ["iverilog", "-g2012", "-s", _BENCH, "-o", "bench"]
        if self.simulator.name == "verilator":
            command = ["verilator", "--cc", "--exe", "--build", "-j", str(self.simulator.jobs)]
            command += ["--top-module", _BENCH, "-o", "../bench", "-Wno-fatal", "--no-timing"]
            command += ["--x-initial", "unique", "-MAKEFLAGS", make_flags(optimised)]
            command += ["--trace"] * self.simulator.waves
            command.append(shutil.copy(benches / "slots_clock.cpp", self.work))
        command += [*includes, *self.core.sources, bench]
        return self.processes.run(command, self.log, cwd=self.work) == 0

    def _rendered(self, text: str) -> str:
        top, core = tops(self.design)[0], self.core
        return Template(
            text, trim_blocks=True, keep_trailing_newline=True, undefined=StrictUndefined
        ).render(
            top=core.top,
            pins=top.ports,
            inputs=top.inputs,
            outputs=top.outputs,
            frames_in_slot={n: SYMBOLS if port_kind(n) == "grid" else 1 for n in top.inputs},
            links=cluster_links(self.design) if core.ours and core.top == TOP else (),
            patience=patience(self.design),
            startup=_STARTUP_CYCLES,
            reset_cycles=reset_cycles(core),
            own_clock=self.simulator.name == "icarus",
            waves=self.simulator.waves and self.simulator.waves_name,
        )

    def run(
        self,
        vectors: Path,
        drive: Drive,
        due: Mapping[str, int],
        on_vectors: Callable[[int], None] = lambda _: None,
    ) -> Recording:
        """Until the outputs that are `due` have come, or else the core has fallen silent."""
        folder, top = self.run_folder, tops(self.design)[0]
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        (folder / "vectors").symlink_to(vectors.absolute())
        self.core.copy_memories(folder)
        command: list[str | Path] = [self.work / "bench", *RANDOM_START]
        if self.simulator.name == "icarus":
            command = ["vvp", "-n", self.work / "bench", "-fst"]
        command += [f"+{name}={value}" for name, value in {**vars(drive), **due}.items()]

        def tick() -> None:
            if (path := folder / "z.cycles").exists():
                on_vectors(path.stat().st_size // len(hex_lines(_CYCLE, [[0]])))

        logged = self.log.stat().st_size
        self.processes.run(command, self.log, tick, folder)
        said = self.log.read_bytes()[logged:].decode(errors="replace")
        streams = re.findall(r"(?m)^stream (\w+): (\d+) beats, held back for (\d+)", said)
        links = re.search(r"(?m)^links: (\d+)", said)
        reset = re.search(r"(?m)^reset after (.*) beats", said)
        faults = re.findall(r"(?m)^fault: (.*)", said)
        if not links:
            place = f"{self.log.parent.name}/{self.log.name}"
            faults.append(f"the bench did not finish: {first_error(self.log)} See {place}.")
        outputs = {name: folder / f"{name}.hex" for name in top.outputs}
        return Recording(
            {
                n: read_table(p, top.outputs[n], results=True)
                for n, p in outputs.items()
                if p.exists()
            },
            {path.stem: read_table(path, _CYCLE)[:, 0] for path in folder.glob("*.cycles")},
            {name: int(beats) for name, beats, _ in streams},
            {name: int(held) for name, _, held in streams},
            int(links[1]) if links else 0,
            dict(zip(outputs, map(int, reset[1].split()), strict=True)) if reset else {},
            faults[0] if faults else None,
        )
