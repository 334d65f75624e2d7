"""Reads a flat Xilinx 7-series netlist from Yosys: its blocks' cells, paths and fan-out."""

import graphlib
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import Any

from lamafd._synth.yowasp import ToolFailure

RESOURCES = ("lut", "memory_lut", "ff", "dsp", "bram")  # lut includes memory_lut
CLOCKS, _RESETS = ("ap_clk", "clk_i"), ("ap_rst_n", "rst_i")

_LUT = re.compile(r"LUT\d|INV")
_WIRING = re.compile(r"MUXF\d|CARRY4")  # a slice's own multiplexers and carry chain
# By AMD's UG474. A block RAM counts as the 36 kbit one.
_MEMORY_LUTS = {
    r"SRLC?(16|32)E|RAM(32|64)X1S": 1,
    r"RAM(32|64)X1D|RAM128X1S": 2,
    r"RAM(32|64)M|RAM128X1D|RAM256X1S": 4,
}
_AREAS: dict[str, dict[str, float]] = {
    _LUT.pattern: {"lut": 1},
    _WIRING.pattern: {},
    **{pattern: {"lut": luts, "memory_lut": luts} for pattern, luts in _MEMORY_LUTS.items()},
    r"FD[RSCP]E": {"ff": 1},
    r"DSP48E1": {"dsp": 1},
    r"RAMB36E1": {"bram": 1},
    r"RAMB18E1": {"bram": 0.5},
}
_READ_ADDRESSES = {"SPO": "A", "DPO": "DPRA", "O": "A", **{f"DO{p}": f"ADDR{p}" for p in "ABCD"}}

Cell = dict[str, Any]
Bit = int | str  # a net's number, or a constant


@dataclass(frozen=True, order=True)
class LogicPath:
    levels: int = 0  # of LUTs
    start: str = "a constant"
    end: str = ""


@dataclass(frozen=True, order=True)
class Net:
    loads: int = 0  # input pins of cells, and output ports
    name: str = ""


@dataclass
class BlockArea:
    area: dict[str, float] = field(default_factory=lambda: dict.fromkeys(RESOURCES, 0))
    path: LogicPath = LogicPath()  # the deepest that ends in this block
    unpipelined_dsp: int = 0  # without an M or a P register
    instances: Counter[str] = field(default_factory=Counter)  # cells, by the instance's module

    @property
    def largest_module(self) -> str:
        """Empty for the logic outside all blocks."""
        return max(self.instances, key=self.instances.__getitem__, default="")


