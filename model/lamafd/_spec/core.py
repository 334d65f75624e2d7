"""What follows from a design's settings. `Design` stays small, and the package reads this."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise

from lamafd._spec.constellation import Constellation
from lamafd._spec.formats import Format
from lamafd._spec.inverse_parallelism import InverseParallelism
from lamafd._spec.parallelism import Parallelism


@dataclass(frozen=True)
class Core:
    users: int
    cluster_sizes: tuple[int, ...]
    vectors_per_channel: int
    pooled: bool  # PD: the clusters' G and m are added up, and equalized once
    compact: bool  # the clusters round what they send, and send it in checked frames
    tracked: bool  # d and W are measured on each channel, where Algorithm 1 takes constants
    stages: int  # T, or 1 for an equalizer that does not iterate
    constellation: Constellation
    formats: Mapping[str, Format]
    parallelism: Parallelism
    inverse: InverseParallelism  # read only by the blocks that invert G

    @property
    def antennas(self) -> int:
        return sum(self.cluster_sizes)

    @property
    def beta(self) -> float:
        return self.users / self.antennas

    @property
    def cluster_rows(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise(accumulate(self.cluster_sizes, initial=0))]

    @property
    def equalizer_sizes(self) -> tuple[int, ...]:
        """The antennas behind each equalizer."""
        return (self.antennas,) if self.pooled else self.cluster_sizes

    @property
    def gain_varies(self) -> bool:
        """Algorithm 1's gain and W are constants, unless PD's mask changes them."""
        return self.tracked or self.pooled
