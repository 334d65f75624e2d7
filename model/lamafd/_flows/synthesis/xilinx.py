"""Synthesizes a top for Xilinx 7-series."""

from lamafd._flows.synthesis.netlist import Block, Netlist
from lamafd._flows.synthesis.yowasp import Workshop

_SYNTHESIS = "synth_xilinx -family xc7 -flatten -noiopad -noclkbuf"


def synthesize(workshop: Workshop, top: str, outer_block: str) -> dict[str, Block]:
    """Fails on a latch, an undriven net, a net with two drivers, or a loop without a register."""
    module = workshop.netlist(
        f"{top}.xc7",
        top,
        "proc",
        "flatten",
        "check -assert",
        "select -assert-none t:$*latch*",
        f"{_SYNTHESIS} -run :map_ffs",
        "rename -wire t:$_*DFF*",  # while the wires still have the RTL's names
        f"{_SYNTHESIS} -run map_ffs:check",
        "stat -tech xilinx",
    )
    return Netlist(module, outer_block).blocks()