class Netlist:
    def __init__(
        self, module: dict[str, Any], reported_as: Mapping[str, str], outer_block: str
    ) -> None:
        """`reported_as` has the name under which each block of the design counts."""
        self._reported_as, self._outer_block = reported_as, outer_block
        self._ports: dict[str, Any] = module["ports"]
        self._names: dict[str, Any] = module["netnames"]
        self._cells: dict[str, Cell] = {}
        self._scopes: dict[str, str] = {}
        for name, cell in module["cells"].items():
            if cell["type"] == "$scopeinfo":
                self._scopes[name] = cell["attributes"]["module"]
            else:
                self._cells[name] = cell
        self._inputs = {
            bit: name
            for name, port in self._ports.items()
            if port["direction"] == "input"
            for bit in port["bits"]
        }
        self._drivers = {
            bit: (name, port) for name, cell in self._cells.items()
            for port, bit in _pins(cell, "output")
        }  # fmt: skip

    def blocks(self) -> dict[str, BlockArea]:
        """Flattening hides where logic came from, so it counts with the register that it feeds."""
        blocks: dict[str, BlockArea] = defaultdict(BlockArea)
        paths, counted = self._paths(), set[str]()
        for end, owner, bits in self._ends():
            block_name, module = self._block_of(end)
            block = blocks[block_name]
            deepest = max((paths[bit] for bit in bits if bit in paths), default=LogicPath())
            block.path = max(block.path, LogicPath(deepest.levels, deepest.start, end))
            for name in self._uncounted_cone(owner, bits, counted):
                cell = self._cells[name]
                for resource, amount in _area(cell["type"]).items():
                    block.area[resource] += amount
                block.unpipelined_dsp += _is_unpipelined_dsp(cell)
                block.instances[module] += 1
        assert counted == set(self._cells), "a cell feeds nothing"
        return dict(blocks)

    def widest_nets(self, count: int) -> list[Net]:
        """Those with the most loads, other than the clock, the reset and constants."""
        loads = Counter(bit for cell in self._cells.values() for bit in _bits(cell, "input"))
        for port in self._ports.values():
            loads.update(port["bits"] if port["direction"] == "output" else ())
        ranked = (bit for bit, _ in loads.most_common() if not self._is_global(bit))
        return [Net(loads[bit], self._net_name(bit)) for bit in islice(ranked, count)]

    def _is_global(self, bit: Bit) -> bool:
        """Also an inverted reset, but not one that is combined with any other signal."""
        name, _ = self._drivers.get(bit, ("", ""))
        if name and self._cells[name]["type"] in ("INV", "LUT1"):
            return self._is_global(*_bits(self._cells[name], "input"))
        return isinstance(bit, str) or self._inputs.get(bit) in (*CLOCKS, *_RESETS)

    def _net_name(self, bit: Bit) -> str:
        """Its outermost name in the RTL. Logic that has none goes by a register that it feeds."""
        names = [
            name if len(net["bits"]) == 1 else f"{name}[{net['bits'].index(bit)}]"
            for name, net in self._names.items()
            if bit in net["bits"] and "$" not in name
        ]
        if names:
            return min(names, key=lambda name: (name.count("."), "[" in name, len(name), name))
        fed = (end for end, _, bits in self._ends() if bit in bits)
        if end := next(fed, None):
            return f"an input of {end}"
        reader = next(cell for cell in self._cells.values() if bit in _bits(cell, "input"))
        behind = self._net_name(_bits(reader, "output")[0])
        return f"an input of {behind.removeprefix('an input of ')}"

    def _ends(self) -> Iterator[tuple[str, str | None, list[Bit]]]:
        """Each cell that holds state, and each output: its name in the RTL, and its inputs."""
        for name, cell in self._cells.items():
            if not _is_logic(cell):
                yield rtl_name(name), name, _bits(cell, "input")
        for name, port in self._ports.items():
            if port["direction"] == "output":
                yield name, None, port["bits"]

    def _block_of(self, name: str) -> tuple[str, str]:
        """The innermost block around a signal, and the module of that instance."""
        while name:
            name = name.rpartition(".")[0]
            module = self._scopes.get(name, "")
            if (block := module.partition("$")[0].removeprefix("lamafd_")) in self._reported_as:
                return self._reported_as[block], module
        return self._outer_block, ""

    def _uncounted_cone(self, owner: str | None, bits: list[Bit], counted: set[str]) -> list[str]:
        cone, waiting = [owner] if owner else [], list(bits)
        counted.update(cone)
        while waiting:
            name, _ = self._drivers.get(waiting.pop(), ("", ""))
            if name and name not in counted and _is_logic(self._cells[name]):
                counted.add(name)
                cone.append(name)
                waiting += _bits(self._cells[name], "input")
        return cone

    def _paths(self) -> dict[Bit, LogicPath]:
        """The deepest path into each net."""
        sources = {bit: self._sources(*driver) for bit, driver in self._drivers.items()}
        paths: dict[Bit, LogicPath] = {}
        for bit in graphlib.TopologicalSorter(sources).static_order():
            name, _ = self._drivers.get(bit, ("", ""))
            if sources.get(bit):
                deepest = max(paths[source] for source in sources[bit])
                level = not _WIRING.fullmatch(self._cells[name]["type"])
                paths[bit] = LogicPath(deepest.levels + level, deepest.start)
            else:
                paths[bit] = LogicPath(0, rtl_name(name) if name else self._inputs[bit])
        return paths

    def _sources(self, name: str, port: str) -> list[Bit]:
        """The nets that reach this output without a clock edge."""
        cell = self._cells[name]
        inputs = [(pin, bit) for pin, bit in _pins(cell, "input") if isinstance(bit, int)]
        if _is_logic(cell):
            return [bit for _, bit in inputs]
        if re.match(r"RAM\d|SRL", cell["type"]):  # a LUT as memory is read without a clock
            address = _READ_ADDRESSES.get(port, "A")
            return [bit for pin, bit in inputs if pin.rstrip("0123456789") == address]
        return []


def rtl_name(cell_name: str) -> str:
    """Without what Yosys adds: a prefix, escapes, a bit's number and a suffix."""
    return re.sub(r"^\$flatten|\\|(\[\d+\]|\.)?\$.*", "", cell_name) or "a register"


def _pins(cell: Cell, direction: str) -> Iterator[tuple[str, Bit]]:
    for port, bits in cell["connections"].items():
        if cell["port_directions"][port] == direction:
            yield from ((port, bit) for bit in bits)


def _bits(cell: Cell, direction: str) -> list[Bit]:
    return [bit for _, bit in _pins(cell, direction)]


def _is_logic(cell: Cell) -> bool:
    return bool(_LUT.fullmatch(cell["type"]) or _WIRING.fullmatch(cell["type"]))


def _is_unpipelined_dsp(cell: Cell) -> bool:
    registers = (int(cell["parameters"].get(name, "1"), 2) for name in ("MREG", "PREG"))
    return cell["type"] == "DSP48E1" and not all(registers)


@cache
def _area(cell_type: str) -> dict[str, float]:
    for pattern, area in _AREAS.items():
        if re.fullmatch(pattern, cell_type):
            return area
    raise ToolFailure(f"Yosys made a {cell_type}, whose area lamafd does not know.")
