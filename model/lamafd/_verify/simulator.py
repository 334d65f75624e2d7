"""The RTL's simulator, and what a run on it gives."""

from dataclasses import dataclass
from pathlib import Path

from lamafd._arrays import Ints
from lamafd._system.tools import first_error
from lamafd._vectors.comparison import Comparison
from lamafd._verify.core_files import CoreSources

_FOREIGN_RESET_CYCLES = 16  # as AMD asks for its IP. Ours must do with one.


@dataclass(frozen=True)
class RtlRun:
    comparisons: list[Comparison]  # the vectors, then any corners
    outputs: Ints  # of z
    cycles_per_vector: float | None = None
    latency_cycles: int | None = None
    waves: str | None = None  # the waveform's file name, among the logs
    link_bits: float | None = None  # for each vector, from all clusters
    raw_bits: float | None = None
    cycles_per_slot: float | None = None
    last_llr_cycles: int | None = None  # the most, from a slot's last sample


@dataclass(frozen=True)
class Simulator:
    name: str
    waves: bool = False
    jobs: int = 1

    @property
    def waves_name(self) -> str:
        return "waves.vcd" if self.name == "verilator" else "waves.fst"

    def row_name(self, core: CoreSources) -> str:
        return f"{'RTL' if core.ours else core.top} on {self.name.title()}"

    def refused(self, core: CoreSources, log: Path) -> Comparison:
        other = "icarus" if self.name == "verilator" else "verilator"
        fault = (
            f"It did not compile: {first_error(log)} See {log.parent.name}/{log.name}. Simulators "
            f"differ in what they accept, so also try --sim {other}."
        )
        return Comparison(self.row_name(core), 0, 0, None, (fault,))


def reset_cycles(core: CoreSources) -> int:
    return 1 if core.ours else _FOREIGN_RESET_CYCLES
