"""What generated sources are for, beyond the design."""

import re
from dataclasses import dataclass

from lamafd._errors import LamafdError
from lamafd._spec.coverage import MAX_CLUSTERS


@dataclass(frozen=True)
class Target:
    part: str = "xczu28dr-ffvg1517-2-e"
    clock_mhz: float = 285.0
    links: int | None = None  # into a node on a chip of its own; None is one for each cluster
    sum_links: int | None = None  # the same from other nodes, on the compact link; None is one

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", self.part, re.ASCII):  # it goes into Tcl
            raise LamafdError(f"--part {self.part!r} is no part name. Example: {Target.part}")
        if not 1 <= self.clock_mhz <= 2000:
            raise LamafdError(f"--clock is {self.clock_mhz:g}. Choose 1 to 2000 MHz.")
        if self.sum_links is not None and not 0 <= self.sum_links <= MAX_CLUSTERS:
            raise LamafdError(f"--sum-links is {self.sum_links}. Choose 0 to {MAX_CLUSTERS}.")
        fewest = 0 if self.sum_links else 1
        if self.links is not None and not fewest <= self.links <= MAX_CLUSTERS:
            raise LamafdError(f"--links is {self.links}. Choose {fewest} to {MAX_CLUSTERS}.")

    @property
    def period_ns(self) -> str:
        return f"{1000 / self.clock_mhz:.3f}"


USUAL_TARGET = Target()
