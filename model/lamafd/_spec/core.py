"""What follows from a design's settings. `Design` stays small, and the package reads this."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise

from lamafd._spec.constellation import Constellation
from lamafd._spec.formats import Format
from lamafd._spec.inverse_parallelism import InverseParallelism
from lamafd._spec.parallelism import Parallelism, ceil_div

DSP_WIDTHS = (18, 25)  # the most bits of the two signed operands of a DSP block
MOST_PORT_BITS = 4096  # of a port or a stream, in Vitis


@dataclass(frozen=True)
class Core:
    users: int
    cluster_sizes: tuple[int, ...]
    vectors_per_channel: int
    pd: bool  # PD: the clusters' G and m are added up, and equalized once
    compact: bool  # the clusters round what they send, and send it in frames with a CRC
    tracked: bool  # d and W are measured on each channel, where Algorithm 1 takes constants
    stages: int  # T, or 1 for an equalizer that does not iterate
    constellation: Constellation
    formats: Mapping[str, Format]
    parallelism: Parallelism
    inverse: InverseParallelism  # read only by the blocks that invert G
    grid: bool  # each cluster takes a resource grid, and estimates its own channel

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
        return (self.antennas,) if self.pd else self.cluster_sizes

    @property
    def user_beats(self) -> int:
        """The beats of one vector, on every stream from the equalizer's input to z."""
        return ceil_div(self.users, self.parallelism.users_per_beat)

    @property
    def link_beats(self) -> int:
        """The beats of one vector, on a link."""
        return ceil_div(self.users, self.parallelism.link_users)

    @property
    def winograd(self) -> bool:
        """MRC takes two multipliers for a complex product, where each is one DSP block."""
        h, y = self.formats["h"].width, self.formats["y"].width
        in_one_dsp = h * y > self.parallelism.lut_products and max(h, y) < DSP_WIDTHS[0]
        return in_one_dsp and self.users * self._exact_correction_width <= MOST_PORT_BITS

    @property
    def correction_width(self) -> int:
        """Of each user's correction, on its way from `gram` to `mrc`. An unused one keeps a bit."""
        return self._exact_correction_width if self.winograd else 1

    @property
    def _exact_correction_width(self) -> int:
        return 2 * self.formats["h"].width + (max(self.cluster_sizes) - 1).bit_length()

    @property
    def gain_varies(self) -> bool:
        """Algorithm 1's gain and W are constants, unless PD's mask changes them."""
        return self.tracked or self.pd
