"""Checks a top, and synthesizes it for Xilinx 7-series."""

from collections.abc import Mapping

from lamafd._synth.delays import TimedPath, slowest_path
from lamafd._synth.netlist import BlockArea, Net, Netlist
from lamafd._synth.yowasp import NAME_REGISTERS, ToolFailure, Workshop

_SYNTHESIS = "synth_xilinx -family xc7 -flatten -noiopad -noclkbuf"
_LISTED_NETS = 20


def check(workshop: Workshop, top: str) -> None:
    """Fails on a latch, an undriven net, a net with two drivers, or a loop without a register."""
    commands = ("proc", "flatten", "check -assert", "select -assert-none t:$*latch*", "opt_clean")
    # read_slang drives an undriven variable with X, so Yosys's own check passes it.
    for name, net in workshop.netlist(f"{top}.check", top, *commands)["netnames"].items():
        if not net["hide_name"] and {"x", "z"} & set(net["bits"]):
            raise ToolFailure(f"{top}: {name} has no driver.")


def synthesize(
    workshop: Workshop, top: str, reported_as: Mapping[str, str], outer_block: str
) -> tuple[dict[str, BlockArea], TimedPath, Net]:
    check(workshop, top)
    module = workshop.netlist(
        f"{top}.xc7",
        top,
        f"{_SYNTHESIS} -run :map_dsp",
        # The top bits of a product of unsigned values are 0. Their flip-flops would keep the adder
        # behind it out of the DSP block.
        "opt -fast",
        f"{_SYNTHESIS} -run map_dsp:map_ffs",
        NAME_REGISTERS,
        f"{_SYNTHESIS} -run map_ffs:check",
        # Into a file, since Yosys prints nothing more once ABC has run.
        f"tee -o ../{workshop.logs.name}/{top}.cells.log stat -tech xilinx",
        # The cells again, this time with their delays.
        "read_verilog -lib -specify -overwrite +/xilinx/cells_sim.v",
        f"tee -o ../{workshop.logs.name}/{top}.paths.log sta",
    )
    report = (workshop.logs / f"{top}.paths.log").read_text(errors="replace")
    netlist = Netlist(module, reported_as, outer_block)
    nets = netlist.widest_nets(_LISTED_NETS)
    listing = "".join(f"{net.loads:6} {net.name}\n" for net in nets)
    (workshop.logs / f"{top}.fanout.log").write_text(listing)
    return netlist.blocks(), slowest_path(report), nets[0]
