"""lamafd.vectors"""

from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from lamafd._caller import caller
from lamafd._commands.advice import tell_of_saturation
from lamafd._commands.arguments import PathLike, checked
from lamafd._commands.result import Result
from lamafd._commands.stimulus import StimulusOptions, introduce, planned
from lamafd._errors import counted
from lamafd._saturation import Summary
from lamafd._spec.design import Design, core_of
from lamafd._vectors.saturation import saturation_of_plan
from lamafd._vectors.writer import write_vectors


@dataclass(frozen=True, repr=False)
class VectorsResult(Result):
    out: Path
    vectors: int
    channels: int
    seed: int
    snr_db: list[float]
    channel: str  # in words
    saturations: dict[str, int]  # clipped values, by signal
    saturation: Summary
    slots: int | None = None  # of a design that takes a grid. Each has its own channel

    def __str__(self) -> str:
        extent = f"on {counted(self.channels, 'channel')}"
        extent = f"in {counted(self.slots, 'slot')}" if self.slots else extent
        counts = f"{counted(self.vectors, 'vector')} {extent}"
        return f"{counts} in {self.out}. Channel: {self.channel}"


@checked
def vectors(
    design: Design,
    *,
    out: PathLike = "out/vectors",
    corners: bool = False,
    **options: Unpack[StimulusOptions],
) -> VectorsResult:
    """Writes golden vectors: stimulus, expected.hex and a manifest. `read_vectors` opens them.

    With `corners`, they hold extreme values and degenerate channels, not random ones. For a
    design that takes a grid they are whole slots, and a vector is a data element.
    The options are the flags of `lamafd vectors`.
    """
    plan = planned(design, options, corners=corners)
    manifest = plan.manifest
    introduce(manifest)
    with caller().progress() as progress:
        saturations = write_vectors(plan, Path(out), progress)
    saturation = saturation_of_plan(plan, saturations)
    if not corners:
        tell_of_saturation([saturation])
    return VectorsResult(
        Path(out),
        manifest.vectors,
        manifest.channels,
        manifest.seed,
        list(manifest.snr_db),
        manifest.channel,
        dict(saturations),
        saturation,
        manifest.channels if core_of(design).grid else None,
    )
