"""lamafd.export"""

from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from lamafd._caller import caller
from lamafd._codegen import export as folder
from lamafd._codegen.target import USUAL_TARGET, Target, misfit
from lamafd._commands.advice import tell_of_saturation
from lamafd._commands.arguments import PathLike, checked
from lamafd._commands.result import Result
from lamafd._commands.stimulus import StimulusOptions, introduce, planned
from lamafd._saturation import Summary
from lamafd._spec.design import Design
from lamafd._vectors.saturation import saturation_of_plan

TESTBENCH_VECTORS, TESTBENCH_SLOTS = 50, 2


@dataclass(frozen=True, repr=False)
class ExportResult(Result):
    out: Path
    vectors: int
    part: str
    clock_mhz: float
    saturation: Summary

    def __str__(self) -> str:
        return (
            f"A core for {self.part} at {self.clock_mhz:g} MHz. {self.out / folder.README} has "
            "the commands and the ports."
        )


@checked
def export(
    design: Design,
    *,
    out: PathLike = "out/export",
    part: str = USUAL_TARGET.part,
    clock: float = USUAL_TARGET.clock_mhz,
    links: int | None = None,
    sum_links: int | None = None,
    **options: Unpack[StimulusOptions],
) -> ExportResult:
    """Writes a folder for Vivado and Vitis that needs no Python. `clock` is in MHz.

    The options are the flags of `lamafd export`.
    """
    target = Target(part, clock, links, sum_links)
    plan = planned(design, options, TESTBENCH_VECTORS, TESTBENCH_SLOTS)
    introduce(plan.manifest)
    with caller().progress() as progress:
        saturations = folder.export(plan, target, Path(out), progress)
    saturation = saturation_of_plan(plan, saturations)
    tell_of_saturation([saturation])
    if too_large := misfit(design, target):
        caller().listener.warn(too_large)
    return ExportResult(Path(out), plan.manifest.vectors, part, clock, saturation)
