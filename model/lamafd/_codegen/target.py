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

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", self.part, re.ASCII):  # it goes into Tcl
            raise LamafdError(f"--part {self.part!r} is no part name. Example: {Target.part}")
        if not 1 <= self.clock_mhz <= 2000:
            raise LamafdError(f"--clock is {self.clock_mhz:g}. Choose 1 to 2000 MHz.")
        if self.links is not None and not 1 <= self.links <= MAX_CLUSTERS:
            raise LamafdError(f"--links is {self.links}. Choose 1 to {MAX_CLUSTERS}.")

    @property
    def period_ns(self) -> str:
        return f"{1000 / self.clock_mhz:.3f}"


USUAL_TARGET = Target()
