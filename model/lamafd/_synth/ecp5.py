"""Places and routes a module on an ECP5, the largest FPGA that open tools can time."""

import json
from collections import Counter
from dataclasses import dataclass
from itertools import count
from typing import Any

from lamafd._synth.floorplan import pull_in_product_registers
from lamafd._synth.netlist import CLOCKS
from lamafd._synth.yowasp import NAME_REGISTERS, Workshop
from lamafd._system.programs import NEXTPNR

DEVICE = "LFE5U-85F, speed grade 6"
_DEVICE_OPTIONS = ("--85k", "--package", "CABGA756", "--speed", "6")
_CAPACITY = {"dsp": 156, "bram": 208, "lut": 0.8 * 83_640}  # any fuller, and it does not route
_USES = {
    "MULT18X18D": ("dsp", 1),
    "DP16KD": ("bram", 1),
    "LUT4": ("lut", 1),
    "CCU2C": ("lut", 2),
    "TRELLIS_DPR16X4": ("lut", 6),
}
_ASKED_MHZ = 200  # beyond reach, so that the placer keeps working on the slowest paths


@dataclass(frozen=True)
class Placement:
    fmax_mhz: float | None  # None: it does not fit
    slowest_path: tuple[str, str] | None = None


def place(workshop: Workshop, job: str, top: str, module: str, seed: int) -> Placement:
    """Times `module`, from the hierarchy under `top`, with a register on each bit of its ports."""
    netlist = workshop.netlist(
        f"{job}.ecp5",
        top,
        f"synth_ecp5 -top {module} -run :map_ffs",
        NAME_REGISTERS,
        f"synth_ecp5 -top {module} -run map_ffs:check",
    )
    if not _fits(netlist):
        return Placement(None)
    _register_ports(netlist)
    unplaced, placed, report = (
        workshop.folder / f"{job}.{name}.json" for name in ("unplaced", "placed", "timing")
    )
    options = (
        *_DEVICE_OPTIONS,
        "--out-of-context",
        "--freq",
        str(_ASKED_MHZ),
        "--timing-allow-fail",
    )

    def nextpnr(*steps: str) -> None:
        workshop.run(f"{job}.nextpnr", NEXTPNR, *options, "--seed", str(seed), *steps)

    unplaced.write_text(json.dumps({"modules": {"top": netlist}}))
    nextpnr("--json", unplaced.name, "--placer", "static", "--no-route", "--write", placed.name)
    document = json.loads(placed.read_text())
    pull_in_product_registers(list(document["modules"]["top"]["cells"].values()))
    placed.write_text(json.dumps(document))
    nextpnr("--json", placed.name, "--no-pack", "--no-place", "--report", report.name)
    timing = json.loads(report.read_text())
    (clock,) = timing["fmax"].values()
    (steps,) = (p["path"] for p in timing["critical_paths"] if p["from"] == p["to"] != "<async>")
    nets = [step["net"] for step in steps if "net" in step]
    return Placement(clock["achieved"], (nets[0], nets[-1]))


def _fits(netlist: dict[str, Any]) -> bool:
    used: Counter[str] = Counter()
    for cell in netlist["cells"].values():
        resource, amount = _USES.get(cell["type"], ("other", 0))
        used[resource] += amount
    return all(used[resource] <= most for resource, most in _CAPACITY.items())


def _register_ports(netlist: dict[str, Any]) -> None:
    """Paths from and to a port are not timed, so each port gets the register of a neighbour."""
    ports, cells = netlist["ports"], netlist["cells"]
    nets = (bit for net in netlist["netnames"].values() for bit in net["bits"])
    new_nets = count(1 + max(bit for bit in nets if isinstance(bit, int)))
    (clock,) = (ports[name]["bits"] for name in CLOCKS if name in ports)
    for name, port in ports.items():
        if name in CLOCKS:
            continue
        inside, outside = port["bits"], [next(new_nets) for _ in port["bits"]]
        port["bits"] = outside
        netlist["netnames"][f"{name}.inside"] = netlist["netnames"][name]
        netlist["netnames"][name] = {"bits": outside}
        pairs = (outside, inside) if port["direction"] == "input" else (inside, outside)
        for index, (source, sink) in enumerate(zip(*pairs, strict=True)):
            cells[f"{name}.register[{index}]"] = {
                "type": "TRELLIS_FF",
                "parameters": {"CEMUX": "1 "},
                "port_directions": {"CLK": "input", "DI": "input", "Q": "output"},
                "connections": {"CLK": clock, "DI": [source], "Q": [sink]},
            }
