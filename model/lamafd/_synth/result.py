"""What synthesis found for a design."""

from dataclasses import asdict, dataclass, field
from typing import Any

from lamafd._spec.chain import blocks_of
from lamafd._spec.design import Design
from lamafd._spec.workload import cycles_per_vector, multipliers
from lamafd._studies.cost import cost
from lamafd._studies.parts import lut_equivalents
from lamafd._synth.delays import TimedPath
from lamafd._synth.ecp5 import DEVICE, Placement
from lamafd._synth.netlist import RESOURCES, BlockArea, LogicPath, Net
from lamafd._system.programs import Program


@dataclass(frozen=True)
class Part:
    """A top that was synthesized on its own."""

    copies: int
    blocks: dict[str, BlockArea]
    path: TimedPath
    widest_net: Net

    @property
    def area(self) -> dict[str, float]:
        """Of one copy."""
        return {name: sum(block.area[name] for block in self.blocks.values()) for name in RESOURCES}


@dataclass(frozen=True)
class Timing:
    reference_fmax_mhz: float
    placements: dict[str, Placement]

    @property
    def fmax_mhz(self) -> float | None:
        """The slowest part's. None if one did not fit, since that one may be slower still."""
        rates = [placement.fmax_mhz or 0 for placement in self.placements.values()]
        return min(rates) or None


@dataclass
class Synthesis:
    design: Design
    programs: list[Program] = field(default_factory=list)
    parts: dict[str, Part] = field(default_factory=dict)
    reference_path_ns: float = 0.0
    timing: Timing | None = None
    failure: str | None = None

    def summary(self) -> dict[str, Any]:
        programs = [asdict(program) for program in self.programs]
        if self.failure:
            return {"passed": False, "reason": self.failure, "programs": programs}
        cycles, used = cycles_per_vector(self.design), multipliers(self.design)
        names = tuple(dict.fromkeys(block.reported_as for block in blocks_of(self.design)))
        every = {name: self._figures((name,)) for name in names}
        blocks = {name: figures for name, figures in every.items() if figures.get("cost")}
        for name, block in used.items():
            blocks[name] |= {"multipliers": block.count, "busy": block.busy(cycles)}
        path, top = max((part.path, top) for top, part in self.parts.items())
        net, net_top = max((part.widest_net, top) for top, part in self.parts.items())
        summary = {
            "passed": True,
            **self._figures(names),
            "path_ns": path.ns,
            "reference_path_ns": self.reference_path_ns,
            "slowest_path": {"top": top, "start": path.start, "end": path.end},
            "max_fanout": net.loads,
            "max_fanout_net": {"top": net_top, "name": net.name},
            "estimated_cost": cost(self.design),
            "predicted_cycles_per_vector": cycles,
            "blocks": blocks,
            "tops": {top: {"copies": part.copies, **part.area} for top, part in self.parts.items()},
            "programs": programs,
        }
        if self.timing:
            summary |= {"fmax_mhz": self.timing.fmax_mhz, "device": DEVICE, **asdict(self.timing)}
        return summary

    def _figures(self, names: tuple[str, ...]) -> dict[str, Any]:
        """Summed over all the copies of these blocks."""
        found = [
            block
            for part in self.parts.values()
            for name, block in part.blocks.items()
            if name in names
            for _ in range(part.copies)
        ]
        if not found:
            return {}
        area = {resource: sum(block.area[resource] for block in found) for resource in RESOURCES}
        return {
            **area,
            "cost": lut_equivalents(area),
            "unpipelined_dsp": sum(block.unpipelined_dsp for block in found),
            "longest_path": asdict(max((block.path for block in found), default=LogicPath())),
        }
