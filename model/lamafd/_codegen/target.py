"""What generated sources are for, beyond the design."""

import re
from dataclasses import dataclass

from lamafd._caller import option
from lamafd._errors import LamafdError
from lamafd._spec.allocation import PRB
from lamafd._spec.coverage import MAX_CLUSTERS
from lamafd._spec.design import Design, core_of
from lamafd._spec.receiver.slot import slot_pages
from lamafd._studies.cost import dsp_blocks_and_luts


@dataclass(frozen=True)
class Target:
    part: str = "xcku5p-ffvb676-2-e"  # Vivado needs no paid licence for it, and it holds nr100
    clock_mhz: float = 285.0
    links: int | None = None  # into a node on a chip of its own; None is one for each cluster
    sum_links: int | None = None  # the same from other nodes, on the compact link; None is one

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", self.part, re.ASCII):  # it goes into Tcl
            raise LamafdError(
                f"{option('part')} {self.part!r} is no part name. Example: {Target.part}"
            )
        if not 1 <= self.clock_mhz <= 2000:
            raise LamafdError(f"{option('clock')} is {self.clock_mhz:g}. Choose 1 to 2000 MHz.")
        if self.sum_links is not None and not 0 <= self.sum_links <= MAX_CLUSTERS:
            raise LamafdError(
                f"{option('sum_links')} is {self.sum_links}. Choose 0 to {MAX_CLUSTERS}."
            )
        fewest = 0 if self.sum_links else 1
        if self.links is not None and not fewest <= self.links <= MAX_CLUSTERS:
            raise LamafdError(
                f"{option('links')} is {self.links}. Choose {fewest} to {MAX_CLUSTERS}."
            )

    @property
    def period_ns(self) -> str:
        return f"{1000 / self.clock_mhz:.3f}"

    @property
    def port_delay_ns(self) -> str:
        return f"{1000 / self.clock_mhz / 4:.3f}"


USUAL_TARGET = Target()
_USUAL_PART_HAS = {"DSP blocks": 1824, "LUTs": 216_960, "Mbit of memory": 35}  # by AMD's DS890


def misfit(design: Design, target: Target) -> str | None:
    """A warning, if the whole core is too large for the usual part. No other part is known."""
    core, stored = core_of(design), 0.0
    if core.grid:
        samples = slot_pages(design.prbs) * PRB * design.antennas
        stored = samples * 2 * core.formats["sample"].width / 2**20
    needs = dict(zip(_USUAL_PART_HAS, (*dsp_blocks_and_luts(design), stored), strict=True))
    lacks = [
        f"about {needs[name]:,.0f} {name} of {most:,}"
        for name, most in _USUAL_PART_HAS.items()
        if needs[name] > most
    ]
    if not lacks or target.part != USUAL_TARGET.part:
        return None
    return (
        f"the whole core does not fit {target.part}: it needs {' and '.join(lacks)}. Choose a "
        f"larger {option('part')} or less parallelism, or build the tops for separate chips."
    )
